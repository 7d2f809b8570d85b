"""The role of each column: names, values, a categorical feature, an annotation, or skipped.

Text is an annotation unless it stands amid the features. For each column of numbers, a table of
evidence is weighed: positive for an annotation, and negative for values.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Booleans, Floats, evenly_spaced
from ...dataset import Doubt
from ...errors import DataError
from ...metadata.symbols import are_symbols
from ...metadata.types import Guess
from ...wording import listed
from .. import vocabulary
from ..options import Findings, ReadOptions
from ..tables.cells import is_number
from ..tables.table import Table
from .families import feature_columns, sample_columns

FOLD_CHANGES = "fold changes"
"""The value of the option `matrix` that reads the fold changes in a table of test results."""

# With less evidence than this either way, the user is asked.
_SURE = 0.5
_MOST_LEVELS, _MOST_CLASSES, _MOST_CODES = 20, 50, 6
_MOST_COMPARED, _MOST_ANNOTATIONS = 3000, 200
_LEAST_PANEL = 8
_MOST_AMID, _MOST_BESIDE = 3, 20
_ROWS_WEIGHED = 400
_ORDINARY_WORD = re.compile(r"[A-Z]?[a-z]{2,}([\W_].*|[A-Z][A-Za-z]+)?|.+ [A-Za-z]?[a-z]{2,}.*")
_WORD_WITH_DIGIT = re.compile(r"\S*\d\S*")
_CODE_NAME = re.compile(r"[A-Za-z]\S*\d\S*|[A-Z]{2}\S*")

Evidence = dict[str, np.ndarray | float]


class _Panel(NamedTuple):
    """What the titles say about a table whose samples are the rows."""

    has_genes: bool
    """Whether most of the titles are known genes."""
    has_one_assay: bool
    """Whether they are known genes, or many codes such as IL-6: then all are measured alike."""

    @classmethod
    def of(cls, titles: list[str]) -> "_Panel":
        tried = [titles[at] for at in evenly_spaced(len(titles), 1000)]
        tried = [title for title in tried if not vocabulary.is_fact_about_sample(title)]
        n_symbols = are_symbols([title.upper() for title in tried if len(title) > 2]).sum()
        has_genes = vocabulary.share_of_genes(tried) >= 0.5 or bool(
            n_symbols >= max(3, len(tried) / 2)
        )
        n_codes = sum(bool(_CODE_NAME.fullmatch(title)) for title in tried)
        return cls(has_genes, has_genes or n_codes >= max(_LEAST_PANEL, 0.7 * len(tried)))


def assign_roles(
    table: Table, id_column: int | None, objects: str, options: ReadOptions, findings: Findings
) -> list[str]:
    """Settle each column's role, once the table's orientation is known."""
    titles, empty = table.titles, _empty_columns(table, id_column)
    roles = dict.fromkeys(empty, "skipped")
    if id_column is not None:
        roles[id_column] = "names"
    free = [column for column in range(len(titles)) if column not in roles]
    texts = [column for column in free if table.kinds[column] == "text"]
    numbers = [column for column in free if table.kinds[column] != "text"]

    guesses: dict[int, Guess] = {}
    if options.annotation_columns is not None:
        annotated = set(columns_titled(options.annotation_columns, titles, "annotation_columns"))
    else:
        guesses = _guess_roles(table, numbers, objects, options, findings)
        annotated = {column for column, guess in guesses.items() if guess.value == "annotation"}
    measured = [column for column in numbers if column not in annotated]
    categorical = _categorical(table, texts, measured, objects, options)
    roles = dict.fromkeys(categorical, "categorical") | roles
    roles = dict.fromkeys([*annotated, *texts], "annotation") | roles
    if measured and findings.used.get("matrix") != FOLD_CHANGES:
        unwanted = _other_quantities(table, measured, objects, options, findings)
        role = "annotation" if len(unwanted) <= _MOST_ANNOTATIONS else "skipped"
        roles = dict.fromkeys(unwanted, role) | roles

    settled = [roles.get(column, "values") for column in range(len(titles))]
    if not {"values", "categorical"}.intersection(settled):
        raise DataError(
            "Every column is a name or an annotation. Leave at least one for the values."
        )
    _report(titles, settled, guesses, findings)
    if named := [titles[column] for column in empty if table.given_titles[column]]:
        findings.notes.append(
            f"Dropped columns that are empty or only number the rows: {listed(named)}."
        )
    return settled


def _report(
    titles: list[str], roles: list[str], guesses: dict[int, Guess], findings: Findings
) -> None:
    for option, role, verb in (
        ("annotation_columns", "annotation", "Kept as annotations, not values:"),
        ("categorical", "categorical", "Took as categorical features:"),
    ):
        findings.used[option] = [x for x, each in zip(titles, roles, strict=True) if each == role]
        if findings.used[option]:
            findings.notes.append(f"{verb} {listed(findings.used[option])}.")
    by_reason, doubtful = defaultdict(list), defaultdict(list)
    for column, guess in guesses.items():
        if guess.value == "annotation":
            by_reason[guess.reason].append(titles[column])
        if guess.doubt:
            doubtful[guess.value].append(titles[column])
    for reason, these in by_reason.items():
        findings.notes.append(f"Took the numbers of {listed(these)} for annotations: {reason}.")
    annotations = findings.used["annotation_columns"]
    if these := doubtful["values"]:
        message = f"These were read as features, but may describe the samples: {listed(these)}."
        mended = (*annotations, *these)
        findings.doubts.append(Doubt(message, "They are annotations", "annotation_columns", mended))
    if these := doubtful["annotation"]:
        message = f"These were taken to describe the samples, but may be features: {listed(these)}."
        mended = tuple(title for title in annotations if title not in these)
        findings.doubts.append(Doubt(message, "They are features", "annotation_columns", mended))


def _guess_roles(
    table: Table, columns: list[int], objects: str, options: ReadOptions, findings: Findings
) -> dict[int, Guess]:
    """Weigh the evidence on the `columns` of numbers. Those that are clearly values are omitted."""
    titles = [table.titles[column] for column in columns]
    values = table.matrix(columns)[evenly_spaced(len(table), _ROWS_WEIGHED)]
    if objects == "rows":
        evidence = _describes_samples(titles, values)
    else:
        evidence = _describes_genes(titles, values, options, findings)
    weights = pd.DataFrame(evidence, index=columns, dtype=float)
    totals = weights.sum(axis=1)
    if (totals > 0).all():  # Some of them must be the values.
        return {}
    return {
        column: Guess(
            "annotation" if total > 0 else "values",
            weights.loc[column].idxmax(),
            "there is little to go by" if abs(total) < _SURE else "",
        )
        for column, total in totals[totals > -_SURE].items()
    }


def _describes_samples(titles: list[str], values: Floats) -> Evidence:
    """Evidence that columns are facts about the samples, where the samples are the rows."""
    panel = _Panel.of(titles)
    is_whole = (np.nan_to_num(values, posinf=0, neginf=0) % 1).sum(axis=0) == 0
    is_class = _titled(titles, vocabulary.is_class)
    is_id = _titled(titles, vocabulary.is_id) & is_whole
    is_id |= _titled(titles, vocabulary.names_samples)
    evidence: Evidence = {
        "the title names a class": 6 * is_class,
        "the title names an id": 6 * is_id,
        "the title names a date or a quality check": 6 * _titled(titles, vocabulary.is_bookkeeping),
        "most columns are features": -2.25,
    }
    if not panel.has_one_assay:
        return evidence
    is_fact = _titled(titles, vocabulary.is_fact_about_sample)
    is_gene = are_symbols(titles) | _titled(titles, vocabulary.is_gene_id)
    is_gene |= are_symbols(list(map(str.upper, titles))) & ~is_fact
    has_digit = _titled(titles, _WORD_WITH_DIGIT.fullmatch)
    is_word = _rare(_titled(titles, _ORDINARY_WORD.fullmatch) & ~has_digit, among=~is_fact)
    n_distinct = (np.diff(np.sort(values, axis=0), axis=0) > 0).sum(axis=0) + 1
    are_codes = is_whole & (n_distinct > 1) & (n_distinct <= min(_MOST_CODES, len(values) / 2))
    is_amid_genes = (np.cumsum(is_gene) > 0) & (np.cumsum(is_gene[::-1])[::-1] > 0)
    is_suspect = (is_word | panel.has_genes) & ~is_gene
    # Many unknown titles together are genes too, under former names or of another species.
    for is_in_part, most in ((is_amid_genes, _MOST_AMID), (~is_amid_genes, _MOST_BESIDE)):
        if (is_suspect & is_in_part & ~is_fact & ~has_digit).sum() > most:
            is_suspect &= ~is_in_part
    are_codes = is_suspect & _rare(are_codes, among=~is_suspect)
    is_whole = is_suspect & _rare(is_whole, among=~is_suspect)
    return evidence | {
        "the title names a fact about samples": 3.5 * is_fact,
        "they are a few codes, unlike the other columns' values": 1.5 * are_codes,
        "they are whole, unlike the other columns' values": 1 * is_whole,
        "the title is an ordinary word among genes' names": 1 * (is_suspect & is_word),
        "most other titles are known genes, but this is none": 1 * (is_suspect & panel.has_genes),
        "the column stands amid genes": -0.5 * is_amid_genes,
        "the title has a number, as genes' names do": -3.5 * (has_digit & ~is_fact),
        "the title is a known gene": -10 * is_gene,
    }


def _rare(flags: Booleans, among: Booleans) -> Booleans:
    """`flags`, if they mark few of the columns `among`; otherwise they tell nothing apart."""
    return flags & (flags[among].sum() <= 0.25 * among.sum())


def _describes_genes(
    titles: list[str], values: Floats, options: ReadOptions, findings: Findings
) -> Evidence:
    """Evidence that columns are facts about the genes, where the samples are the columns."""
    is_class = [
        title.lower() in ("class", "cluster", "label") and holds_classes(column)
        for title, column in zip(titles, values.T, strict=True)
    ]
    results = vocabulary.ResultTitles.of(titles)
    if results.has_no_samples:
        _check_test_results(results, titles, options, findings)
    changes = [] if results.has_no_samples else results.fold_changes
    is_gene_fact = _titled(titles, lambda x: vocabulary.describes_gene(x) or x.lower() == "id")
    return {
        "the title describes a gene": 6 * is_gene_fact,
        "the title names a summary of the samples": 6
        * _titled(titles, vocabulary.summarises_samples),
        "they are the genes' classes": 6 * np.array(is_class, bool),
        "the title names the result of a test": 6 * np.isin(titles, results.statistics),
        "the title names a fold change": 6 * np.isin(titles, changes),
        "most columns are samples": -1,
    }


def _check_test_results(
    results: vocabulary.ResultTitles, titles: list[str], options: ReadOptions, findings: Findings
) -> None:
    """Refuse test results that have no samples, unless they compare several contrasts."""
    changes = results.fold_changes
    is_asked = options.matrix == FOLD_CHANGES and bool(changes)
    if results.are_refused and not is_asked:
        option = f"matrix={FOLD_CHANGES!r}" if changes else "annotation_columns"
        findings.choices["matrix"] = [FOLD_CHANGES] if changes else []
        raise DataError(
            f"The table holds the results of a test ({listed(titles, 4)}), but no samples. Open "
            "the table of counts or expression values that was tested. To read this one anyway, "
            f"use the option {option}."
        )
    if is_asked or results.statistics or len(changes) < 3:
        findings.choose("matrix", None, [FOLD_CHANGES])
        if not is_asked:
            message = (
                f"The table has no samples: its fold changes, {listed(changes, 4)}, were read in "
                "their place. To cluster samples, open the table of values that was tested."
            )
            findings.doubts.append(Doubt(message, "Use the fold changes", "matrix", FOLD_CHANGES))


def _titled(titles: Sequence[str], test: Callable[[str], object]) -> Booleans:
    return np.array([bool(test(title)) for title in titles], bool)


def _other_quantities(
    table: Table, columns: list[int], objects: str, options: ReadOptions, findings: Findings
) -> list[int]:
    """Those of `columns` that hold another quantity than the one that is read."""
    titles = [table.titles[column] for column in columns]
    if objects == "rows":
        chosen = feature_columns(titles, options, findings)
    else:
        values = table.matrix(columns)[evenly_spaced(len(table), _MOST_COMPARED)]
        aliases = [f"column {column + 1}" for column in columns]
        chosen = sample_columns(titles, values, aliases, options, findings)
    return [int(column) for column in np.delete(columns, chosen)]


def _categorical(
    table: Table, texts: list[int], measured: list[int], objects: str, options: ReadOptions
) -> list[int]:
    """The columns that are categorical features."""
    titles = table.titles
    if options.categorical and objects != "rows":
        raise DataError(
            "Columns can only be categorical features when the samples are the rows. For an "
            "annotation of the samples, use the option treat: --treat TITLE=categorical."
        )
    if options.categorical is not None:
        return columns_titled(options.categorical, titles, "categorical")
    if objects != "rows" or not (texts and measured):
        return []
    panel = _Panel.of([titles[column] for column in measured])

    def could_be_feature(column: int) -> bool:
        title = titles[column]
        tests = vocabulary.is_class, vocabulary.names_samples, vocabulary.is_bookkeeping
        if any(test(title) for test in tests) or title in (options.annotation_columns or ()):
            return False
        if panel.has_genes or (panel.has_one_assay and vocabulary.is_fact_about_sample(title)):
            return False
        # Numbers that were stored as text or as categories are labels, such as those of clusters.
        levels = table.column(column).dropna().unique()
        return len(levels) <= _MOST_LEVELS and not all(is_number(str(x)) for x in levels)

    candidates = list(filter(could_be_feature, texts))
    # Annotations stand in a block at one side. Text amid the numbers marks mixed features.
    return candidates if any(measured[0] < column < measured[-1] for column in candidates) else []


def _empty_columns(table: Table, id_column: int | None) -> list[int]:
    """The columns that are empty, or only number the rows before their names.

    An empty column that has a title and stands among the values is a failed sample, and is kept.
    """
    counters = [0] if id_column and counts_rows(table, 0) else []
    numbers = (at for at, kind in enumerate(table.kinds) if kind == "number")
    start = next((at for at in numbers if at not in (id_column, *counters)), len(table.kinds))
    blank = (at for at, kind in enumerate(table.kinds) if kind == "blank" and at != id_column)
    return [at for at in blank if at < start or not table.given_titles[at]] + counters


def counts_rows(table: Table, column: int) -> bool:
    """Whether a column counts the rows from 0 or 1."""
    cells = table.texts(column)[:_ROWS_WEIGHED]
    return any(cells == [str(at + start) for at in range(len(cells))] for start in (0, 1))


def holds_classes(numbers: Floats) -> bool:
    """Whether `numbers` could be the codes of classes, rather than a sample's measurements."""
    n_distinct = len(np.unique(numbers[np.isfinite(numbers)]))
    return n_distinct <= min(_MOST_CLASSES, max(3, len(numbers) / 2))


def columns_titled(wanted: Sequence[str], titles: list[str], option: str) -> list[int]:
    """The positions of the columns that an option names."""
    chosen = set(wanted)
    if unknown := sorted(chosen - set(titles)):
        raise DataError(f"{option} names {listed(unknown)}, but the columns are {listed(titles)}.")
    return [column for column, title in enumerate(titles) if title in chosen]
