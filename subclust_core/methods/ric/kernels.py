"""RIC's loops over objects.

Groups of objects come as one array of `members`, cut at `edges`. A set of coordinates is summed up
in five statistics, which are all that the three distributions of Definition 2 need.
"""

import math

import numpy as np

from ...arrays import Floats, Integers
from ...runtime.kernels import kernel

MEAN, VARIANCE, DEVIATION, LOW, HIGH = range(5)
GAUSSIAN, LAPLACE, UNIFORM = range(3)
_LOG2_E = 1 / math.log(2)
# Fewer objects fit in a small rectangle by chance.
_FEWEST_FOR_EDGES = 50
# A square at 45 degrees has a bounding box of 24 times the product of its standard deviations.
_TILTED_SQUARE = 26
_ANGLE_TRIALS = 24


@kernel
def gather(values: Floats, members: Integers, out: Floats) -> None:
    """Copy the rows `members` of `values` into the first columns of `out` (axes x objects)."""
    for position in range(len(members)):
        row = members[position]
        for axis in range(values.shape[1]):
            out[axis, position] = values[row, axis]


@kernel
def summarise(columns: Floats, size: int, out: Floats) -> None:
    """Fill `out` (axes x 5) from the first `size` columns of `columns` (axes x objects)."""
    for axis in range(len(columns)):
        row = columns[axis]
        total, low, high = 0.0, row[0], row[0]
        for position in range(size):
            low = row[position] if row[position] < low else low
            high = row[position] if row[position] > high else high
            total += row[position]
        mean, squares, deviations = total / size, 0.0, 0.0
        for position in range(size):
            squares += (row[position] - mean) * (row[position] - mean)
            deviations += abs(row[position] - mean)
        out[axis, MEAN], out[axis, LOW], out[axis, HIGH] = mean, low, high
        out[axis, VARIANCE], out[axis, DEVIATION] = squares / size, deviations / size


@kernel
def feature_statistics(
    values: Floats,
    members: Integers,
    edges: Integers,
    columns: Floats,
    out: Floats,
    scatter: Floats,
) -> None:
    """Fill `out` (groups x features x 5) and, unless it is empty, `scatter` with covariances.

    `columns` (features x largest group) is working space.
    """
    for group in range(len(out)):
        size = edges[group + 1] - edges[group]
        gather(values, members[edges[group] : edges[group + 1]], columns)
        summarise(columns, size, out[group])
        for first in range(scatter.shape[1]):
            for second in range(first + 1):
                one, other = out[group, first, MEAN], out[group, second, MEAN]
                total = 0.0
                for position in range(size):
                    total += (columns[first, position] - one) * (columns[second, position] - other)
                scatter[group, first, second] = scatter[group, second, first] = total / size


@kernel
def rotated_statistics(
    values: Floats,
    members: Integers,
    edges: Integers,
    columns: Floats,
    out: Floats,
    rotations: Floats,
    align: bool,
) -> None:
    """Fill `out` (groups x axes x 5) along `rotations` (groups x axes x features).

    With `align`, neighbouring axes are first turned to the group's edges, in place.
    """
    n_axes = values.shape[1]
    turned = np.empty(columns.shape)
    for group in range(len(out)):
        size = edges[group + 1] - edges[group]
        gather(values, members[edges[group] : edges[group + 1]], columns)
        for axis in range(n_axes):
            for position in range(size):
                turned[axis, position] = 0.0
            for feature in range(n_axes):
                loading = rotations[group, axis, feature]
                for position in range(size):
                    turned[axis, position] += loading * columns[feature, position]
        summarise(turned, size, out[group])
        for axis in range(n_axes - 1 if align else 0):
            pair = out[group, axis : axis + 2]
            angle = edge_angle(turned[axis : axis + 2], size, pair)
            if angle != 0:
                turn(turned[axis : axis + 2], size, angle)
                turn(rotations[group, axis : axis + 2], n_axes, angle)
                summarise(turned[axis : axis + 2], size, pair)


@kernel
def edge_angle(pair: Floats, size: int, statistics: Floats) -> float:
    """The turn that fits `pair` (2 x objects) in the least box, or 0 if Gaussians are cheaper.

    Principal axes miss a rectangle's edges by a little, and a square's by any amount. That
    matters little to a Gaussian, but widens a uniform range in proportion.
    """
    wide, narrow = math.sqrt(statistics[0, VARIANCE]), math.sqrt(statistics[1, VARIANCE])
    area = (statistics[0, HIGH] - statistics[0, LOW]) * (statistics[1, HIGH] - statistics[1, LOW])
    if size < _FEWEST_FOR_EDGES or area >= _TILTED_SQUARE * wide * narrow:
        return 0.0
    angle, step = 0.0, 0.4 * min(wide, narrow) / max(wide, narrow)
    outer = np.empty((2, size))
    n_outer = gather_outer(pair, size, wide / narrow, outer)
    for _ in range(_ANGLE_TRIALS):
        trial_area = bounding_area(outer, n_outer, angle + step)
        if trial_area < area:
            angle, area = angle + step, trial_area
        else:
            step *= -0.7
    return angle if area < 2 * math.pi * math.e * wide * narrow else 0.0


