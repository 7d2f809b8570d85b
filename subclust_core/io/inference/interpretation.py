"""The one pass that turns a typed table into a dataset, whichever reader it came from.

It settles, in this order: the column of names, a long or a wide layout, which way round the table
lies, the role of each column, and the role of each row. An option overrides each guess.
"""

from dataclasses import replace
from itertools import takewhile

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...dataset import Dataset, Doubt
from ...errors import DataError
from ...wording import counted, listed, numbered_repeats
from .. import vocabulary
from ..options import Findings, ReadOptions
from ..tables.cells import Cell, annotation_column, text_of
from ..tables.layout import are_whole_and_distinct, is_numbering
from ..tables.table import Table
from .column_roles import assign_roles, columns_titled, counts_rows
from .long_tables import as_long_table
from .orientation import guess_objects

_ROWS_TRIED = 400
_LEAST_IDS = 50
_MOST_CLASSES = 30
_MOST_FLAGGED = 20  # More numbers in brackets than this are a way of writing, and not flags.


def interpret(table: Table, options: ReadOptions, findings: Findings) -> Dataset:
    """Infer whatever `options` and the table's format leave open, and build the dataset."""
    options = options.with_defaults_from(**table.declared)
    if options.matrix in findings.choices.get("matrix", ()):  # It chose this table among several.
        options = replace(options, matrix=None)
    findings.choices["columns"] = table.titles
    findings.used["annotation_columns"] = list(options.annotation_columns or ())
    id_column = _id_column(table, options, findings)
    _ask_about_signs(table, options, findings)
    if long := as_long_table(table, options, findings):
        dataset, value_column = long
        _check_words(table, [value_column], range(len(table)), id_column, options, findings)
        return dataset

    names = [] if id_column is None else table.texts(id_column)
    described = _annotation_rows(table, names, id_column, options)
    is_described = bool(described or table.annotation_rows)
    objects = options.objects or guess_objects(table, id_column, is_described, options, findings)
    findings.used["objects"] = objects
    roles = findings.column_roles = assign_roles(table, id_column, objects, options, findings)
    columns = [at for at, role in enumerate(roles) if role in ("values", "categorical")]
    values, levels = _values_and_levels(table, columns, roles)
    rows = np.setdiff1d(_measured_rows(names, values, options, findings), list(described))
    of_numbers = [column for column in columns if roles[column] == "values"]
    _check_words(table, of_numbers, rows, id_column, options, findings)
    values = np.ascontiguousarray(values if len(rows) == len(values) else values[rows])
    if names and not table.has_header and options.header is None:
        _ask_about_header(values, findings)

    names = names and [names[row] for row in rows]
    titles = [table.titles[column] for column in columns]
    annotated = [at for at, role in enumerate(roles) if role == "annotation"]
    of_rows = _frame([(table.titles[at], table.column(at).iloc[rows]) for at in annotated])
    about_columns = [*table.annotation_rows, *described.values()]
    of_columns = _frame(
        [(title, annotation_column([cells[x] for x in columns])) for title, cells in about_columns]
    )
    if about_columns:
        findings.notes.append(f"Rows kept as annotations, not values: {listed(of_columns)}.")
    if objects == "rows":
        dataset = Dataset(values, names, titles, of_rows, of_columns, levels)
    else:
        dataset = Dataset(values.T, titles, names, of_columns, of_rows, expression=True)
    return replace(dataset, declared_kind=table.declared_kind)


def _frame(columns: list[tuple[str, pd.Series]]) -> pd.DataFrame:
    titles = numbered_repeats(title for title, _ in columns)
    return pd.DataFrame({title: cells for title, (_, cells) in zip(titles, columns, strict=True)})


def _id_column(table: Table, options: ReadOptions, findings: Findings) -> int | None:
    """The column that names the rows, if there is one."""
    column = None
    if options.id_column:
        column = columns_titled([options.id_column], table.titles, "id_column")[0]
    elif options.id_column is None and (evidence := _evidence_of_names(table)):
        column = max(evidence, key=lambda each: sum(evidence[each].values()))
        title, reasons = table.titles[column], evidence[column]
        reason = max(reasons, key=reasons.__getitem__)
        findings.notes.append(f"Took the rows' names from {title!r}, because {reason}.")
    findings.used["id_column"] = "" if column is None else table.titles[column]
    return column


