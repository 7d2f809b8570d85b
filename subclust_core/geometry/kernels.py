"""The loops behind `Points`, for methods with a centre and a weight vector per cluster.

`values` is objects x features; `centers` and `weights` are clusters x features. `sums` is
2 x clusters x features: of x - c, and of (x - c)^2. The kernels for a CSR matrix take tables that
are features x clusters, so that a stored value touches neighbouring memory.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..runtime.kernels import kernel

NEGLIGIBLE = 1e-14
"""Memberships below this are skipped in sums. With several clusters, most are this small."""
# Features and objects taken at a time, so that centres, weights and sums stay in the cache.
_TILE, _CHUNK = 512, 32


@kernel
def weighted_distances(
    start: int, stop: int, values: Floats, centers: Floats, weights: Floats, out: Floats
) -> None:
    """out[i, k] = sum_j w_kj (x_ij - c_kj)^2 (LAC eq. 2, squared); `out` is objects x clusters."""
    for first in range(start, stop, _CHUNK):
        last = min(first + _CHUNK, stop)
        _distances(values[first:last], centers, weights, out[first:last])


@kernel
def _distances(rows: Floats, centers: Floats, weights: Floats, out: Floats) -> None:
    """`weighted_distances` for a few `rows`, four at a time to share each load of a centre."""
    last = len(rows) - 1
    out[:] = 0
    for left in range(0, rows.shape[1], _TILE):
        right = left + _TILE
        for row in range(0, len(rows), 4):
            a, b = rows[row, left:right], rows[min(row + 1, last), left:right]
            c, d = rows[min(row + 2, last), left:right], rows[min(row + 3, last), left:right]
            for cluster in range(len(centers)):
                center, weight = centers[cluster, left:right], weights[cluster, left:right]
                to_a = to_b = to_c = to_d = 0.0
                for j in range(len(center)):
                    to_a += weight[j] * (a[j] - center[j]) ** 2
                    to_b += weight[j] * (b[j] - center[j]) ** 2
                    to_c += weight[j] * (c[j] - center[j]) ** 2
                    to_d += weight[j] * (d[j] - center[j]) ** 2
                totals = (to_a, to_b, to_c, to_d)
                for at in range(min(4, len(rows) - row)):
                    out[row + at, cluster] += totals[at]


@kernel
def products(start: int, stop: int, values: Floats, vectors: Floats, out: Floats) -> None:
    """out[i, k] = sum_j x_ij v_kj, four objects at a time. BLAS is slow on so few `vectors`."""
    last = stop - 1
    for row in range(start, stop, 4):
        a, b = values[row], values[min(row + 1, last)]
        c, d = values[min(row + 2, last)], values[min(row + 3, last)]
        for column in range(len(vectors)):
            vector = vectors[column]
            of_a = of_b = of_c = of_d = 0.0
            for j in range(len(vector)):
                of_a += a[j] * vector[j]
                of_b += b[j] * vector[j]
                of_c += c[j] * vector[j]
                of_d += d[j] * vector[j]
            totals = (of_a, of_b, of_c, of_d)
            for at in range(min(4, stop - row)):
                out[row + at, column] = totals[at]


@kernel
def nearest_sums(
    start: int, stop: int, values: Floats, centers: Floats, weights: Floats, labels: Integers
) -> Floats:
    """Fill `labels` with each object's nearest centre, and return the `sums`, in one pass."""
    sums = np.zeros((2, *centers.shape))
    distances = np.empty((_CHUNK, len(centers)))
    for first in range(start, stop, _CHUNK):
        last = min(first + _CHUNK, stop)
        _distances(values[first:last], centers, weights, distances[: last - first])
        for row in range(first, last):
            own, nearest = distances[row - first], 0
            for cluster in range(1, len(centers)):
                nearest = cluster if own[cluster] < own[nearest] else nearest
            labels[row] = nearest
            _accumulate(values[row], centers[nearest], sums[0, nearest], sums[1, nearest])
    return sums


@kernel
def hard_sums(start: int, stop: int, values: Floats, centers: Floats, labels: Integers) -> Floats:
    """The `sums` over each cluster's members."""
    sums = np.zeros((2, *centers.shape))
    for row in range(start, stop):
        cluster = labels[row]
        _accumulate(values[row], centers[cluster], sums[0, cluster], sums[1, cluster])
    return sums


@kernel
def soft_sums(
    start: int, stop: int, values: Floats, centers: Floats, memberships: Floats
) -> Floats:
    """The `sums` weighted by `memberships`, objects x clusters (FPC eqs. 10 and 14)."""
    sums = np.zeros((2, *centers.shape))
    last = stop - 1
    for left in range(0, values.shape[1], _TILE):
        right = left + _TILE
        # Four objects at a time, to share each load and store of the sums.
        for row in range(start, stop, 4):
            a, b = values[row, left:right], values[min(row + 1, last), left:right]
            c, d = values[min(row + 2, last), left:right], values[min(row + 3, last), left:right]
            for at in range(len(centers)):
                of_a = memberships[row, at]
                of_b = memberships[row + 1, at] if row + 1 < stop else 0.0
                of_c = memberships[row + 2, at] if row + 2 < stop else 0.0
                of_d = memberships[row + 3, at] if row + 3 < stop else 0.0
                if of_a + of_b + of_c + of_d < NEGLIGIBLE:
                    continue
                center = centers[at, left:right]
                shift, scatter = sums[0, at, left:right], sums[1, at, left:right]
                for j in range(len(center)):
                    p = a[j] - center[j]
                    q = b[j] - center[j]
                    r = c[j] - center[j]
                    s = d[j] - center[j]
                    shift[j] += of_a * p + of_b * q + of_c * r + of_d * s
                    scatter[j] += of_a * p * p + of_b * q * q + of_c * r * r + of_d * s * s
    return sums


@kernel
def _accumulate(point: Floats, center: Floats, shift: Floats, scatter: Floats) -> None:
    """Add one object's deviations from a centre; every array has one entry per feature."""
    for feature in range(len(point)):
        deviation = point[feature] - center[feature]
        shift[feature] += deviation
        scatter[feature] += deviation * deviation


class Stored(NamedTuple):
    """The arrays of a CSR matrix."""

    data: Floats
    indices: Integers
    indptr: Integers


@kernel
def add_distances(
    start: int, stop: int, stored: Stored, weights: Floats, pulls: Floats, out: Floats
) -> None:
    """Add sum_j x_ij (w_jk x_ij - pull_jk) to out[i, k], where pull = 2 w c."""
    data, indices, indptr = stored
    for row in range(start, stop):
        totals = out[row]
        for at in range(indptr[row], indptr[row + 1]):
            value, weight, pull = data[at], weights[indices[at]], pulls[indices[at]]
            for cluster in range(len(totals)):
                totals[cluster] += value * (weight[cluster] * value - pull[cluster])


@kernel
def raw_sums(start: int, stop: int, stored: Stored, shares: Floats, n_features: int) -> Floats:
    """Sums of x and x^2 under `shares` (objects x clusters): clusters x features x 2."""
    data, indices, indptr = stored
    sums = np.zeros((shares.shape[1], n_features, 2))
    for row in range(start, stop):
        for cluster in range(shares.shape[1]):
            share = shares[row, cluster]
            if share > NEGLIGIBLE:
                for at in range(indptr[row], indptr[row + 1]):
                    sums[cluster, indices[at], 0] += share * data[at]
                    sums[cluster, indices[at], 1] += share * data[at] ** 2
    return sums
