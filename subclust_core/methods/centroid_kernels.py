"""Dense kernels for methods with a centre and a weight vector per cluster (LAC, FPC).

`values` is objects x features; `centers` and `weights` are clusters x features.
"""

import numpy as np

from ..arrays import Floats, Integers
from ..parallel import kernel

# Most memberships are this small once there are several clusters.
_NEGLIGIBLE = 1e-14


@kernel
def weighted_distances(
    start: int, stop: int, values: Floats, centers: Floats, weights: Floats, out: Floats
) -> None:
    """out[i, k] = sum_j w_kj (x_ij - c_kj)^2 (LAC eq. 2, squared); `out` is objects x clusters."""
    n_clusters, n_features = centers.shape
    for row in range(start, stop, 2):
        # Two objects at a time halve the loads of centres and weights.
        partner = min(row + 1, stop - 1)
        first, second = values[row], values[partner]
        for cluster in range(n_clusters):
            center, weight = centers[cluster], weights[cluster]
            to_first = to_second = 0.0
            for feature in range(n_features):
                to_first += weight[feature] * (first[feature] - center[feature]) ** 2
                to_second += weight[feature] * (second[feature] - center[feature]) ** 2
            out[row, cluster] = to_first
            out[partner, cluster] = to_second


@kernel
def hard_moments(
    start: int, stop: int, values: Floats, centers: Floats, labels: Integers
) -> Floats:
    """Sums of x - c and (x - c)^2 over each cluster's members: 2 x clusters x features."""
    sums = np.zeros((2, *centers.shape))
    for row in range(start, stop):
        cluster = labels[row]
        _accumulate(values[row], centers[cluster], 1.0, sums[0, cluster], sums[1, cluster])
    return sums


@kernel
def soft_moments(
    start: int, stop: int, values: Floats, centers: Floats, memberships: Floats
) -> Floats:
    """As `hard_moments`, weighted by `memberships`, objects x clusters (FPC eqs. 10 and 14)."""
    sums = np.zeros((2, *centers.shape))
    for row in range(start, stop):
        for cluster in range(len(centers)):
            share = memberships[row, cluster]
            if share > _NEGLIGIBLE:
                _accumulate(
                    values[row], centers[cluster], share, sums[0, cluster], sums[1, cluster]
                )
    return sums


@kernel
def _accumulate(
    point: Floats, center: Floats, share: float, shift: Floats, scatter: Floats
) -> None:
    """Add one object's deviations from a centre; every array has one entry per feature."""
    for feature in range(len(point)):
        deviation = point[feature] - center[feature]
        shift[feature] += share * deviation
        scatter[feature] += share * deviation * deviation
