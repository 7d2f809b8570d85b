"""Distances on single features: scales (eqs. 7-10, 45) and targets (eqs. 49-52).

The conventions for quantiles are those of rCOSA, so that its users get the same numbers.
"""

from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Booleans, Floats
from ...errors import RefusalError
from ..separation import floored

NAMED_TARGETS = {"low": (0.05, 0.05), "high": (0.95, 0.95), "both": (0.05, 0.95)}


class Features(NamedTuple):
    """Scaled data from which every d_ijk follows. Constant features are left out.

    Free features: d = min(|a - b|, cap) ** power. A numeric feature has no cap. The levels of a
    categorical one lie at least a cap apart, so that one formula serves both.
    Targeted features: d = min(max(low_a, low_b), max(high_a, high_b)), where `low` and `high` are
    each object's distances to the two targets, which coincide for a single target.
    Missing values are NaN. Weights are laid out as the free features, then the targeted.
    """

    free: Floats  # objects x free features
    caps: Floats  # free features
    low: Floats  # objects x targeted features
    high: Floats  # objects x targeted features
    power: float
    categorical: Booleans  # free, then targeted features
    columns: np.ndarray  # where each of them stands in the input

    @property
    def present(self) -> Booleans:
        """Objects x features: which values are not missing."""
        return ~np.isnan(np.hstack([self.free, self.low]))


def scale_features(
    values: Floats,
    categorical: Booleans,
    targets: list[Any],
    power: float,
    *,
    adapted: bool = False,
) -> Features:
    """Scale each column of `values`, given one target (or None) per column.

    If `adapted`, a column's scale is the root of its `floored` variance, and not its quartiles.
    """
    ordered = np.sort(values, axis=0)
    counts = (~np.isnan(values)).sum(axis=0)
    scales = robust_scales(ordered, counts)
    if adapted:
        varies = scales > 0
        scales[varies] = np.sqrt(floored(np.nanvar(values[:, varies], axis=0)))
    for column in np.flatnonzero(categorical):
        scales[column] = categorical_scale(values[:, column])
    goals = _target_values(targets, ordered, counts, categorical)
    targeted = ~np.isnan(goals[0])
    free = np.flatnonzero((scales > 0) & ~targeted)
    targeted_columns = np.flatnonzero((scales > 0) & targeted)

    # The middle of the range, not the median, keeps exp(x / eta) in range for longest.
    middles = (ordered[0, free] + ordered[counts[free] - 1, free]) / 2
    scaled = (values[:, free] - middles) / scales[free]
    caps = np.where(categorical[free], scales[free] ** (-1 / power), np.inf)
    for position in np.flatnonzero(categorical[free]):
        codes = values[:, free[position]]
        levels = np.unique(codes, return_inverse=True)[1]
        scaled[:, position] = np.where(np.isnan(codes), np.nan, 2 * caps[position] * levels)

    offsets = np.abs(values[:, targeted_columns] - goals[:, np.newaxis, targeted_columns])
    low, high = np.where(
        categorical[targeted_columns],
        np.sign(offsets) / scales[targeted_columns],
        (offsets / scales[targeted_columns]) ** power,
    )
    columns = np.concatenate([free, targeted_columns])
    free_values, low, high = map(np.ascontiguousarray, (scaled, low, high))
    return Features(free_values, caps, low, high, power, categorical[columns], columns)


def robust_scales(ordered: Floats, counts: np.ndarray) -> Floats:
    """Interquartile range / 1.35 of sorted columns with `counts` values each (eq. 45).

    Where ties make that 0, the quantiles move outwards; only a constant column stays at 0.
    """
    scales = np.zeros(ordered.shape[1])
    for tail in (0.25, 0.2, 0.15, 0.1, 0.05, 0.0):
        upper = _order_statistic(ordered, np.floor((1 - tail) * counts))
        lower = _order_statistic(ordered, np.floor(tail * counts))
        scales = np.where(scales > 0, scales, (upper - lower) / 1.35)
    return np.nan_to_num(scales)


def categorical_scale(column: Floats) -> float:
    """The chance that two objects have different levels (eq. 10)."""
    sizes = np.unique(column[~np.isnan(column)], return_counts=True)[1]
    return float(1 - ((sizes / sizes.sum()) ** 2).sum()) if len(sizes) > 1 else 0.0


def categorical_mask(categorical: Any, n_features: int, names: list[str]) -> Booleans:
    """Read the argument `categorical`: None, a mask, or column numbers or names."""
    mask = np.zeros(n_features, dtype=bool)
    if categorical is None:
        return mask
    keys = list(categorical) if _is_listing(categorical) else [categorical]
    if keys and all(isinstance(key, bool | np.bool_) for key in keys):
        if len(keys) != n_features:
            raise RefusalError(
                f"categorical has {len(keys)} flags: give {n_features}, one a feature."
            )
        return np.array(keys)
    mask[[_column(key, n_features, names, "categorical") for key in keys]] = True
    return mask


def targets_by_column(target: Any, categorical: Booleans, names: list[str]) -> list[Any]:
    """Read the argument `target` as one entry per feature."""
    n_features = len(categorical)
    if isinstance(target, Mapping):
        chosen = {_column(key, n_features, names, "target"): goal for key, goal in target.items()}
        return [chosen.get(column) for column in range(n_features)]
    # A tuple is a pair of targets, unless it has an entry for each feature.
    if _is_listing(target) and len(target) == n_features:
        return list(target)
    if _is_listing(target) and not (isinstance(target, tuple) and len(target) == 2):
        raise RefusalError(f"target has {len(target)} entries: give {n_features}, one a feature.")
    return [None if is_categorical else target for is_categorical in categorical]


def _target_values(
    targets: list[Any], ordered: Floats, counts: np.ndarray, categorical: Booleans
) -> Floats:
    """The two targets of each feature, 2 x features; NaN where there is none."""
    quantiles = {
        share: _order_statistic(ordered, np.floor(share * counts + 0.5)) for share in (0.05, 0.95)
    }
    goals = np.full((2, len(targets)), np.nan)
    for column, target in enumerate(targets):
        if target is None:
            continue
        pair = list(target) if _is_listing(target) else [target, target]
        if isinstance(target, str) and target in NAMED_TARGETS and not categorical[column]:
            goals[:, column] = [quantiles[share][column] for share in NAMED_TARGETS[target]]
        elif len(pair) == 2 and all(isinstance(x, Real) and not np.isinf(float(x)) for x in pair):
            goals[:, column] = pair if not np.isnan(pair).any() else np.nan
        else:
            allowed = (
                "one of its levels" if categorical[column] else "'low', 'high', 'both', a number"
            )
            raise RefusalError(
                f"The target of feature {column} is {target!r}: give {allowed}, a pair, or None."
            )
    return goals


def _order_statistic(ordered: Floats, ranks: Floats) -> Floats:
    return ordered[np.maximum(ranks, 1).astype(int) - 1, np.arange(ordered.shape[1])]


def _is_listing(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _column(key: Any, n_features: int, names: list[str], argument: str) -> int:
    if isinstance(key, str) and key in names:
        return names.index(key)
    if isinstance(key, Integral) and 0 <= int(key) < n_features:
        return int(key)
    raise RefusalError(
        f"{argument} names {key!r}, which is no feature: give a column name, or a number from 0 "
        f"to {n_features - 1}."
    )
