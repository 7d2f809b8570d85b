"""The annotation that best matches a group of samples."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ..arrays import Booleans, Floats
from ..dataset import class_columns
from ..wording import shorten
from .classes import Classes

_CLOSE, _PARTIAL = 0.8, 0.5
_LEVEL = 0.05
# Several classes are named only if they match this much better than one.
_BETTER = 0.1


class Match(NamedTuple):
    """`what` is in words, such as "sex F" or "high age". It is empty if nothing matches."""

    what: str = ""
    correlation: float = 0.0

    def __str__(self) -> str:
        if not self.what:
            return "matches nothing you gave"
        return f"{'matches' if self.correlation >= _CLOSE else 'partly matches'} {self.what}"


def best_matches(groups: Booleans, annotations: pd.DataFrame) -> list[Match]:
    """For each row of groups x samples, the classes or measurement that correlate best with it.

    A match must be significant after a Bonferroni correction for all those tried.
    """
    annotations = annotations.rename(columns=str)
    candidates = _candidates(annotations)
    best = [Match()] * len(groups)
    for positive, negative, values in candidates:
        known = np.isfinite(values)
        correlations = _correlations(groups[:, known], values[known])
        p_values = special.betainc(max(known.sum() - 2, 1) / 2, 0.5, 1 - correlations**2)
        for at, (correlation, p_value) in enumerate(zip(correlations, p_values, strict=True)):
            size = abs(correlation)
            # Of two classes that match equally, name the one that the group is, not is not.
            is_better = size + (1e-6 if correlation > 0 else -1e-6) > best[at].correlation
            if is_better and size >= _PARTIAL and p_value * len(candidates) <= _LEVEL:
                best[at] = Match(positive if correlation > 0 else negative, float(size))
    for title in class_columns(annotations):
        classes = Classes.of(annotations[title])
        unions = (_union(group, classes, len(candidates)) for group in groups)
        best = [
            x if x.correlation > y.correlation + _BETTER else y
            for x, y in zip(unions, best, strict=True)
        ]
    return best


def _union(group: Booleans, classes: Classes, n_tried: int) -> Match:
    """The classes that lie mostly in `group`, if together they match it closely."""
    known, count = classes.codes >= 0, len(classes.names)
    codes = classes.codes[known]
    inside = np.flatnonzero(
        2 * np.bincount(codes, group[known], count) > np.bincount(codes, minlength=count)
    )
    correlation = float(_correlations(group[np.newaxis, known], np.isin(codes, inside) * 1.0)[0])
    p_value = special.betainc(max(len(codes) - 2, 1) / 2, 0.5, 1 - correlation**2)
    if len(inside) < 2 or correlation < _CLOSE or p_value * n_tried > _LEVEL * 0.5**count:
        return Match()
    names = " + ".join(shorten(classes.names[code], 20) for code in inside)
    return Match(f"{shorten(classes.title, 30)} {names}", correlation)


def _candidates(annotations: pd.DataFrame) -> list[tuple[str, str, Floats]]:
    """What a positive and a negative correlation mean, and the values (NaN if unknown)."""
    candidates, categorical = [], class_columns(annotations)
    for title, column in annotations.items():
        name = shorten(str(title), 30)
        if title in categorical:
            classes = Classes.of(column)
            for code, level in enumerate(classes.names):
                values = np.where(classes.codes < 0, np.nan, classes.codes == code)
                level = shorten(level, 30)
                candidates.append((f"{name} {level}", f"{name} other than {level}", values))
        elif pd.api.types.is_numeric_dtype(column):
            ranks = column.rank().to_numpy(float, na_value=np.nan)
            candidates.append((f"high {name}", f"low {name}", ranks))
    return candidates


def _correlations(groups: Booleans, values: Floats) -> Floats:
    """0 where either side is constant, or where the values are known for under two members."""
    if len(values) < 4:
        return np.zeros(len(groups))
    centred, values = groups - groups.mean(axis=1, keepdims=True), values - values.mean()
    norms = np.linalg.norm(centred, axis=1) * np.linalg.norm(values)
    usable = (norms > 0) & (groups.sum(axis=1) > 1)
    return np.divide(centred @ values, norms, out=np.zeros(len(groups)), where=usable).clip(-1, 1)
