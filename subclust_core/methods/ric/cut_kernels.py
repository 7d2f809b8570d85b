"""The VAC of every cut of a cluster into a core and outliers, in one pass (section 3.2.2).

These are the formulas of `Coder.shaped_bits` and `Coder.box_bits`, for objects in a given order.
"""

import math
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...runtime.kernels import kernel
from .kernels import DEVIATION, HIGH, LOW, VARIANCE

_LOG2_E = 1 / math.log(2)
_ROOT_TWO_PI = math.sqrt(2 * math.pi)


class Rates(NamedTuple):
    """What a `Coder` charges along one set of axes."""

    grid: Floats
    log_span: Floats
    price: float  # of a parameter's bit; 0 under the paper's code
    per_member: float  # log2 of the number of objects, less the grid constant's bits
    per_group: float
    is_rotated: bool


@kernel
def core_bits(statistics: Floats, rates: Rates, log_sizes: Floats, out: Floats) -> None:
    """out[i] is the VAC of the first i + 1 objects, from `statistics` (objects x axes x 5)."""
    grid, log_span, price = rates.grid, rates.log_span, rates.price
    widths, log_grid = np.empty(len(grid)), np.log2(grid)
    for last in range(len(out)):
        size, log_size, total, n_uniform = last + 1, log_sizes[last], 0.0, 0
        for axis in range(len(grid)):
            variance, cell = statistics[last, axis, VARIANCE], grid[axis]
            spread = math.sqrt(variance)
            log_spread = _LOG2_E * math.log(max(spread, cell / 4))
            sigma, scale = max(spread, cell / _ROOT_TWO_PI), max(spread / math.sqrt(2), cell / 2)
            gaussian = (
                max(log_spread + math.log2(_ROOT_TWO_PI), log_grid[axis])
                + _LOG2_E / 2 * variance / sigma**2
            )
            laplace = (
                max(log_spread + 0.5, log_grid[axis])
                + _LOG2_E * statistics[last, axis, DEVIATION] / scale
            )
            extent = statistics[last, axis, HIGH] - statistics[last, axis, LOW] + cell
            uniform = _axis_bits(
                size, _LOG2_E * math.log(extent), log_span[axis], price, 2 * log_size
            )
            shaped = min(
                _axis_bits(size, gaussian, log_span[axis], price, log_size),
                _axis_bits(size, laplace, log_span[axis], price, log_size),
            )
            total += min(shaped, uniform)
            n_uniform += uniform <= shaped
            widths[axis] = gaussian
        total += rates.is_rotated * price * max(n_uniform - 1, 0) * log_size / 2
        out[last] = total + _overhead(size, log_size, widths, rates)


@kernel
def outlier_bits(columns: Floats, rates: Rates, log_sizes: Floats, out: Floats) -> None:
    """out[i] is the VAC of a box around the objects after i, in `columns` (axes x objects)."""
    n_axes, n_objects = columns.shape
    low, high, widths = np.full(n_axes, np.inf), np.full(n_axes, -np.inf), np.empty(n_axes)
    for first in range(n_objects - 1, 0, -1):
        size, total = n_objects - first, 0.0
        for axis in range(n_axes):
            value = columns[axis, first]
            if not low[axis] <= value <= high[axis]:
                low[axis], high[axis] = min(low[axis], value), max(high[axis], value)
                widths[axis] = _LOG2_E * math.log(high[axis] - low[axis] + rates.grid[axis])
            total += _axis_bits(
                size, widths[axis], rates.log_span[axis], rates.price, 2 * log_sizes[size - 1]
            )
        out[first - 1] = total + _overhead(size, log_sizes[size - 1], widths, rates)


@kernel
def _axis_bits(size: int, each: float, log_span: float, price: float, precision: float) -> float:
    """The bits of an axis's values, at `each` bits apiece, and of its distribution."""
    return size * each + price * (max(log_span - each, 0) + precision)


@kernel
def _overhead(size: int, log_size: float, widths: Floats, rates: Rates) -> float:
    """The bits of the cluster ids, header and any rotation, which depends on the log `widths`."""
    order, bits = len(widths), size * (rates.per_member - log_size) + rates.per_group
    if not rates.is_rotated:
        return bits
    if size <= order:
        return np.inf
    ratios = 0.0
    for one in range(order):
        for other in range(one):
            ratios += abs(widths[one] - widths[other])
    return bits + rates.price * (ratios + order * (order - 1) / 4 * log_size)
