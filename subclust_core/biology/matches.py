"""What the clusters, or one group of samples, match among the annotations: in words."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..annotation.classes import Classes
from ..annotation.columns import Column, Columns
from ..arrays import Booleans, Floats
from ..wording import shorten, stated_p
from .associations import LEVEL, associations, corrected_for, survival_between
from .survival import Survival

# Below these, a significant effect is too small to name, or to warn of.
_LEAST_EFFECT, _WORRYING_EFFECT = 0.3, 0.5
_CLOSE, _PARTIAL = 0.8, 0.5
# Several classes are named only if they match this much better than one.
_BETTER = 0.1
_MOST_LEVELS, _FEW = 30, 10
_Row = dict[str, Any]


def describe_match(table: pd.DataFrame) -> str:
    """A sentence on the best match in a table of `associate`; "" if there was nothing to test."""
    rows = _tested_rows(table)
    if not (best := _best_match(rows)):
        return "The clusters match none of the annotations." if rows else ""
    return (
        f"The clusters best match “{shorten(best['annotation'], 30)}” ({best['effect_measure']} "
        f"{best['effect']:.2f}, {_stated_q(best)}). {best['note']}"
    ).strip()


def technical_warning(table: pd.DataFrame) -> str:
    """A warning if the clusters follow something technical, or ""."""
    rows = _tested_rows(table)
    best = _best_match(rows)
    for row in rows:
        if row["technical"] and (row is best or _is_match(row, _WORRYING_EFFECT)):
            return (
                f"The clusters follow “{shorten(row['annotation'], 30)}” ({row['effect_measure']} "
                f"{row['effect']:.2f}), which looks technical. Check that before reading biology "
                "into them."
            )
    return ""


def _tested_rows(table: pd.DataFrame) -> list[_Row]:
    """The rows that have a p-value, as dicts: pandas is too slow for every slider step."""
    titles = table.columns.tolist()
    rows = (dict(zip(titles, cells, strict=True)) for cells in table.to_numpy())
    return [row for row in rows if not np.isnan(row["p"])]


def _best_match(rows: list[_Row]) -> _Row | None:
    """The annotation that the clusters follow most clearly."""
    return next((row for row in rows if _is_match(row, _LEAST_EFFECT)), None)


def _is_match(row: _Row, least: float) -> bool:
    """Whether an association is significant, with an effect of at least `least`.

    With few samples, which never reach significance, a nearly perfect effect counts too.
    """
    effect = row["effect"]
    is_all_that_few_can_show = row["n"] <= _FEW and effect >= 0.85 and row["p"] <= 0.1
    return bool((row["q"] <= LEVEL and effect >= least) or is_all_that_few_can_show)


def _stated_q(row: _Row) -> str:
    return stated_p(row["q"], "q", at_floor=row["at_floor"])


class Match(NamedTuple):
    """A group's best match among the annotations. `what` names it, as in "high age", or is ""."""

    what: str = ""
    correlation: float = 0.0
    survival: str = ""

    def __str__(self) -> str:
        verb = "partly matches" if self.correlation >= _PARTIAL else "leans to"
        named = self.what and f"{'matches' if self.correlation >= _CLOSE else verb} {self.what}"
        return "; ".join(filter(None, (named, self.survival))) or "matches none of your annotations"


def best_matches(
    groups: Booleans,
    columns: Columns,
    survival: Sequence[str] | None = None,
    measured: Sequence[Column] = (),
    seed: int = 0,
) -> list[Match]:
    """The match of each of groups x samples, strongest first, corrected for their number."""
    tables = (
        associations(group.astype(int), columns, survival, seed, measured) for group in groups
    )
    return [
        match_of(group, corrected_for(table, len(groups), rank), columns, survival)
        for rank, (group, table) in enumerate(zip(groups, tables, strict=True), 1)
    ]


def match_of(
    group: Booleans, table: pd.DataFrame, columns: Columns, survival: Sequence[str] | None
) -> Match:
    """Put the significant rows of the group's `table` of associations in words."""
    best, outcome = Match(), ""
    for row in _tested_rows(table):
        if row["q"] > LEVEL or (column := columns.get(row["annotation"])) is None:
            continue
        if row["kind"] == "survival":
            found = survival_between(group.astype(int), columns, survival)
            outcome = "" if isinstance(found, str) else _outcome(found, row)
        else:
            best = max([best, *_descriptions(group, column)], key=lambda x: x.correlation)
    return best._replace(survival=outcome)


def _outcome(found: Survival, row: _Row) -> str:
    """A phrase that compares the group's survival with the rest's."""
    rest, group = (x.stated_median for x in found.curves)
    return (
        f"{'longer' if found.excess[1] < 0 else 'shorter'} survival (median {group} against "
        f"{rest}, {_stated_q(row)})"
    )


def _descriptions(group: Booleans, column: Column) -> Iterator[Match]:
    """The ways to describe `group` by one annotation, each with how well it fits."""
    known, name = column.values.notna().to_numpy(), shorten(column.title, 30)
    group, values = group[known], column.values[known]
    if column.is_numeric:
        fit = _correlation(group, values.rank().to_numpy())
        yield Match(f"{'high' if fit > 0 else 'low'} {name}", abs(fit))
        return
    _, codes, levels = Classes.of(values)
    fits = np.array([_correlation(group, codes == code) for code in range(len(levels))])
    # Of two classes that match equally, name the one that the group is, not is not.
    best = int(np.argmax(np.abs(fits) + 1e-6 * np.sign(fits)))
    other_than = "other than " if fits[best] < 0 else ""
    yield Match(f"{name} {other_than}{shorten(levels[best], 30)}", abs(fits[best]))
    inside = np.flatnonzero(2 * np.bincount(codes, group) > np.bincount(codes))
    fit = _correlation(group, np.isin(codes, inside))
    if len(levels) <= _MOST_LEVELS and fit >= max(_CLOSE, abs(fits[best]) + _BETTER):
        yield Match(f"{name} {' + '.join(shorten(levels[x], 20) for x in inside)}", fit)


def _correlation(group: Booleans, values: Floats | Booleans) -> float:
    """The Pearson correlation of membership with `values`; 0 if either is constant."""
    first, second = group - group.mean(), values - values.mean()
    norm = np.linalg.norm(first) * np.linalg.norm(second)
    return float(first @ second / norm) if norm else 0.0
