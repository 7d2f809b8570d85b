"""Plain k-means on a result's matrix: the one baseline of the status line and of `compare`."""

import numpy as np

from ..agreement import error_rate
from ..arrays import Integers, Matrix, evenly_spaced
from ..geometry.k_means import lloyd, starting_centers
from ..geometry.points import points_of
from ..result import Result
from ..runtime.cache import Cache

_MOST_FITTED = 20_000


def plain_k_means(values: Matrix, n_clusters: int, seed: int) -> Integers:
    """The labels of k-means, started from its best run on the leading principal components."""
    points = points_of(values)
    start = starting_centers(points, n_clusters, "principal", np.random.RandomState(seed))
    if points.n_objects <= _MOST_FITTED:
        return lloyd(points, start)[1]
    centers = lloyd(points.subset(evenly_spaced(points.n_objects, _MOST_FITTED)), start)[0]
    return points.nearest(centers, np.ones_like(centers))[0]


def k_means_on(result: Result, n_clusters: int, cache: Cache) -> Integers:
    """`plain_k_means` on the matrix of `result`, computed once."""
    prepared, seed = result.prepared, result.settings.seed
    key = prepared, plain_k_means, n_clusters, seed
    return cache.get(key, lambda: plain_k_means(prepared.complete, n_clusters, seed))


def differing_from_k_means(result: Result, cache: Cache) -> int | None:
    """How many objects k-means puts elsewhere, once its clusters are matched with the result's.

    It gets as many clusters as the result has. None if those are fewer than two.
    """
    if result.n_clusters < 2:
        return None
    baseline = k_means_on(result, result.n_clusters, cache)
    return round(error_rate(result.labels, baseline) * len(baseline))
