"""The loops of Algorithm 1, in float32 on features that are already divided by their scale.

`columns` is features x objects, so that inner loops run along the objects and vectorise however
few features there are. `euclidean` swaps eq. 3.5 for the distance of plain AMS.
"""

import math

import numpy as np

from ...arrays import Floats, Integers
from ...runtime.kernels import kernel

# Smaller weights become 0, which keeps products clear of subnormal numbers: those are slow.
_LEAST_WEIGHT = 1e-20


@kernel
def _distances_from(
    columns: Floats, point: Floats, weights: Floats, euclidean: bool, out: Floats
) -> None:
    """Eq. 3.5 from `point` to every object, under the point's own `weights` (features,)."""
    for j in range(len(out)):
        out[j] = 0
    for feature in range(len(point)):
        column, value, weight = columns[feature], point[feature], weights[feature]
        if euclidean:
            for j in range(len(out)):
                out[j] += (column[j] - value) * (column[j] - value)
        else:
            for j in range(len(out)):
                out[j] += weight * abs(column[j] - value)
    if euclidean:
        for j in range(len(out)):
            out[j] = math.sqrt(out[j])


@kernel
def _kth_smallest(values: Floats, count: int, k: int) -> np.float32:
    """The k-th smallest of `values[:count]`, none of them negative; overwrites `values[0]`.

    Such floats are ordered like their bit patterns, so the answer is built bit by bit from counts,
    which vectorise and do not slow down on ties.
    """
    bits = values.view(np.int32)
    answer = np.int32(0)
    for bit in range(30, -1, -1):
        trial = np.int32(answer | (1 << bit))
        below = np.int32(0)
        for j in range(count):
            below = np.int32(below + (bits[j] < trial))
        if below < k:
            answer = trial
    bits[0] = answer
    return values[0]


@kernel
def _neighborhood(
    distances: Floats, k: int, bound: np.float32, members: Integers, scratch: Floats
) -> tuple[int, np.float32]:
    """Eq. 3.7: write S_i to `members`; return its size and D_i(k), known to be within `bound`."""
    count = 0
    for j in range(len(distances)):
        if distances[j] <= bound:
            members[count], scratch[count] = j, distances[j]
            count += 1
    radius = _kth_smallest(scratch, count, k)
    size = 0
    for j in range(count):
        members[size] = members[j]
        size += distances[members[j]] <= radius
    return size, radius


@kernel
def _dispersion(rows: Floats, i: int, members: Integers, size: int, out: Floats) -> None:
    """G_l of eq. 3.8: mean distance along each feature from object `i` to `members[:size]`."""
    point = rows[i]
    for feature in range(len(out)):
        out[feature] = 0
    for j in range(size):
        row = rows[members[j]]
        for feature in range(len(out)):
            out[feature] += abs(row[feature] - point[feature])
    for feature in range(len(out)):
        out[feature] /= size


@kernel
def _reweigh(dispersion: Floats, alpha: float, weights: Floats) -> bool:
    """Update `weights` by eq. 3.16, overwriting `dispersion`; return whether any changed."""
    least = np.inf
    for value in dispersion:
        least = min(least, value)
    total = 0.0
    for feature in range(len(weights)):
        excess = dispersion[feature] - least
        dispersion[feature] = math.exp(-excess / alpha) if excess > 0 else 1.0
        total += dispersion[feature]
    changed = False
    for feature in range(len(weights)):
        share = dispersion[feature] / total
        weight = np.float32(share if share > _LEAST_WEIGHT else 0.0)
        changed |= weight != weights[feature]
        weights[feature] = weight
    return changed


@kernel
def find_subspaces(
    start: int,
    stop: int,
    rows: Floats,
    columns: Floats,
    k: int,
    alpha: float,
    max_iter: int,
    euclidean: bool,
    weights: Floats,
    bandwidths: Floats,
) -> None:
    """Learn each object's `weights` (objects x features) and bandwidth in place (Algorithm 1)."""
    n_objects, n_features = rows.shape
    distances, scratch = np.empty(n_objects, np.float32), np.empty(n_objects, np.float32)
    members, dispersion = np.empty(n_objects, np.int32), np.empty(n_features, np.float64)
    for i in range(start, stop):
        size, radius = k, np.float32(0)
        for j in range(k):
            members[j] = j + (j >= i)
        for _ in range(max_iter):
            _distances_from(columns, rows[i], weights[i], euclidean, distances)
            distances[i] = np.inf
            # Any k objects bound the k-th distance, and the last neighbours bound it tightly.
            bound = np.float32(0)
            for j in range(size):
                bound = max(bound, distances[members[j]])
            size, radius = _neighborhood(distances, k, bound, members, scratch)
            _dispersion(rows, i, members, size, dispersion)
            if euclidean or not _reweigh(dispersion, alpha, weights[i]):
                break
        bandwidths[i] = radius


@kernel
def find_neighbours(
    start: int,
    stop: int,
    rows: Floats,
    columns: Floats,
    weights: Floats,
    neighbours: Integers,
    bandwidths: Floats,
) -> None:
    """Fill each object's `neighbours` and bandwidth under its own `weights` (eq. 3.7)."""
    n_objects, k = neighbours.shape
    distances, scratch = np.empty(n_objects, np.float32), np.empty(n_objects, np.float32)
    members = np.empty(n_objects, np.int32)
    for i in range(start, stop):
        _distances_from(columns, rows[i], weights[i], False, distances)
        distances[i] = np.inf
        bandwidths[i] = _neighborhood(distances, k, np.float32(3e38), members, scratch)[1]
        for j in range(k):
            neighbours[i, j] = members[j]


@kernel
def mutual_distances(
    start: int,
    stop: int,
    rows: Floats,
    weights: Floats,
    others: Integers,
    out: Floats,
) -> None:
    """(D_ij + D_ji) / 2 of eq. 3.5, objects x `others`; the inputs are objects x features."""
    for i in range(start, stop):
        row, own = rows[i], weights[i]
        for place in range(len(others)):
            other, theirs, total = rows[others[place]], weights[others[place]], np.float32(0)
            for feature in range(len(row)):
                total += (own[feature] + theirs[feature]) * abs(row[feature] - other[feature])
            out[i, place] = total / 2
