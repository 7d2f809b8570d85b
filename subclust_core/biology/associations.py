"""Tests of the clusters, or of one group against the rest, against every annotation."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from .. import scikit_learn
from ..arrays import Floats, Integers, evenly_spaced
from ..dataset import Dataset
from ..errors import RefusalError, check_integer
from ..groups import LEVEL, members_of
from ..metadata.columns import EVENT_ROLES, Columns
from ..metadata.endpoints import endpoint_of, plain_choice
from ..metadata.types import Column, Guess, as_numbers
from ..preparation.expressed import Expressed
from ..preparation.quality import total_counts
from ..preparation.summaries import ABOVE_ZERO, count_reaching
from ..result import Result
from ..wording import LEAST_P
from .donors import Composition
from .survival import Survival, compare_survival, shuffled_p

_N_TABLES = 5000
_MOST_DRAWN_CELLS = 4_000_000
_MOST_SHUFFLED = 12  # With so few values, the chi-squared curve can give too small a p.
OF_SHARES = "F-tests of the clusters' shares"
_NO_EVENT, _ANOTHER_TIME = "none: it needs its event", "none: another time is used"
UNTESTED_TIMES = _NO_EVENT, _ANOTHER_TIME
NO_REPLICATES = "none: there are no replicates"

_MOST_CELLS = 200
# A gene is specific to a cluster if its detection rate there is this much higher than in another.
_CLEARLY_MORE = 0.3


class Association(NamedTuple):
    """One row of `associate`."""

    kind: str
    n: int
    test: str
    statistic: float = np.nan
    effect: float = np.nan
    effect_measure: str = ""
    p: float = np.nan
    at_floor: bool = False
    note: str = ""


def associate(
    result: Result, *, survival: Sequence[str] | None = None, group: Any = None, n_groups: int = 1
) -> pd.DataFrame:
    """Test the clusters, or one group against the rest, against every annotation, best match first.

    A categorical annotation gets Pearson's chi-squared test; where too many expected counts are
    under 5, Fisher's exact test or, beyond 2 x 2, random tables with the same margins. A numeric
    one gets the Kruskal-Wallis test, and a survival time the log-rank test. Types and roles are
    those of `Dataset.describe_annotations`. Objects without a cluster or a value are left out. Raw
    counts add the annotation "library size", and data with gaps "share missing".

    A fact about donors or samples is tested over those units, and `n` counts them. Where their
    cells are spread over the clusters, F-tests compare each cluster's share between the units,
    within donors if they are paired. Without replicates there is an effect but no p-value.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`. The annotations are those of its dataset.
    survival : (str, str), optional
        The titles of a time annotation and an event annotation. By default a pair is used if its
        titles plainly belong together, as "os_months" and "os_event" do. A time alone is given its
        event, and `()` turns the test off.
    group : Group, int or array-like, optional
        Test this group against the rest: any group, a cluster's number, or row numbers or a Boolean
        mask over `result.labels`. By default all the clusters are compared.
    n_groups : int, default=1
        How many groups you are testing in this way. `q` is multiplied by it (Bonferroni).

    Returns
    -------
    DataFrame
        A row for each annotation: `annotation`, `kind`, `n`, `test`, `statistic`, `effect` (from 0
        to 1), `effect_measure`, `p`, `q` (Benjamini-Hochberg), and whether it looks `technical`.
        `at_floor` marks a p that is only an upper bound, and `note` has any doubt or question.
        Where there can be no test, `test` says why and `p` is NaN.

    Examples
    --------
    >>> from subclust_core import analyse, associate, load_sample
    >>> table = associate(analyse(load_sample("penguins")))
    >>> table.loc[0, ["annotation", "test"]].tolist()
    ['species', 'chi-squared']
    """
    labels = result.labels
    if group is not None:
        labels = np.isin(np.arange(len(labels)), members_of(result, group)).astype(int)
    prepared, columns = result.prepared, result.prepared.objects.columns
    measured = measured_columns(result.dataset, prepared.expressed) if prepared.of_samples else []
    table = associations(labels, columns, survival, result.settings.seed, measured)
    by_title = {column.title: column for column in (*columns.values(), *measured)}
    for row in table.index[table["technical"] & (table["kind"] == "numeric") & (table["p"] <= 0.1)]:
        if differs_by_cell_type(
            result, labels, by_title[table["annotation"][row]].values.to_numpy()
        ):
            note = "Each side has genes of its own, so this is more likely a trait of cell types."
            table.loc[row, ["technical", "note"]] = False, note
    return corrected_for(table, check_integer("n_groups", n_groups, 1))


def associations(
    labels: Integers,
    columns: Columns,
    survival: Sequence[str] | None,
    seed: int,
    measured: Sequence[Column] = (),
) -> pd.DataFrame:
    """The table of `associate`, for any labels."""
    tested = [*columns.values(), *measured]
    rows = {x.title: _test(x, labels, columns, seed) for x in tested}
    found = survival_between(labels, columns, survival)
    for column in columns.with_role("time"):  # A rank test would take censored times for deaths.
        why = found if isinstance(found, str) else ""
        test = _NO_EVENT if isinstance(found, str) else _ANOTHER_TIME
        rows[column.title] = Association("survival", 0, test, note=why)
    for column in columns.with_role(*EVENT_ROLES):  # Who had the event depends on the follow-up.
        rows[column.title] = Association("event", 0, "none: it is tested with its time")
    if not isinstance(found, str):
        chosen, *joined = found.endpoint.time_titles
        rows[chosen] = _log_rank(found)
        rows |= {x: Association("survival", 0, f"none: joined to {chosen}") for x in joined}
    table = pd.DataFrame(list(rows.values()), columns=Association._fields)
    table = table.astype({"p": float, "effect": float, "at_floor": bool})
    table.insert(0, "annotation", list(rows))
    table["at_floor"] |= table["p"] < LEAST_P
    table["p"] = table["p"].clip(lower=LEAST_P)
    p_values = table["p"].dropna()
    table["q"] = pd.Series(
        scipy.stats.false_discovery_control(p_values), p_values.index, dtype=float
    )
    table["technical"] = np.array([x.is_technical for x in tested], dtype=bool)
    table = table[[*table.columns.drop(["at_floor", "note"]), "at_floor", "note"]]
    is_significant = table["q"] <= LEVEL
    # Survival's effect is cut off at 1, so it loses a tie with a class that matches perfectly.
    is_survival = (table["kind"] == "survival") & is_significant
    effect = table["effect"].round(6) * is_significant
    order = np.lexsort((table["p"], is_survival, -effect, table["p"].isna()))
    return table.iloc[order].reset_index(drop=True)


def corrected_for(table: pd.DataFrame, n_groups: float) -> pd.DataFrame:
    """`table`, with `q` corrected for testing `n_groups` groups (Bonferroni)."""
    return table.assign(q=(table["q"] * n_groups).clip(upper=1))


def survival_between(
    labels: Integers, columns: Columns, titles: Sequence[str] | None
) -> Survival | str:
    """Compare the groups' survival, or return why not: "" if there is no time and event.

    Columns that were named, and not guessed, raise a RefusalError if they cannot be used.
    """
    chosen, question = plain_choice(columns) if titles is None else (titles, "")
    try:
        return compare_survival(endpoint_of(columns, chosen), labels) if chosen else question
    except RefusalError as error:
        if titles is not None:
            raise
        return str(error)


def _log_rank(found: Survival) -> Association:
    n_samples, n_events = np.sum([(x.n_samples, x.n_events) for x in found.curves], axis=0)
    return Association(
        "survival",
        n_samples,
        f"log-rank, with {found.endpoint.event_title}",
        found.statistic,
        min(1, found.statistic / n_events) ** 0.5,
        "√(χ² / events)",
        found.p_value,
        found.at_floor,
        note=" ".join(
            [f"The event is {found.endpoint.event_title} = {found.endpoint.meaning}.", *found.notes]
        ),
    )


def _test(column: Column, labels: Integers, columns: Columns, seed: int) -> Association:
    """The test that suits the column's type, with a note if a doubt about that type matters."""
    found = _test_over_units(column, labels, columns, seed)
    if column.type.doubt:
        kind = column.type._replace(value="categorical" if column.is_numeric else "numeric")
        other = _test_over_units(column._replace(type=kind), labels, columns, seed)
        if (other.p <= LEVEL) != (found.p <= LEVEL):
            return found._replace(note=f"{found.note} {column.type_doubt}".strip())
    return found


def _test_over_units(column: Column, labels: Integers, columns: Columns, seed: int) -> Association:
    """Test over the rows, or over donors or samples if the column describes those."""
    kind, used = column.type.value, column.values.notna().to_numpy() & (labels >= 0)
    units = columns.units_of(column)
    composition = units and Composition(units, labels, used)
    if not (units and composition and composition.has_repeats):
        return _test_as(kind, column.values[used], labels[used], seed)
    numbers = as_numbers(column.values) if column.is_numeric else column.values
    values = composition.values(numbers, are_numeric=column.is_numeric)
    has_replicates = values.nunique() < len(values) or (column.is_numeric and len(values) > 2)
    if has_replicates and not (columns.are_cells and composition.are_spread):
        return _test_as(kind, values, composition.labels, seed)._replace(note=composition.note)
    of_rows = _test_as(kind, column.values[used], labels[used], seed)
    if np.isnan(of_rows.p):
        return of_rows
    statistic, p_value = composition.compare_shares(values, are_numeric=column.is_numeric)
    found = of_rows._replace(n=len(values), statistic=statistic, p=p_value, at_floor=False)
    if np.isnan(p_value):
        why = f"too few values have more than one “{units.title}”"
        if units.title == column.title:
            why = "no other column names the samples"
        rows = "a sample's cells" if columns.are_cells else "a donor's samples"
        note = f"There is no p-value: {rows} are not independent, and {why}."
        return found._replace(test=NO_REPLICATES, note=note)
    paired = "paired " if composition.are_paired else ""
    note = f"Tested over {len(values):,} samples, {paired}by “{units.title}”."
    return found._replace(test=paired + OF_SHARES, note=note)


def _test_as(kind: str, values: pd.Series, labels: Integers, seed: int) -> Association:
    n = len(values)
    if values.nunique() < 2:
        return Association(kind, n, "none: it has one value")
    if not 1 < len(np.unique(labels)) < n:
        return Association(kind, n, "none: there are no clusters to compare")
    if kind == "numeric":
        return _kruskal_wallis(as_numbers(values).to_numpy(), labels)
    if values.nunique() == n:
        return Association(kind, n, "none: each has its own value")
    return _independence(
        scikit_learn.metrics.cluster.contingency_matrix(labels, pd.factorize(values)[0]), seed
    )


def _kruskal_wallis(values: Floats, labels: Integers) -> Association:
    statistic, p_value = scipy.stats.kruskal(
        *(values[labels == label] for label in np.unique(labels))
    )
    effect = (max(statistic, 0) / (len(values) - 1)) ** 0.5
    test, at_floor = "Kruskal-Wallis", False
    if p_value <= LEVEL and len(values) <= _MOST_SHUFFLED:
        test = "Kruskal-Wallis, by shuffling"
        ranks = scipy.stats.rankdata(values)
        p_value, at_floor = shuffled_p(ranks, np.full_like(ranks, ranks.mean()), labels)
    return Association(
        "numeric", len(values), test, statistic, effect, "epsilon", p_value, at_floor
    )


def _independence(table: Integers, seed: int) -> Association:
    statistic, p_value, _, expected = scipy.stats.chi2_contingency(table, correction=False)
    test, effect = "chi-squared", (statistic / table.sum() / (min(table.shape) - 1)) ** 0.5
    at_floor = False
    if expected.min() < 1 or np.mean(expected < 5) > 0.2:  # Cochran's rule.
        if table.shape == (2, 2):
            test, p_value = "Fisher's exact", scipy.stats.fisher_exact(table).pvalue
        else:
            count = int(np.clip(_MOST_DRAWN_CELLS // table.size, 200, _N_TABLES))
            margins = table.sum(axis=1), table.sum(axis=0)
            drawn = scipy.stats.random_table(*margins, seed=seed).rvs(count - 1)
            null = ((drawn - expected) ** 2 / expected).sum(axis=(1, 2))
            n_beyond = int((null >= statistic * (1 - 1e-9)).sum())
            test, p_value = "chi-squared, by random tables", (1 + n_beyond) / count
            at_floor = not n_beyond
    return Association(
        "categorical", int(table.sum()), test, statistic, effect, "Cramér's V", p_value, at_floor
    )


def measured_columns(dataset: Dataset, expressed: Expressed) -> list[Column]:
    """The "library size" of raw counts, and the "share missing" of data with gaps."""
    values, normalised, measured = dataset.values, expressed.measured.matrix, {}
    if dataset.value_kind.are_counts:
        measured["library size"] = total_counts(values)[expressed.rows]
    if isinstance(normalised, np.ndarray):
        missing = np.isnan(normalised).mean(axis=1)
        measured |= {"share missing": missing} if missing.any() else {}
    return [
        Column(title, pd.Series(x, name=title), Guess("numeric", ""), Guess("technical", ""))
        for title, x in measured.items()
        if title not in dataset.object_columns
    ]


def differs_by_cell_type(result: Result, labels: Integers, values: Floats) -> bool:
    """Whether groups of single cells that differ in `values` also each have genes of their own.

    Cell types differ in how much RNA they hold, so depth follows them without being their cause.
    Fewer reads can only lose genes: a shallow copy of a type detects none more often than it does.
    """
    prepared = result.prepared
    if not (prepared.of_samples and result.dataset.expression and prepared.cleaned.is_mostly_zeros):
        return False
    groups = []
    for label in np.unique(labels[(labels >= 0) & np.isfinite(values)]):
        rows = np.flatnonzero((labels == label) & np.isfinite(values))
        rows = rows[evenly_spaced(len(rows), _MOST_CELLS)]
        cells = prepared.expressed.measured.matrix[rows]
        quartiles = np.quantile(values[rows], [0.25, 0.75])
        groups.append((quartiles, count_reaching(cells, ABOVE_ZERO) / len(rows)))
    return all(
        min((detected - other).max(), (other - detected).max()) >= _CLEARLY_MORE
        for ((low, high), detected), ((other_low, other_high), other) in combinations(groups, 2)
        if low > other_high or other_low > high
    )