@kernel
def gather_outer(pair: Floats, size: int, aspect: float, out: Floats) -> int:
    """Copy to `out` the columns of `pair` that may touch a bounding box, and count them.

    Those inside the quadrilateral of the four corner objects cannot.
    """
    xs, ys = pair[0, :size], pair[1, :size]
    rising, falling = xs + aspect * ys, xs - aspect * ys
    corners = (rising.argmax(), falling.argmin(), rising.argmin(), falling.argmax())
    is_inside = np.ones(size, np.bool_)
    for side in range(4):
        x, y = xs[corners[side - 1]], ys[corners[side - 1]]
        run, rise = xs[corners[side]] - x, ys[corners[side]] - y
        margin = 1e-9 * (run * run + rise * rise)
        for position in range(size):
            is_inside[position] &= run * (ys[position] - y) - rise * (xs[position] - x) > margin
    count = 0
    for position in range(size):
        out[0, count], out[1, count] = xs[position], ys[position]
        count += not is_inside[position]
    return count


@kernel
def bounding_area(pair: Floats, size: int, angle: float) -> float:
    """The area of the bounding box of `pair` (2 x objects), were it turned by `angle`."""
    cosine, sine = math.cos(angle), math.sin(angle)
    left = bottom = math.inf
    right = top = -math.inf
    for position in range(size):
        x = cosine * pair[0, position] + sine * pair[1, position]
        y = cosine * pair[1, position] - sine * pair[0, position]
        left, right = x if x < left else left, x if x > right else right
        bottom, top = y if y < bottom else bottom, y if y > top else top
    return (right - left) * (top - bottom)


@kernel
def turn(pair: Floats, size: int, angle: float) -> None:
    """Rotate the first `size` columns of `pair` (2 x any) in place."""
    cosine, sine = math.cos(angle), math.sin(angle)
    for position in range(size):
        x, y = pair[0, position], pair[1, position]
        pair[0, position], pair[1, position] = cosine * x + sine * y, cosine * y - sine * x


@kernel
def running_statistics(columns: Floats, ranking: Integers, out: Floats) -> None:
    """Fill `out` (objects x axes x 5) for the first 1, 2, ... columns of `columns` (section 3.2.2).

    `ranking` sorts each row of `columns` (axes x objects). The absolute deviations from the mean
    add up to twice those of the values below it. The mean moves little from one object to the
    next, so a cursor in the sorted values keeps track of them.
    """
    for axis in range(len(columns)):
        row, order = columns[axis], ranking[axis]
        mean = squares = sum_below = 0.0
        low = high = row[0]
        n_below = cursor = 0
        for last in range(len(row)):
            value = row[last]
            if cursor > 0 and value <= row[order[cursor - 1]]:
                n_below, sum_below = n_below + 1, sum_below + value
            step = value - mean
            mean += step / (last + 1)
            squares += step * (value - mean)
            while cursor < len(row) and row[order[cursor]] < mean:
                if order[cursor] <= last:
                    n_below, sum_below = n_below + 1, sum_below + row[order[cursor]]
                cursor += 1
            while cursor > 0 and row[order[cursor - 1]] >= mean:
                cursor -= 1
                if order[cursor] <= last:
                    n_below, sum_below = n_below - 1, sum_below - row[order[cursor]]
            low = value if value < low else low
            high = value if value > high else high
            out[last, axis, MEAN], out[last, axis, LOW], out[last, axis, HIGH] = mean, low, high
            out[last, axis, VARIANCE] = abs(squares) / (last + 1)
            out[last, axis, DEVIATION] = 2 * abs(n_below * mean - sum_below) / (last + 1)


@kernel
def coordinate_bits(
    columns: Floats, kinds: Integers, centers: Floats, widths: Floats, size: int, out: Floats
) -> None:
    """Fill `out` with -log2 pdf of `columns` (Definition 1), both axes x objects.

    A value outside a uniform range pays for widening the range of all `size` members.
    """
    for axis in range(len(columns)):
        row, center, width = columns[axis], centers[axis], widths[axis]
        if kinds[axis] == GAUSSIAN:
            base = _LOG2_E * math.log(width * math.sqrt(2 * math.pi))
            for position in range(len(row)):
                offset = (row[position] - center) / width
                out[axis, position] = base + _LOG2_E / 2 * offset * offset
        elif kinds[axis] == LAPLACE:
            base = _LOG2_E * math.log(2 * width)
            for position in range(len(row)):
                out[axis, position] = base + _LOG2_E * abs(row[position] - center) / width
        else:
            base = _LOG2_E * math.log(width)
            for position in range(len(row)):
                excess = abs(row[position] - center) / width - 0.5
                widening = (size + 1) * _LOG2_E * math.log(1 + excess) if excess > 0 else 0.0
                out[axis, position] = base + widening


@kernel
def cheapest_range(ordered: Floats, outside: Floats, grid: float) -> tuple[int, int, float]:
    """The slice of `ordered` to code as uniform, and the bits if the rest cost `outside` each.

    Its two ends take turns to move, each within its own third.
    """
    size, paid = len(ordered), np.zeros(len(ordered) + 1)
    for position in range(size):
        paid[position + 1] = paid[position] + outside[position]
    start, stop, least = 0, size, np.inf
    for moves_start in (True, False, True, False):
        least = np.inf
        for cut in range(size // 3):
            first, end = (cut, stop) if moves_start else (start, size - cut)
            each = _LOG2_E * math.log(ordered[end - 1] - ordered[first] + grid)
            bits = (end - first) * each + paid[first] + paid[size] - paid[end]
            if bits < least:
                start, stop, least = first, end, bits
    return start, stop, least
