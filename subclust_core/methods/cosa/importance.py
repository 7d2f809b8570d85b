"""How tightly a group clusters on each feature (eqs. 46-47)."""

import numpy as np

from ...arrays import Booleans, Floats, Integers
from ...runtime.kernels import kernel, run_blocks

_EPSILON = 0.05


class Importance:
    """Computes importances for any group of the objects in `values` (NaN for missing).

    An importance of 4 means that the group's spread is about a quarter of everyone's; the most is
    20. Where one value fills half a numeric feature, as zeros do in single-cell data, medians are
    0 for almost any group. Such a feature uses the paper's means (eqs. 10 and 12) instead.
    """

    def __init__(self, values: Floats, categorical: Booleans) -> None:
        self._by_feature = np.ascontiguousarray(values.T, dtype=np.float64)
        self._categorical = np.array(categorical)
        ordered = np.sort(self._by_feature, axis=1)
        counts = (~np.isnan(ordered)).sum(axis=1)
        lower, median, upper = (_quantile(ordered, counts, share) for share in (0.25, 0.5, 0.75))
        tied = (2 * (ordered == median[:, np.newaxis]).sum(axis=1) > counts) | (upper == lower)
        self._by_mean = tied | categorical
        self._scales = np.where(self._by_mean, self._spread(ordered), (upper - lower) / 1.35)

    def __call__(self, members: Integers) -> Floats:
        """One importance per feature; 0 where it is constant, or known for under two members."""
        return self.of_values(self._by_feature.take(members, axis=1).T)

    def of_values(self, group: Floats) -> Floats:
        """One importance per feature for any `group` of values, objects x features."""
        spread = self._spread(np.sort(np.ascontiguousarray(group.T, dtype=np.float64), axis=1))
        usable = (self._scales > 0) & ~np.isnan(spread)
        relative = np.divide(spread, self._scales, out=np.full_like(spread, np.inf), where=usable)
        return 1 / (relative + _EPSILON)

    def _spread(self, ordered: Floats) -> Floats:
        out = np.empty(len(ordered))
        arguments = (ordered, self._by_mean, self._categorical, out)
        run_blocks(_spread, len(ordered), *arguments, cost=20 * ordered.shape[1])
        return out


def _quantile(ordered: Floats, counts: Integers, share: float) -> Floats:
    position = share * np.maximum(counts - 1, 0)
    rows = np.arange(len(ordered))
    below, above = (ordered[rows, rounded(position).astype(int)] for rounded in (np.floor, np.ceil))
    return below + (above - below) * (position % 1)


@kernel
def _spread(
    start: int, stop: int, ordered: Floats, by_mean: Booleans, categorical: Booleans, out: Floats
) -> None:
    """Unscaled S of eq. 46, or of eq. 12, for each row of `ordered` (features x sorted members)."""
    for feature in range(start, stop):
        count = ordered.shape[1]
        while count and np.isnan(ordered[feature, count - 1]):
            count -= 1
        values, total = ordered[feature, :count], 0.0
        if count < 2:
            total = np.nan
        elif by_mean[feature]:
            run_start = 0
            for rank in range(1, count):
                gap = values[rank] - values[rank - 1]
                run_start = rank if gap > 0 else run_start
                total += 2 * (run_start if categorical[feature] else gap * rank * (count - rank))
            total /= count
        else:
            total = (
                _sum_of_nearest(values, (count - 1) // 2) + _sum_of_nearest(values, count // 2)
            ) / 2
        out[feature] = total / count


@kernel
def _sum_of_nearest(ordered: Floats, rank: int) -> float:
    """The sum over sorted values of the distance to their `rank`-th nearest other.

    A value's nearest lie in a window of `rank` + 1 values, which only ever slides to the right.
    """
    first, total = 0, 0.0
    for value in ordered:
        while (
            first + rank + 1 < len(ordered)
            and ordered[first + rank + 1] - value < value - ordered[first]
        ):
            first += 1
        total += max(value - ordered[first], ordered[first + rank] - value)
    return total
