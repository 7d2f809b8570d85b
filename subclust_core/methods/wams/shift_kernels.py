"""The loops of Algorithm 2 and F-WAMS, on the same arrays as those of `subspace_kernels`."""

import numpy as np

from ...arrays import Floats, Integers
from ...runtime.kernels import kernel
from ..fast_exp import exp_negative

# Terms this far below the largest, in logs, are lost in a float32 sum. Dropping them keeps
# products clear of subnormal numbers, which are slow.
_NEGLIGIBLE = np.float32(40)


@kernel
def _squared_distances_to(
    columns: Floats, weights: Floats, point: Floats, euclidean: bool, out: Floats
) -> None:
    """Eq. 3.5 squared, from every object to `point`, under `weights` (features x objects)."""
    for j in range(len(out)):
        out[j] = 0
    for feature in range(len(point)):
        column, value, weight = columns[feature], point[feature], weights[feature]
        if euclidean:
            for j in range(len(out)):
                out[j] += (column[j] - value) * (column[j] - value)
        else:
            for j in range(len(out)):
                out[j] += weight[j] * abs(column[j] - value)
    if not euclidean:
        for j in range(len(out)):
            out[j] *= out[j]


@kernel
def shift(
    start: int,
    stop: int,
    positions: Floats,
    columns: Floats,
    weights: Floats,
    precisions: Floats,
    depths: Floats,
    euclidean: bool,
    out: Floats,
) -> None:
    """One step of eq. 3.21 from each row of `positions` (any x features), into `out`.

    Object j pulls with exp(-depths[j] - precisions[j] * distance^2), so that h^-(d+2) stays in
    logs. `depths` must not be negative.
    """
    n_features, n_objects = columns.shape
    pulls = np.empty(n_objects, np.float32)
    bits = pulls.view(np.int32)
    for i in range(start, stop):
        _squared_distances_to(columns, weights, positions[i], euclidean, pulls)
        for j in range(n_objects):
            pulls[j] = depths[j] + precisions[j] * pulls[j]
        # A minimum vectorises over bit patterns, but not over floats that might be NaN.
        least_bits = first_bits = bits[0]
        for j in range(n_objects):
            least_bits = min(least_bits, bits[j])
        bits[0] = least_bits
        least = pulls[0]
        bits[0] = first_bits
        total = np.float32(0)
        for j in range(n_objects):
            excess = pulls[j] - least
            pull = exp_negative(excess)
            pulls[j] = pull if excess < _NEGLIGIBLE else np.float32(0)
            total += pulls[j]
        for feature in range(n_features):
            column, value, moved = columns[feature], positions[i, feature], np.float32(0)
            for j in range(n_objects):
                moved += pulls[j] * (column[j] - value)
            out[i, feature] = value + moved / total


@kernel
def nearest_objects(
    start: int,
    stop: int,
    points: Floats,
    columns: Floats,
    weights: Floats,
    euclidean: bool,
    out: Integers,
) -> None:
    """Eq. 3.23: for each row of `points`, the object that is nearest under its own weights."""
    distances = np.empty(columns.shape[1], np.float32)
    for i in range(start, stop):
        _squared_distances_to(columns, weights, points[i], euclidean, distances)
        best, least = 0, distances[0]
        for j in range(len(distances)):
            if distances[j] < least:
                best, least = j, distances[j]
        out[i] = best


@kernel
def find_leaders(
    points: Floats, order: Integers, keys: Floats, radius: float, out: Integers
) -> None:
    """Phase B: each row's leader, an earlier row within `radius` in mean absolute difference.

    A row with none leads itself. Rows are visited in the `order` of their `keys`, which must differ
    by no more than the rows do, so that only the latest leaders need a look.
    """
    n_points, n_features = points.shape
    leaders, n_leaders = np.empty(n_points, np.int64), 0
    for i in order:
        out[i] = i
        for place in range(n_leaders - 1, -1, -1):
            leader = leaders[place]
            if keys[i] - keys[leader] > radius:
                break
            gap = np.float32(0)
            for feature in range(n_features):
                gap += abs(points[i, feature] - points[leader, feature])
            if gap <= radius * n_features:
                out[i] = leader
                break
        if out[i] == i:
            leaders[n_leaders] = i
            n_leaders += 1