def _evidence_of_names(table: Table) -> dict[int, dict[str, int]]:
    """The weighted reasons to think that the first column, or one of text, names the rows."""
    titles, kinds = table.given_titles, table.kinds
    used = [column for column, kind in enumerate(kinds) if kind != "blank"]
    if not used:
        return {}
    first = used[0]
    cells = {x: table.texts(x)[:_ROWS_TRIED] for x in used if x in used[:2] or kinds[x] == "text"}
    distinct = {column: len(set(each)) / len(each) for column, each in cells.items()}
    texts = [
        column
        for column in cells
        if kinds[column] == "text"
        and (not vocabulary.is_class(titles[column]) or (column == first and distinct[first] > 0.9))
    ]
    is_numbered = counts_rows(table, first) or titles[first] == "GID"
    is_titled = table.has_header and len(used) > 1 and vocabulary.names_rows(titles[first])
    is_titled &= bool(titles[first]) or kinds[first] == "text" or distinct[first] == 1
    # R titles a column "X" or "V1" for want of a name.
    is_untitled = titles[first] in ("", "X", "V1") and len(used) > 1
    holds_ids = is_untitled and not texts and _are_ids(cells[first], cells[used[1]])
    numbers_rows = table.has_header and not texts and len(used) > 2 and len(table) > 5
    numbers_rows &= is_numbering(cells[first])

    evidence = {}
    for column in sorted({first, *texts}):
        is_first, is_text = column == first, column in texts
        are_names = is_text and distinct[column] > 0.5
        is_distinct = is_text and distinct[column] > 0.9
        follows_numbers = is_numbered and column == first + 1
        has_title = bool(titles[column]) and vocabulary.names_rows(titles[column])
        evidence[column] = {
            "it follows the rows' numbers": 32 * (are_names and follows_numbers),
            "it comes first, and is titled as names are": 16 * (is_first and is_titled),
            "it holds distinct whole numbers": 8 * (is_first and (holds_ids or numbers_rows)),
            "it comes first, and holds names": 8 * (is_first and are_names),
            "it is titled as names are": 2 * (is_text and has_title),
            "its text differs from row to row": 1 * (is_distinct and not has_title),
        }
    return {column: reasons for column, reasons in evidence.items() if any(reasons.values())}


def _are_ids(cells: list[str], beside: list[str]) -> bool:
    """Whether numbers are ids, such as Entrez's: whole and distinct, unlike those beside them."""
    cells = [cell for cell in cells if not vocabulary.is_summary_row(cell, at_edge=True)]
    is_long = len(cells) >= _LEAST_IDS
    return is_long and are_whole_and_distinct(cells) and not are_whole_and_distinct(beside)


def _annotation_rows(
    table: Table, names: list[str], id_column: int | None, options: ReadOptions
) -> dict[int, tuple[str, list[Cell]]]:
    """Rows that describe the columns: first ones such as "batch", or a last one of classes."""
    if options.annotation_rows is not None or not table.has_header or len(names) < 2:
        return {}
    numeric = [column for column in table.number_columns if column != id_column]

    def texts(row: int) -> list[str]:
        return [text for x in numeric if (text := text_of(table.cell(row, x)))]

    def is_described(row: int) -> bool:
        return vocabulary.describes_sample(names[row]) and vocabulary.are_labels(texts(row))

    last = len(names) - 1
    rows = list(takewhile(is_described, range(last)))
    most_classes = min(_MOST_CLASSES, len(table.titles) / 2)
    if vocabulary.is_class(names[last]) and len(set(texts(last))) <= most_classes:
        rows.append(last)
    return {
        row: (names[row], [table.cell(row, x) for x in range(len(table.titles))]) for row in rows
    }


