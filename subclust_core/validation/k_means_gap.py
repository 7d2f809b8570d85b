"""How far a result is from what k-means gives on the same matrix."""

import numpy as np

from ..arrays import Integers, evenly_spaced
from ..geometry.k_means import lloyd, starting_centers
from ..geometry.points import Points
from ..importing import deferred
from ..result import Result
from ..runtime.cache import Cache

linear_sum_assignment = deferred("scipy.optimize", "linear_sum_assignment")
contingency_matrix = deferred("sklearn.metrics.cluster", "contingency_matrix")

_MOST_FITTED = 20_000


def differing_from_k_means(result: Result, cache: Cache) -> int:
    """How many objects k-means puts elsewhere, once its clusters are matched with the result's.

    It gets as many clusters as the result has. Noise counts as one more, if there is any.
    """
    count, seed = len(np.unique(result.labels)), result.settings.seed

    def k_means() -> Integers:
        points = Points(result.prepared.complete)
        start = starting_centers(points, count, "principal", np.random.RandomState(seed))
        if points.n_objects <= _MOST_FITTED:
            return lloyd(points, start)[1]
        centers = lloyd(points.subset(evenly_spaced(points.n_objects, _MOST_FITTED)), start)[0]
        return points.nearest(centers, np.ones_like(centers))[0]

    baseline = cache.get((result.prepared, differing_from_k_means, count, seed), k_means)
    shared = contingency_matrix(result.labels, baseline)
    return int(shared.sum() - shared[linear_sum_assignment(shared, maximize=True)].sum())
