"""How tight each feature is among an object's neighbours (eq. 42, made robust as in section 8)."""

from functools import cache

import numpy as np

from ...arrays import Booleans, Floats, Integers
from ...runtime.kernels import kernel, run_blocks
from .features import Features

# Features sorted at once: enough to fill the vector lanes, few enough to stay in cache.
_TILE = 256
_INFINITY = np.float32(np.inf)


class Dispersion:
    """Computes the dispersions S for any neighbourhoods, caching what depends only on the data."""

    def __init__(self, features: Features) -> None:
        arrays = (features.free, features.caps, features.low, features.high)
        self._arrays = tuple(array.astype(np.float32) for array in arrays)
        self._features = features

    def __call__(self, objects: Integers, neighbors: Integers) -> Floats:
        """The dispersions of each of `objects` among its `neighbors`; inf if none is usable."""
        n_objects, n_neighbors = neighbors.shape
        categorical, power = self._features.categorical, self._features.power
        out = np.empty((n_objects, len(categorical)), dtype=np.float32)
        network = sorting_network(n_neighbors)
        arguments = (*self._arrays, categorical, power, objects, neighbors, network, out)
        run_blocks(_dispersion, n_objects, *arguments, cost=len(categorical) * (len(network) + 1))
        return out


@cache
def sorting_network(size: int) -> Integers:
    """Comparisons (pairs of positions) that put the lower half and the median in order.

    Batcher's odd-even merge sort, less the comparisons that only affect higher positions.
    """
    pairs = []
    for run in (2**level for level in range((size - 1).bit_length())):
        for gap in (run >> shift for shift in range(run.bit_length())):
            for first in range(gap % run, size - gap, 2 * gap):
                pairs += [
                    (low, low + gap)
                    for low in range(first, min(first + gap, size - gap))
                    if low // (2 * run) == (low + gap) // (2 * run)
                ]
    needed, kept = set(range(size // 2 + 1)), []
    for pair in reversed(pairs):
        if needed.intersection(pair):
            needed.update(pair)
            kept.append(pair)
    return np.array(kept[::-1], dtype=np.intp).reshape(-1, 2)


@kernel
def _dispersion(
    start: int,
    stop: int,
    free: Floats,
    caps: Floats,
    low: Floats,
    high: Floats,
    categorical: Booleans,
    power: float,
    objects: Integers,
    neighbors: Integers,
    network: Integers,
    out: Floats,
) -> None:
    """S_ik: the upper median of the usable d_ijk over j, or their mean for a categorical k."""
    n_free = free.shape[1]
    gaps = np.empty((neighbors.shape[1], _TILE), dtype=np.float32)
    for row in range(start, stop):
        for first in range(0, n_free, _TILE):
            last = min(first + _TILE, n_free)
            own, cap = free[objects[row], first:last], caps[first:last]
            for rank in range(len(gaps)):
                other, gap = free[neighbors[row, rank], first:last], gaps[rank]
                for k in range(len(own)):
                    difference = abs(own[k] - other[k])
                    gap[k] = min(difference, cap[k]) if difference == difference else _INFINITY
            _summarise(gaps, network, categorical[first:last], power, out[row, first:last])
        for first in range(0, low.shape[1], _TILE):
            last = min(first + _TILE, low.shape[1])
            own_low, own_high = low[objects[row], first:last], high[objects[row], first:last]
            for rank in range(len(gaps)):
                neighbor, gap = neighbors[row, rank], gaps[rank]
                other_low, other_high = low[neighbor, first:last], high[neighbor, first:last]
                for k in range(len(own_low)):
                    nearer = min(max(own_low[k], other_low[k]), max(own_high[k], other_high[k]))
                    gap[k] = nearer if own_low[k] + other_low[k] >= 0 else _INFINITY
            first, last = first + n_free, last + n_free
            _summarise(gaps, network, categorical[first:last], 1.0, out[row, first:last])


@kernel
def _summarise(
    gaps: Floats, network: Integers, categorical: Booleans, power: float, out: Floats
) -> None:
    """Reduce each column of `gaps` (neighbours x tile; infinite if missing) to one of `out`."""
    width, n_neighbors = len(out), len(gaps)
    for comparison in range(len(network)):
        lower, upper = gaps[network[comparison, 0]], gaps[network[comparison, 1]]
        for k in range(width):
            lower[k], upper[k] = min(lower[k], upper[k]), max(lower[k], upper[k])
    irregular = power != 1
    for k in range(width):
        out[k] = gaps[n_neighbors // 2, k]
        irregular |= categorical[k]
    for rank in range(n_neighbors):
        for k in range(width):
            irregular |= gaps[rank, k] == _INFINITY
    if not irregular:
        return
    for k in range(width):
        count, total = 0, 0.0
        for rank in range(n_neighbors):
            if gaps[rank, k] < _INFINITY:
                count += 1
                if categorical[k]:
                    total += gaps[rank, k] ** power
        if categorical[k] and count:
            out[k] = total / count
        else:
            out[k] = gaps[count // 2, k] if power == 1 else gaps[count // 2, k] ** power
