"""RIC's loops over objects.

Groups of objects come as one array of `members`, cut at `edges`. A set of coordinates is summed up
in five statistics, which are all that the three distributions of Definition 2 need.
"""

import math

import numpy as np

from ...arrays import Floats, Integers
from ...parallel import kernel

MEAN, VARIANCE, DEVIATION, LOW, HIGH = range(5)
GAUSSIAN, LAPLACE, UNIFORM = range(3)
_LOG2_E = 1 / math.log(2)
# Two principal axes whose variances are closer than this ratio point almost at random.
_NEARLY_ROUND = 1.3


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

    With `align`, neighbouring axes of nearly equal variance are first turned, in place.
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
            if pair[0, VARIANCE] < _NEARLY_ROUND * pair[1, VARIANCE]:
                angle = edge_angle(turned[axis : axis + 2], size, pair[0, MEAN], pair[1, MEAN])
                turn(turned[axis : axis + 2], size, angle)
                turn(rotations[group, axis : axis + 2], n_axes, angle)
                summarise(turned[axis : axis + 2], size, pair)


@kernel
def edge_angle(pair: Floats, size: int, mean_x: float, mean_y: float) -> float:
    """The angle at which two coordinates (2 x objects) are independent, from the mean of (x+iy)^4.

    That mean points along the axes for heavy tails, and between them for light ones.
    """
    real = imaginary = second = fourth = 0.0
    for position in range(size):
        x, y = pair[0, position] - mean_x, pair[1, position] - mean_y
        real += (x * x - y * y) * (x * x - y * y) - 4 * x * x * y * y
        imaginary += 4 * x * y * (x * x - y * y)
        second += x * x + y * y
        fourth += (x * x + y * y) * (x * x + y * y)
    sign = 1.0 if fourth * size > 2 * second * second else -1.0
    return math.atan2(sign * imaginary, sign * real) / 4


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