def _values_and_levels(
    table: Table, columns: list[int], roles: list[str]
) -> tuple[Floats, dict[int, tuple[str, ...]]]:
    """The matrix of `columns`, with categorical features as codes, and the codes' names."""
    values, levels = table.matrix(columns), {}
    if "categorical" in roles:
        values = values.copy()
    for at, column in enumerate(columns):
        if roles[column] == "categorical":
            codes, names = pd.factorize(table.column(column), sort=True)
            values[:, at] = np.where(codes < 0, np.nan, codes)
            levels[at] = tuple(map(str, names))
    return values, levels


def _measured_rows(
    names: list[str], values: Floats, options: ReadOptions, findings: Findings
) -> np.ndarray:
    """The positions of the rows, less summaries, footnotes and those with no name and no values."""
    n_rows = len(values)

    def is_footnote(row: int) -> bool:
        return names[row].count(" ") > 1 and bool(np.isnan(values[row]).all())

    dropped = [row for row, name in enumerate(names) if not name and np.isnan(values[row]).all()]
    if dropped:
        findings.notes.append(
            f"Dropped {counted(len(dropped), 'rows')} with neither name nor values."
        )
    summaries = [
        row
        for row, name in enumerate(names)
        if vocabulary.is_summary_row(name, at_edge=row == 0 or row >= n_rows - 3)
    ]
    summaries += sorted(takewhile(is_footnote, range(len(names) - 1, 0, -1)))
    if summaries:
        findings.used["summary_rows"] = options.summary_rows or "drop"
    if summaries and options.summary_rows != "keep":
        findings.notes.append(f"Dropped summary rows: {listed(names[row] for row in summaries)}.")
        dropped += summaries
    return np.delete(np.arange(n_rows), dropped)


def _check_words(
    table: Table,
    columns: list[int],
    rows: np.ndarray | range,
    id_column: int | None,
    options: ReadOptions,
    findings: Findings,
) -> None:
    """Refuse a word among the values, unless the option `bad_cells` allows it."""
    of_values, measured = set(columns), set(rows)
    places = (x for x in sorted(table.irregular) if x[0] in measured and x[1] in of_values)
    words = {place: cell for place in places if isinstance(cell := table.cell(*place), str)}
    if not words:
        return
    findings.used["bad_cells"] = options.bad_cells or "refuse"
    if options.bad_cells == "missing":
        texts = dict.fromkeys(words.values())
        findings.notes.append(f"Cells that are not numbers, taken as missing: {listed(texts)}.")
        return
    (row, column), word = next(iter(words.items()))
    if sum(place[0] == row for place in words) > max(1, len(columns) / 2):
        remedy = (
            "If this row and those above it describe the samples, give their number (option "
            "annotation_rows). Otherwise remove the row."
        )
    elif any(map(str.isdigit, word)):
        remedy = "Correct the cell, or make the column an annotation."
    else:
        remedy = (
            "Correct the cell, make the column an annotation, or have bad cells read as missing "
            "(option bad_cells)."
        )
    name = "" if id_column is None else f"row {listed([table.texts(id_column)[row]])}, "
    raise DataError(
        f"{listed([word])} is not a number ({name}line {table.lines[row]}, column "
        f"{listed([table.titles[column]])}). {remedy}"
    )


def _ask_about_signs(table: Table, options: ReadOptions, findings: Findings) -> None:
    """Say that (12) was read as -12. Brackets can also mark a value that is not to be trusted."""
    signed = sorted(place for place in table.irregular if isinstance(table.cell(*place), float))
    if not signed:
        return
    numbers = {table.irregular[place]: table.cell(*place) for place in signed}
    line = table.lines[signed[0][0]]
    message = f"Took as negative numbers: {listed(numbers, 3)}, first in line {line}."
    findings.notes.append(message)
    if options.missing_codes is None and len(signed) < _MOST_FLAGGED:
        codes = tuple(numbers.values())
        findings.doubts.append(Doubt(message, "They are missing values", "missing_codes", codes))


def _ask_about_header(values: Floats, findings: Findings) -> None:
    """Raise a doubt if the first row of values could be a header of numeric sample ids."""
    cells = list(map(text_of, values[:1].ravel().tolist()))
    if len(cells) > 3 and are_whole_and_distinct(cells):
        message = (
            f"The first row, {listed(cells, 4)}, was read as values, but it could name the columns."
        )
        findings.doubts.append(Doubt(message, "It is the header", "header", True))
