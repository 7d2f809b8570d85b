"""What the clusters, or one group of samples, match among the annotations: in words."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..agreement import Classes
from ..arrays import Booleans, Floats
from ..groups import LEVEL, corrections_by_rank
from ..metadata.columns import Columns
from ..metadata.types import Column
from ..wording import shorten, stated_p
from .associations import (
    NO_REPLICATES,
    OF_SHARES,
    UNTESTED_TIMES,
    associations,
    corrected_for,
    survival_between,
)
from .survival import Survival

# Below these, a significant effect is too small to name, or to warn of.
_LEAST_EFFECT, _WORRYING_EFFECT = 0.3, 0.5
_CLOSE, _PARTIAL = 0.8, 0.5
# Several classes are named only if they match this much better than one.
_BETTER = 0.1
_MOST_LEVELS = 30
# With so few samples or donors, even a nearly perfect match can be chance.
_FEW, _NEARLY_PERFECT = 12, 0.85
_Row = dict[str, Any]


def describe_match(table: pd.DataFrame) -> str:
    """What the clusters match, by a table of `associate`; "" if there was nothing to test."""
    rows = _measured_rows(table)
    outcomes = [x for x in rows if x["kind"] == "survival" and x["q"] <= LEVEL]
    rows, sentences = [x for x in rows if x["kind"] != "survival"], []
    best = _best_match(rows)
    if best:
        sentences += [f"The clusters best match {_stated(best)}.", best["note"]]
    unproven = max(filter(_is_unproven, rows), key=lambda x: x["effect"], default=None)
    if unproven and not (best and best["effect"] >= unproven["effect"]):
        sentences.append(f"The clusters follow {_stated(unproven)}, but {_why_unproven(unproven)}.")
    for row in outcomes:
        sentences.append(f"Survival differs between the clusters (log-rank {_stated_q(row)}).")
    if not sentences and (weak := next((x for x in rows if x["q"] <= LEVEL), None)):
        sentences += [f"The clusters are weakly associated with {_stated(weak)}.", weak["note"]]
    if sentences or table["effect"].isna().all():
        return " ".join(filter(None, sentences))
    if len(untested := table["annotation"][table["test"].isin(UNTESTED_TIMES)]):
        title = shorten(untested.iloc[0], 30)
        return f"The clusters match none of the annotations that were tested. “{title}” was not."
    return "The clusters match none of the annotations."


def technical_warning(table: pd.DataFrame) -> str:
    """A warning if the clusters follow something technical, or ""."""
    rows = _measured_rows(table)
    best = _best_match(rows)
    for row in rows:
        # A batch can shape these clusters even if there are too few samples to show that it would.
        is_clear = row["q"] <= LEVEL or _is_unproven(row)
        if row["technical"] and (row is best or (is_clear and row["effect"] >= _WORRYING_EFFECT)):
            return (
                f"The clusters follow “{shorten(row['annotation'], 30)}” ({row['effect_measure']} "
                f"{row['effect']:.2f}), which looks technical. Check that before reading biology "
                "into them."
            )
    return ""


def _measured_rows(table: pd.DataFrame) -> list[_Row]:
    """The rows that have an effect, as dicts: pandas is too slow for every slider step."""
    titles = table.columns.tolist()
    rows = (dict(zip(titles, cells, strict=True)) for cells in table.to_numpy())
    return [row for row in rows if not np.isnan(row["effect"])]


def _best_match(rows: list[_Row]) -> _Row | None:
    """The annotation that the clusters follow most clearly, beyond chance."""
    return next((x for x in rows if x["q"] <= LEVEL and x["effect"] >= _LEAST_EFFECT), None)


def _is_unproven(row: _Row) -> bool:
    """Whether the effect is large, but the samples are too few for a test to confirm it."""
    if row["test"] == NO_REPLICATES:
        return bool(row["effect"] >= _LEAST_EFFECT)
    if row["test"].endswith(OF_SHARES):
        return bool(row["q"] > LEVEL and row["effect"] >= _WORRYING_EFFECT)
    # Many small classes have a large effect by chance. Three against three give p = 0.1 at best.
    is_rare = row["p"] < 0.12 or row["n"] <= 4
    is_close = row["n"] <= _FEW and row["effect"] >= _NEARLY_PERFECT
    return bool(row["q"] > LEVEL and is_close and is_rare)


def _why_unproven(row: _Row) -> str:
    if row["test"] == NO_REPLICATES:
        return "there are no replicates to test that on"
    return f"{row['n']} samples are too few to rule out chance"


def _stated(row: _Row) -> str:
    """An annotation's title, with its effect and any q."""
    q = "" if np.isnan(row["q"]) else f", {_stated_q(row)}"
    return f"“{shorten(row['annotation'], 30)}” ({row['effect_measure']} {row['effect']:.2f}{q})"


def _stated_q(row: _Row) -> str:
    return stated_p(row["q"], "q", at_floor=row["at_floor"])


class Match(NamedTuple):
    """A group's best match among the annotations. `what` names it, as in "high age", or is ""."""

    what: str = ""
    correlation: float = 0.0
    survival: str = ""
    caution: str = ""  # why no test confirms `what`

    def __str__(self) -> str:
        verb = "partly matches" if self.correlation >= _PARTIAL else "leans to"
        named = self.what and f"{'matches' if self.correlation >= _CLOSE else verb} {self.what}"
        named += self.caution and f", but {self.caution}"
        return "; ".join(filter(None, (named, self.survival))) or "matches none of your annotations"


def best_matches(
    groups: Booleans,
    columns: Columns,
    survival: Sequence[str] | None = None,
    measured: Sequence[Column] = (),
    seed: int = 0,
) -> list[Match]:
    """The match of each of groups x samples, strongest first, corrected for their number."""
    matches = []
    for group, correction in zip(groups, corrections_by_rank(len(groups)), strict=True):
        table = associations(group.astype(int), columns, survival, seed, measured)
        matches.append(match_of(group, corrected_for(table, correction), columns, survival))
    return matches


def match_of(
    group: Booleans, table: pd.DataFrame, columns: Columns, survival: Sequence[str] | None
) -> Match:
    """Put the clear rows of the group's `table` of associations in words."""
    matches, outcome = [Match()], ""
    for row in _measured_rows(table):
        if (column := columns.get(row["annotation"])) is None:
            continue
        if row["kind"] == "survival" and row["q"] <= LEVEL:
            found = survival_between(group.astype(int), columns, survival)
            outcome = "" if isinstance(found, str) else _outcome(found, row)
        elif row["q"] <= LEVEL:
            matches += _descriptions(group, column)
        elif row["kind"] != "survival" and _is_unproven(row):
            caution = _why_unproven(row)
            matches += [x._replace(caution=caution) for x in _descriptions(group, column)]
    best = max(matches, key=lambda x: (round(x.correlation, 6), not x.caution))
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
    # If two classes match equally, prefer "X" to "other than Y".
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
