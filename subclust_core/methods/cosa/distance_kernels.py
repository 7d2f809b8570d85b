"""COSA's pair distances (eqs. 33-34 with the renormalised weights of eq. 48).

With v = max(w_i, w_j) and s = sum(v): D = -eta s log(sum(v exp(-d / eta)) / s). The sums run in
float32, in three loops by the kind of feature. A pair whose sum underflows is done again in
float64.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...runtime.kernels import kernel
from ..fast_exp import exp_negative

_ZERO = np.float32(0)
_UNDERFLOW = 1e-25


class Terms(NamedTuple):
    """Float32 arrays, objects x features of each kind, that give exp(-d / eta) cheaply."""

    # Free numeric features: exp(-|a - b| / eta) = min(E_a / E_b, E_b / E_a) with E = exp(x / eta).
    rising: Floats
    falling: Floats
    ratio_weights: Floats
    # The other free features, where E would overflow or the identity does not hold.
    direct: Floats
    caps: Floats
    direct_weights: Floats
    # Targeted features: exp(-distance to target / eta).
    low: Floats
    high: Floats
    target_weights: Floats


@kernel
def pair_distances(
    start: int, stop: int, terms: Terms, eta: float, squared: bool, whole: bool, out: Floats
) -> None:
    """Fill `out` (objects x objects) for the pairs that objects `start` to `stop` own.

    Writes NaN where float32 cannot tell.
    """
    rising, falling, ratio_weights, direct, caps, direct_weights, low, high, target_weights = terms
    n_objects = len(out)
    rate = np.float32(1 / eta)
    # Each object owns the next half of a ring of all objects, so that all have equal work.
    # Partners come in the outer loop, so that the block's own rows stay in cache.
    for reach in range(start + 1, stop + n_objects // 2):
        b = reach % n_objects
        for a in range(max(start, reach - n_objects // 2), min(stop, reach)):
            if 2 * (reach - a) == n_objects and a > b:
                continue
            distance = 0.0
            for side in range(2 if whole else 1):
                # Whose weights count: both objects' at once (eq. 33), or each in turn (eq. 30).
                i, j = ((b, b) if side else (a, a)) if whole else (a, b)
                by_ratio = _ratio_sums(rising, falling, ratio_weights, a, b, i, j)
                by_exp = _direct_sums(direct, caps, rate, squared, direct_weights, a, b, i, j)
                by_target = _target_sums(low, high, target_weights, a, b, i, j)
                total = np.float64(by_ratio[0] + by_exp[0] + by_target[0])
                mass = by_ratio[1] + by_exp[1] + by_target[1]
                one_side = -eta * mass * np.log(total / mass) if total > _UNDERFLOW else np.nan
                distance = np.maximum(distance, one_side)
            out[a, b] = out[b, a] = distance


@kernel
def _ratio_sums(
    rising: Floats, falling: Floats, weights: Floats, a: int, b: int, i: int, j: int
) -> tuple[np.float32, np.float32]:
    """sum(v exp(-d / eta)) and sum(v) between objects a and b, with v = max(w_i, w_j)."""
    total = mass = _ZERO
    for k in range(weights.shape[1]):
        term = min(rising[a, k] * falling[b, k], rising[b, k] * falling[a, k])
        weight = max(weights[i, k], weights[j, k]) * np.float32(term == term)
        total += weight * (term if term > _ZERO else _ZERO)
        mass += weight
    return total, mass


@kernel
def _direct_sums(
    values: Floats,
    caps: Floats,
    rate: np.float32,
    squared: bool,
    weights: Floats,
    a: int,
    b: int,
    i: int,
    j: int,
) -> tuple[np.float32, np.float32]:
    """sum(v exp(-d / eta)) and sum(v) for a pair, with the exponential computed in the loop."""
    total = mass = _ZERO
    for k in range(weights.shape[1]):
        gap = abs(values[a, k] - values[b, k])
        weight = max(weights[i, k], weights[j, k]) * np.float32(gap == gap)
        gap = min(gap, caps[k])
        total += weight * exp_negative((gap * gap if squared else gap) * rate)
        mass += weight
    return total, mass


@kernel
def _target_sums(
    low: Floats, high: Floats, weights: Floats, a: int, b: int, i: int, j: int
) -> tuple[np.float32, np.float32]:
    """sum(v exp(-d / eta)) and sum(v) for a pair, over targeted features (eqs. 49 and 52)."""
    total = mass = _ZERO
    for k in range(weights.shape[1]):
        term = max(min(low[a, k], low[b, k]), min(high[a, k], high[b, k]))
        weight = max(weights[i, k], weights[j, k]) * np.float32(low[a, k] + low[b, k] >= _ZERO)
        total += weight * (term if term > _ZERO else _ZERO)
        mass += weight
    return total, mass


@kernel
def exact_distances(
    start: int,
    stop: int,
    pairs: np.ndarray,
    free: Floats,
    caps: Floats,
    low: Floats,
    high: Floats,
    power: float,
    weights: Floats,
    eta: float,
    out: Floats,
) -> None:
    """D in float64 for each row (a, b, first, second) of `pairs`; arrays as in `Features`.

    Infinite for a pair with no weighted feature in common.
    """
    n_free = free.shape[1]
    gaps, shares = np.empty(weights.shape[1]), np.empty(weights.shape[1])
    for pair in range(start, stop):
        a, b, first, second = pairs[pair, 0], pairs[pair, 1], pairs[pair, 2], pairs[pair, 3]
        count, least, mass = 0, np.inf, 0.0
        for k in range(len(gaps)):
            if k < n_free:
                gap = np.minimum(abs(free[a, k] - free[b, k]), caps[k])
                gap = gap if power == 1 else gap**power
            else:
                j = k - n_free
                gap = np.minimum(
                    np.maximum(low[a, j], low[b, j]), np.maximum(high[a, j], high[b, j])
                )
            weight = max(weights[first, k], weights[second, k])
            if gap == gap and weight > 0:
                gaps[count], shares[count] = gap, weight
                count, least, mass = count + 1, min(least, gap), mass + weight
        total = 0.0
        for k in range(count):
            total += shares[k] * np.exp((least - gaps[k]) / eta)
        out[pair] = mass * (least - eta * np.log(total / mass)) if count else np.inf
