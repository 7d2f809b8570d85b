"""Tests of the clusters against every annotation."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, stats
from sklearn.metrics.cluster import contingency_matrix

from ..arrays import Floats, Integers
from ..preparation.summaries import row_moments
from ..result import Result
from ..wording import shorten
from .annotations import holds_categories, is_technical
from .survival import survival_columns, survival_of

LEVEL = 0.05
_N_TABLES = 5000
_MOST_DRAWN_CELLS = 4_000_000
# Below these, a significant effect is too small to name, or to warn of.
_LEAST_EFFECT, _WORRYING_EFFECT = 0.3, 0.5
_Row = dict[str, Any]


class Association(NamedTuple):
    """One row of `associate`."""

    kind: str
    n: int
    test: str
    statistic: float = np.nan
    effect: float = np.nan
    effect_measure: str = ""
    p: float = np.nan


def associate(result: Result, *, survival: Sequence[str] | None = None) -> pd.DataFrame:
    """Test the clusters against every annotation, best match first.

    A categorical annotation gets Pearson's chi-squared test; where too many expected counts are
    under 5, Fisher's exact test or, beyond 2 x 2, random tables with the same margins. A numeric
    one gets the Kruskal-Wallis test. Objects without a cluster or a value are left out. Raw counts
    add the annotation "library size", and data with gaps "share missing".

    Parameters
    ----------
    result : Result
    survival : (str, str), optional
        A time and an event annotation. The time then gets the log-rank test. By default they are
        taken if their titles plainly say so, as "os_months" and "os_event" do; () takes none.

    Returns
    -------
    DataFrame
        A row for each annotation: `annotation`, `kind`, `n`, `test`, `statistic`, `effect` (from 0
        to 1), `effect_measure`, `p`, `q` (Benjamini-Hochberg), and whether it looks `technical`.
        Where there can be no test, `test` says why and the numbers are NaN.
    """
    given = result.prepared.objects.annotations.rename(columns=str)
    columns = [*given.items(), *(x for x in _measured(result).items() if x[0] not in given)]
    rows = [_test(column, result.labels, result.settings.seed) for _, column in columns]
    titles = [str(title) for title, _ in columns]
    try:
        if pair := survival_columns(given) if survival is None else survival:
            found = survival_of(result, pair)
            n, test = sum(x.n_samples for x in found.curves), f"log-rank, with {found.event}"
            effect = min(1, found.statistic / sum(x.n_events for x in found.curves)) ** 0.5
            rows[titles.index(found.time)] = Association(
                "survival", n, test, found.statistic, effect, "√(χ² / events)", found.p_value
            )
    except ValueError:
        if survival is not None:  # A pair that was only guessed is no reason to fail.
            raise
    table = pd.DataFrame(rows, columns=Association._fields).astype({"p": float, "effect": float})
    table.insert(0, "annotation", titles)
    tested = table["p"].dropna()
    table["q"] = pd.Series(stats.false_discovery_control(tested), tested.index, dtype=float)
    table["technical"] = np.array([is_technical(title) for title in titles], dtype=bool)
    is_significant = table["q"] <= LEVEL
    # Survival's effect is cut off at 1, so it loses a tie with a class that matches perfectly.
    is_survival = table["test"].astype(str).str.startswith("log-rank") & is_significant
    effect = table["effect"].round(6) * is_significant
    order = np.lexsort((table["p"], is_survival, -effect, table["p"].isna()))
    return table.iloc[order].reset_index(drop=True)


def describe_match(associations: pd.DataFrame) -> str:
    """A sentence on the best match; "" if there was nothing to test."""
    rows = _tested_rows(associations)
    if not (best := _best_match(rows)):
        return "The clusters match none of the annotations." if rows else ""
    return (
        f"The clusters best match “{shorten(best['annotation'], 30)}” ({best['effect_measure']} "
        f"{best['effect']:.2f}, q = {best['q']:.2g})."
    )


def technical_warning(associations: pd.DataFrame) -> str:
    """A warning if the clusters follow something technical, or ""."""
    rows = _tested_rows(associations)
    best = _best_match(rows)
    for row in rows:
        if row["technical"] and (row is best or _is_match(row, _WORRYING_EFFECT)):
            return (
                f"The clusters follow “{shorten(row['annotation'], 30)}” ({row['effect_measure']} "
                f"{row['effect']:.2f}), which looks technical. Check that before reading biology "
                "into them."
            )
    return ""


def _tested_rows(associations: pd.DataFrame) -> list[_Row]:
    """Plain rows, since pandas is too slow for a sentence that every slider step renews."""
    titles = associations.columns.tolist()
    rows = (dict(zip(titles, cells, strict=True)) for cells in associations.to_numpy())
    return [row for row in rows if not np.isnan(row["p"])]


def _best_match(rows: list[_Row]) -> _Row | None:
    """The annotation that the clusters follow most clearly."""
    return next((row for row in rows if _is_match(row, _LEAST_EFFECT)), None)


def _is_match(row: _Row, least: float) -> bool:
    """Significant and not slight; or all but perfect, since a few samples never are significant."""
    effect = row["effect"]
    return bool((row["q"] <= LEVEL and effect >= least) or (effect >= 0.85 and row["p"] <= 0.1))


def _measured(result: Result) -> pd.DataFrame:
    """Technical properties of each object that the values themselves show."""
    prepared, columns = result.prepared, {}
    if not prepared.of_samples:
        return pd.DataFrame()
    rows, values, kind = (
        prepared.objects.indices,
        result.dataset.values,
        prepared.cleaned.recipe.kind,
    )
    if kind and kind.name.startswith("raw counts"):
        totals = values.sum(axis=1) if sparse.issparse(values) else np.nansum(values, axis=1)
        columns["library size"] = totals[rows]
    if prepared.column_summary[2].min() < len(rows):
        cleaned = prepared.cleaned.values
        n_missing = cleaned.shape[1] - row_moments(cleaned).counts[rows]
        columns["share missing"] = n_missing / cleaned.shape[1]
    return pd.DataFrame(columns)


def _test(column: pd.Series, labels: Integers, seed: int) -> Association:
    used = column.notna().to_numpy() & (labels >= 0)
    is_measured = column.name in ("library size", "share missing")
    kind = "categorical" if holds_categories(column) and not is_measured else "numeric"
    column, labels, n = column[used], labels[used], int(used.sum())
    if column.nunique() < 2:
        return Association(kind, n, "none: it has one value")
    if not 1 < len(np.unique(labels)) < n:
        return Association(kind, n, "none: there are no clusters to compare")
    if kind == "numeric":
        return _kruskal_wallis(column.to_numpy(float), labels)
    if column.nunique() == n:
        return Association(kind, n, "none: each has its own value")
    return _independence(contingency_matrix(labels, pd.factorize(column)[0]), seed)


def _kruskal_wallis(values: Floats, labels: Integers) -> Association:
    statistic, p_value = stats.kruskal(*(values[labels == label] for label in np.unique(labels)))
    effect = (max(statistic, 0) / (len(values) - 1)) ** 0.5
    return Association(
        "numeric", len(values), "Kruskal-Wallis", statistic, effect, "epsilon", p_value
    )


def _independence(table: Integers, seed: int) -> Association:
    statistic, p_value, _, expected = stats.chi2_contingency(table, correction=False)
    test, effect = "chi-squared", (statistic / table.sum() / (min(table.shape) - 1)) ** 0.5
    if expected.min() < 1 or np.mean(expected < 5) > 0.2:  # Cochran's rule.
        if table.shape == (2, 2):
            test, p_value = "Fisher's exact", stats.fisher_exact(table).pvalue
        else:
            count = int(np.clip(_MOST_DRAWN_CELLS // table.size, 200, _N_TABLES))
            margins = table.sum(axis=1), table.sum(axis=0)
            drawn = stats.random_table(*margins, seed=seed).rvs(count - 1)
            null = ((drawn - expected) ** 2 / expected).sum(axis=(1, 2))
            n_beyond = int((null >= statistic * (1 - 1e-9)).sum())
            test, p_value = "chi-squared, by random tables", (1 + n_beyond) / count
    return Association(
        "categorical", int(table.sum()), test, statistic, effect, "Cramér's V", p_value
    )
