"""COSA on a sketch: which objects it is fitted to, and how the others join its clusters."""

from typing import NamedTuple

import numpy as np
from sklearn.neighbors import NearestNeighbors

from ...arrays import Booleans, Floats, Integers
from ...runtime.cache import reused
from ..centroid.points import Points
from ..centroid.sketch import components_of, sketch_rows

_N_VOTERS, _MOST_POOLED = 7, 15


class Sketch(NamedTuple):
    """The sketch's `rows`, and every object's nearest members of it: objects x voters."""

    rows: Integers
    voters: Integers
    pools: Integers
    """For each of `rows`, itself and its nearest among all the objects."""

    def pooled(self, values: Floats, categorical: Booleans) -> Floats:
        """The sketch's values, each the mean of its pool, as one cell is too noisy to compare."""
        own = values[self.rows]
        totals, counts = np.zeros(own.shape), np.zeros(own.shape)
        for members in self.pools.T:
            totals += np.nan_to_num(block := values[members])
            counts += ~np.isnan(block)
        return np.where(categorical | (counts == 0), own, totals / np.maximum(counts, 1))

    def spread(self, labels: Integers) -> Integers:
        """A label for every object, from those of the sketch. The nearest voter breaks ties."""
        votes = labels[self.voters]
        support = (votes[:, :, np.newaxis] == votes[:, np.newaxis]).sum(axis=2)
        placed = votes[np.arange(len(votes)), support.argmax(axis=1)]
        placed[self.rows] = labels
        return placed


def sketch_of(values: Floats, size: int) -> Sketch:
    """Nearness is on the leading components of the z-scores, with gaps at 0."""

    def compute() -> Sketch:
        known = ~np.isnan(values)
        scores = values - values.sum(axis=0, where=known) / np.maximum(known.sum(axis=0), 1)
        scores[~known] = 0
        lengths = np.sqrt(np.einsum("ij,ij->j", scores, scores))
        scores /= np.where(lengths > 0, lengths, 1)
        points = Points(scores)
        rows, components = sketch_rows(points, size, 0), components_of(points)
        nearest = NearestNeighbors(n_neighbors=min(_N_VOTERS, size)).fit(components[rows])
        pools = NearestNeighbors(n_neighbors=min(_MOST_POOLED, len(values) // size)).fit(components)
        return Sketch(
            rows,
            nearest.kneighbors(components, return_distance=False),
            pools.kneighbors(components[rows], return_distance=False),
        )

    return reused((Sketch, size), compute)
