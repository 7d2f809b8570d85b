"""Sample annotations from a second file, matched by name."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ..arrays import Integers
from ..dataset import Dataset, Doubt
from ..errors import DataError
from ..metadata.columns import EVENT_VALUE
from ..metadata.names import SAMPLE_RULES, NameMatch, match_names
from ..metadata.types import level_names, without_placeholders
from ..wording import listed, numbered_repeats
from . import vocabulary
from .options import Findings, ReadOptions
from .side_tables import matching_columns, rows_of
from .tables.cells import Cell, annotation_column, has_ledger_sign, text_of
from .tables.records import Grid, Record, Row, Sheet, padded
from .tables.table import numbered_titles

_RUN_COLUMN = re.compile(r"(fastq|fq|lane|run|file|bam|read|r)([ _.]?(\d|name|id))?", re.IGNORECASE)


def looks_like_sheet(dataset: Dataset, text: Grid) -> bool:
    """Whether a column of `text` names samples of `dataset`."""
    samples, rows = dataset.object_names, [padded(row.texts, 20) for row in rows_of(text, 2000)[1:]]
    # Counts would match samples that are numbered, wherever they stood.
    n_columns = 2 if all(map(str.isdecimal, samples)) else 20
    found = matching_columns(samples, list(zip(*rows, strict=True))[:n_columns], SAMPLE_RULES)
    return any(match.n_matched > 1 for match in found.values())


def add_sample_sheet(
    dataset: Dataset, text: Grid, options: ReadOptions, findings: Findings
) -> Dataset:
    """Add the sheet's other columns as annotations, in place of any with the same titles."""
    name, samples = text.name, dataset.object_names
    titles, cells = _table(rows_of(text), samples, name)
    body = [list(map(text_of, row)) for row in cells]
    key, match = _name_column(samples, titles, body, name, options.sheet_column, findings)
    matched = [body[at] if at >= 0 else [] for at in match.places]
    of_runs = _run_columns(titles, body, key, matched, name)
    added = pd.DataFrame(
        {
            title: _column(text, title, [row[at] for row in cells], match.places)
            for at, title in enumerate(titles)
            if at not in (key, *of_runs) and _says_something(title, [row[at] for row in body])
        },
        index=range(len(samples)),
    )
    ignoring = f", ignoring {'; '.join(match.ignored)}" if match.ignored else ""
    findings.notes.append(
        f"Matched {match.n_matched:,} of {len(samples):,} samples to {name} by its column "
        f"{titles[key]!r}{ignoring}."
    )
    unused = {row[key] for row in body} - {row[key] for row in matched if row}
    for what, names in (
        ("Left out columns that differ between a sample's rows", [titles[at] for at in of_runs]),
        (
            "Not in the sample sheet",
            [x for x, row in zip(samples, matched, strict=True) if not row],
        ),
        ("In the sample sheet but not in the matrix", sorted(unused)),
    ):
        if names:
            findings.notes.append(f"{what}: {listed(names, 20)}.")
    for title, column in added.items():
        at = titles.index(str(title))
        findings.notes += _reading_notes([row[at] if row else "" for row in matched], column)
    earlier, new_titles = dataset.object_annotations, {_plain(title) for title in added}
    is_replaced = [_plain(title) in new_titles for title in earlier]
    if any(is_replaced):
        findings.notes.append(
            f"The columns of {name} replace the earlier {listed(earlier.columns[is_replaced], 20)}."
        )
    kept = earlier.loc[:, [not x for x in is_replaced]].reset_index(drop=True)
    both = pd.concat([added, kept], axis=1)
    both = both.set_axis(numbered_repeats(list(map(str, both))), axis=1)
    treated = tuple(x for x in dataset.treated if x[0] not in earlier or _still_applies(*x, both))
    return replace(dataset, object_annotations=both, treated=treated)


def _column(grid: Grid, title: str, cells: list[Cell], rows: Integers) -> pd.Series:
    """A column's cells in `rows`, where -1 is a sample with no row. A stored type is kept."""
    stored = grid.typed_columns.get(title) if isinstance(grid, Sheet) else None
    if stored is None or len(stored) != len(cells):
        return annotation_column([cells[row] if row >= 0 else "" for row in rows])
    return without_placeholders(stored).reindex(rows).reset_index(drop=True)


def _still_applies(title: str, word: str, table: pd.DataFrame) -> bool:
    """Whether `table` still has the column, and the value, that a correction names."""
    if title not in table or not word.startswith(EVENT_VALUE):
        return title in table
    return word.removeprefix(EVENT_VALUE) in level_names(table[title])


def _plain(title: object) -> str:
    return re.sub(r"[\s_.]+", " ", str(title).casefold())


