"""The consensus start: what k-means agrees on over several views of the data.

A view is some leading principal components of the most variable features, with the objects as they
are or scaled to length 1. Any one view fails on some data, and they seldom fail alike.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
from scipy import linalg

from ... import scikit_learn
from ...arrays import Floats, Integers, Seed, random_rows
from ...geometry.components import scores_from_products
from ...geometry.k_means import best_k_means, centers_of
from ...geometry.points import Points
from ...geometry.sketch import LEAST_WIDE, needs_a_sketch, sketch_components, sketch_rows
from ...runtime.cache import reused
from ...runtime.progress import checkpoint

NOTE = "The start is the consensus of k-means over several views of the leading components."
MOST_OBJECTS = 1000
"""The views hold this many objects, a sketch or at random. The others join the nearest centre."""
FEATURE_COUNTS = (1000, 2000, 4000)
_EXTRA_COMPONENTS = (3, 6)
# Each component is divided by this power of its spread, so that the first do not drown the rest.
_WHITENING = 0.25
_LEAST_COMPONENTS = 36


class Views(NamedTuple):
    """Coordinates of the objects `rows`, and the distances by which to judge their clusters."""

    rows: Integers
    coordinates: tuple[Floats, ...]
    distances: (
        Floats  # 1 - correlation on the fewest features, or Euclidean (few features, or a sketch)
    )


class Consensus(NamedTuple):
    """The labels of the views' objects, and those of each run: runs x objects."""

    labels: Integers
    runs: Integers


def fixed_seed(seed: Seed) -> int:
    """`seed` if it is a number, or else one that is drawn from it."""
    return (
        seed
        if isinstance(seed, int)
        else int(scikit_learn.utils.check_random_state(seed).randint(2**31))
    )


def consensus_labels(points: Points, n_clusters: int, seed: Seed) -> Integers:
    """A label for every object. There are fewer clusters if too few objects differ."""
    seed = fixed_seed(seed)

    def compute() -> Integers:
        views = views_for(points, n_clusters, seed)
        found = consensus_of(views, n_clusters, seed).labels
        if len(found) == points.n_objects:
            return found
        centers = centers_of(points.subset(views.rows), found, found.max() + 1)
        labels = points.nearest(centers, np.ones_like(centers))[0]
        labels[views.rows] = found
        return labels

    return reused((consensus_labels, n_clusters, seed), compute)


def views_for(points: Points, n_clusters: int, seed: int) -> Views:
    """Views that serve for up to `n_clusters` clusters."""
    count = max(_LEAST_COMPONENTS, n_clusters + max(_EXTRA_COMPONENTS))
    return reused((Views, count, seed), lambda: _views(points, count, seed))


def consensus_of(views: Views, n_clusters: int, seed: int) -> Consensus:
    """Run k-means on each view, and cut the graph of objects and clusters spectrally."""
    random = np.random.RandomState(seed)
    runs = []
    for coordinates in views.coordinates:
        checkpoint()
        runs += [
            best_k_means(coordinates[:, : n_clusters + extra], n_clusters, random)
            for extra in _EXTRA_COMPONENTS
        ]
    edges = np.hstack([labels[:, np.newaxis] == np.unique(labels) for labels in runs])
    axes, sizes, _ = linalg.svd(
        edges / np.sqrt(edges.sum(axis=0)), full_matrices=False, lapack_driver="gesvd"
    )
    axes = axes[:, : min(n_clusters, np.count_nonzero(sizes > 1e-9))]
    lengths = np.maximum(np.linalg.norm(axes, axis=1, keepdims=True), 1e-12)
    labels = best_k_means((axes / lengths).round(9), n_clusters, random)
    return Consensus(pd.factorize(labels)[0], np.array(runs))


def _views(points: Points, n_components: int, seed: int) -> Views:
    size = max(MOST_OBJECTS, n_components)
    if needs_a_sketch(points.n_objects, points.n_features):
        return _sketch_views(points, sketch_rows(points, size, seed))
    rows = random_rows(points.n_objects, size, seed)
    ranked = np.argsort(-points.variances, kind="stable")[: max(FEATURE_COUNTS)]
    blocks = np.array_split(rows, len(rows) * points.n_features // 2**22 + 1)
    values = np.vstack([points.rows(block, ranked) for block in blocks])
    values -= values.mean(axis=0)
    products, coordinates, distances = np.zeros((len(rows), len(rows))), [], []
    for block in np.split(values, [x for x in FEATURE_COUNTS if x < len(ranked)], axis=1):
        checkpoint()
        products += block @ block.T
        squares = products.diagonal()
        coordinates.append(scores_from_products(products, n_components))
        if len(ranked) < LEAST_WIDE:
            distances.append(np.sqrt(np.maximum(squares + squares[:, None] - 2 * products, 0)))
            continue
        lengths = np.sqrt(np.where(squares > 0, squares, 1))
        cosines = products / lengths / lengths[:, np.newaxis]
        coordinates.append(scores_from_products(cosines, n_components))
        distances.append(np.maximum(1 - cosines, 0))
    np.fill_diagonal(distances[0], 0)
    return Views(rows, tuple(map(_whitened, coordinates)), distances[0])


def _sketch_views(points: Points, rows: Integers) -> Views:
    """Views of the components of all the objects, which are less noisy than those of `rows`."""
    scores = sketch_components(points)[rows]
    scores -= scores.mean(axis=0)
    directions = scores / np.maximum(np.linalg.norm(scores, axis=1, keepdims=True), 1e-300)
    return Views(
        rows,
        (_whitened(scores), _whitened(directions)),
        scipy.spatial.distance.cdist(scores, scores),
    )


def _whitened(coordinates: Floats) -> Floats:
    return coordinates / np.maximum(coordinates.std(axis=0), 1e-300) ** _WHITENING
