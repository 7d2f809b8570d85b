"""Draw a sketch: a subsample in which rare groups are about as well covered as common ones.

k-means divides the objects' leading principal components into many small cells. A rare group that
stands apart gets a cell of its own, and every cell gives the sketch the same number of objects.
"""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg

from ..arrays import Floats, Integers, evenly_spaced
from ..runtime.cache import reused
from .components import principal_components
from .k_means import best_k_means, k_means
from .points import Points
from .valleys import LEAST_STATED_P, valley_p

LEAST_WIDE = 100
"""The fewest features for data to count as wide.

With fewer, neither an object's mean nor the angle between two objects says much.
"""
LEAST_SKETCHED = 5000
"""Up to this many objects, a random sample is large enough to keep the rare groups."""
_N_COMPONENTS, _N_CELLS, _N_SLICES = 36, 30, 8
_ABOVE_NOISE = 1.1
_MOST_FOR_DEPTH, _LEAST_CORRELATION = 10_000, 0.6
_MOST_FEATURES, _MOST_FITTED = 1000, 50_000


def needs_a_sketch(n_objects: int, n_features: int) -> bool:
    """Whether to subsample with a sketch, which keeps rare groups, instead of at random.

    With few features, a sketch would blur the groups.
    """
    return n_objects > LEAST_SKETCHED and n_features >= LEAST_WIDE


def sketch_rows(points: Points, size: int, seed: Any) -> Integers:
    """The row numbers of a sketch of `size` objects, in ascending order."""
    random = np.random.RandomState(seed)
    cells = _cells(sketch_components(points), min(_N_CELLS, size), seed)
    # Take one random object from every cell, then a second from every cell, and so on.
    shuffled = random.permutation(points.n_objects)
    by_cell = shuffled[np.argsort(cells[shuffled], kind="stable")]
    turns = np.arange(len(by_cell)) - np.searchsorted(cells[by_cell], cells[by_cell])
    return np.sort(by_cell[np.argsort(turns, kind="stable")[:size]])


def sketch_components(points: Points) -> Floats:
    """Project all objects on the leading principal components of the most variable features.

    The direction of sequencing depth is left out: see `_without_depth`.
    """
    return reused((sketch_components,), lambda: _components(points))


def _components(points: Points) -> Floats:
    columns = np.sort(np.argsort(-points.variances, kind="stable")[:_MOST_FEATURES])
    found = principal_components(
        points, _N_COMPONENTS + 1, features=columns, most_fitted=_MOST_FITTED
    )
    scores, sizes = found.scores / (np.abs(found.scores).max() or 1), found.variances
    if len(sizes) > _N_COMPONENTS:
        # Components that are about as small as the last are noise, which would divide groups.
        scores = scores[:, : max(2, int(np.sum(sizes > _ABOVE_NOISE * sizes[-1])))]
    if points.n_features < LEAST_WIDE:
        return scores
    means = points.times(np.full((points.n_features, 1), 1 / points.n_features))[:, 0]
    return _without_depth(scores, means)


def _without_depth(scores: Floats, means: Floats) -> Floats:
    """Project out the direction along which similar objects vary with their overall `means`.

    In single cells that is the sequencing depth, which would divide the commonest type before it
    parted the rare ones. It is kept if it has a gap, and so tells groups apart. Regressing on the
    means would not do: it would also remove what sets apart types that differ in depth.
    """
    some = evenly_spaced(len(scores), _MOST_FOR_DEPTH)
    within = _within_cells(np.column_stack([scores[some], means[some]]), scores[some])
    direction, of_means = within[:, -1] @ within[:, :-1], within[:, -1]
    direction /= np.linalg.norm(direction) or 1
    along = within[:, :-1] @ direction
    if along @ of_means <= _LEAST_CORRELATION * np.linalg.norm(along) * np.linalg.norm(of_means):
        return scores
    rest = scores @ linalg.null_space(direction[np.newaxis])
    if not rest.shape[1] or _has_gap(_within_cells(scores[some] @ direction, rest[some])):
        return scores
    return rest @ np.linalg.eigh(rest.T @ rest)[1][:, ::-1]


def _cells(scores: Floats, count: int, seed: int) -> Integers:
    return k_means(
        Points(scores), min(count, len(scores)), np.random.RandomState(seed), max_iter=8
    )[1]


def _within_cells(values: Floats, scores: Floats) -> Floats:
    """Centre `values` within k-means cells of `scores`, that is, among similar objects."""
    table = pd.DataFrame(values)
    means = table.groupby(_cells(scores, _N_CELLS, 0)).transform("mean")
    return (table - means).to_numpy().reshape(values.shape)


def _has_gap(values: Floats) -> bool:
    """Whether there is a valley between any two neighbouring k-means clusters of `values`."""
    labels = best_k_means(values[:, np.newaxis], _N_SLICES, np.random.RandomState(0))
    slices = sorted((values[labels == label] for label in np.unique(labels)), key=np.mean)
    return any(
        valley_p(np.r_[high, low], len(high)) <= LEAST_STATED_P for low, high in pairwise(slices)
    )