def _reading_notes(cells: list[str], column: pd.Series) -> Iterator[str]:
    """Notes on the cells of a column that were not taken as they are written."""
    lost = {cell for cell, is_gap in zip(cells, column.isna(), strict=True) if is_gap}
    if words := sorted(cell for cell in lost if any(map(str.isalpha, cell))):
        yield f"In {column.name!r}, took as missing: {listed(words)}."
    if column.dtype.kind in "fi" and (signed := sorted(filter(has_ledger_sign, set(cells)))):
        yield f"In {column.name!r}, took as negative numbers: {listed(signed)}."


def _says_something(title: str, cells: list[str]) -> bool:
    """Whether a column is neither empty nor the row numbers that R or pandas wrote."""
    counters = ([str(at + first) for at in range(len(cells))] for first in (0, 1))
    return any(cells) and not (title == "column 1" and cells in counters)


def _table(
    records: list[Record], samples: list[str], name: str
) -> tuple[list[str], list[list[Cell]]]:
    """The titles and the rows under them. A sheet with the samples in a row is turned."""
    rows = [record.texts for record in records]
    width = max(map(len, rows), default=0)
    cells = [padded(record.cells, width) for record in records]
    columns = list(zip(*(padded(row, width) for row in rows), strict=True))
    found = matching_columns(samples, columns, SAMPLE_RULES)
    most = max((match.n_matched for match in found.values()), default=0)
    if most < len(samples) and any(
        match_names(samples, row, SAMPLE_RULES).n_matched > max(most, 1) for row in rows[:50]
    ):
        found = matching_columns(samples, rows[:50], SAMPLE_RULES)
        rows, width = list(map(list, columns)), len(rows)
        cells = list(map(list, zip(*cells, strict=True)))
    if not found:
        raise DataError(
            f"No column of {name} holds the samples' names, such as {listed(samples, 3)}. Give it "
            "a row for each sample, with the name as the matrix has it."
        )
    key, match = next(iter(found.items()))
    top = _header(rows[: match.places[match.places >= 0].min()], key, width)
    titles = [] if top is None else rows[top]
    if top is not None and len(titles) == width - 1:  # R omits the header's corner cell.
        titles = ["", *titles]
    body = cells if top is None else cells[top + 1 :]
    return numbered_repeats(numbered_titles(padded(titles, width))), body


def _header(above: list[Row], key: int, width: int) -> int | None:
    """Find the header: the last row that titles column `key` as samples, or else the fullest."""
    named = [
        at
        for at, row in enumerate(above)
        if len(row) == width and vocabulary.names_samples(row[key])
    ]
    # R leaves out the header's corner.
    fill = [min(sum(map(bool, row)), width - 1) for row in above]
    return named[-1] if named else max(range(len(above)), key=fill.__getitem__, default=None)


def _name_column(
    samples: list[str],
    titles: list[str],
    body: list[Row],
    name: str,
    given: str | None,
    findings: Findings,
) -> tuple[int, NameMatch]:
    """The column that names the samples. If another gives them other rows, the user is asked."""
    headed = [
        ["" if title == f"column {at + 1}" else title, *(row[at] for row in body)]
        for at, title in enumerate(titles)
    ]
    found = matching_columns(samples, headed, SAMPLE_RULES)
    if given in titles:
        key = titles.index(given)
    elif given:
        raise DataError(f"sheet_column names {given!r}, but {name} has {listed(titles, 20)}.")
    else:
        best = next(iter(found.values())).n_matched
        as_good = [at for at in found if found[at].n_matched >= best]
        key = next((at for at in as_good if vocabulary.names_samples(titles[at])), as_good[0])
    match = match_names(samples, headed[key][1:], SAMPLE_RULES)
    for at, other in () if given else found.items():
        rows = other.places - 1
        if n_differ := int(((rows != match.places) & (rows >= 0) & (match.places >= 0)).sum()):
            message = (
                f"The samples were matched to {name} by its column {titles[key]!r}. Its column "
                f"{titles[at]!r} fits their names too, but gives {n_differ:,} of them other rows."
            )
            findings.doubts.append(
                Doubt(message, f"Match by {titles[at]}", "sheet_column", titles[at])
            )
    return key, match


def _run_columns(
    titles: list[str], body: list[Row], key: int, matched: list[Row], name: str
) -> list[int]:
    """The columns that differ between the rows of one sample. Only those of its runs may."""
    first, columns = {row[key]: row for row in matched if row}, set()
    for row in body:
        if (known := first.get(row[key], row)) is not row:
            different = {at for at in range(len(titles)) if known[at] != row[at]}
            if not all(_RUN_COLUMN.fullmatch(titles[at]) for at in different):
                raise DataError(
                    f"{name} has different rows for {row[key]!r}. Keep one row for each sample."
                )
            columns |= different
    return sorted(columns)
