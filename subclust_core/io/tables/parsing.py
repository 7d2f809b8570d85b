"""Parse delimited text, or a sheet of cells, into a typed `Table`."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import DataError
from ...runtime.progress import checkpoint
from ...wording import listed
from .. import limits, vocabulary
from ..options import Findings, ReadOptions
from .cells import (
    Cell,
    guess_decimal,
    parse_cells,
    read_plain_lines,
    text_of,
    typed_column,
)
from .layout import Layout, find_layout, unmerged
from .records import DELIMITERS, Grid, Record, Row, guess_delimiter, padded, records_of
from .table import Table, numbered_titles
from .text import Text

PREVIEW_ROWS = 8
_LEAST_HEAD_ROWS, _HEAD_ROWS = 13, 400
_HEAD_CELLS, _HEAD_CHARACTERS = 100_000, 600_000
_BLOCK_CELLS, _MOST_COLUMNS_PER_ROW = 2**20, 20

Item = TypeVar("Item")


def parse_table(grid: Grid, options: ReadOptions, findings: Findings, **declared: Any) -> Table:
    """Find the header, and type the columns under it. `declared` are options that a format sets."""
    options = options.with_defaults_from(**declared)
    findings.used["bad_cells"] = options.bad_cells or "refuse"
    findings.used |= dict.fromkeys(("skip_rows", "header", "decimal"))
    delimiter = _delimiter(grid, options, findings) if isinstance(grid, Text) else ","
    records = records_of(grid, delimiter, options.skip_rows or 0)
    head = list(islice(records, options.annotation_rows or 0))
    head += _first(records, lambda record: record.width, _HEAD_CELLS)
    if not head:
        raise DataError(f"{grid.name} is empty. Export it again.")
    texts = [record.texts for record in head]
    findings.cells = texts[:PREVIEW_ROWS]
    layout = find_layout(texts, options)
    _report(head, texts, layout, findings)

    numeric = _likely_values(layout, options)
    width, body = len(layout.titles), head[layout.first_row :]
    # The first column may hold ids, which say nothing about the decimal mark.
    tried = [column for column in numeric if column][:: len(numeric) // 50 + 1]
    rows = (padded(record.cells, width) for record in body)
    decimal = options.decimal or guess_decimal((row[x] for row in rows for x in tried), delimiter)
    findings.used["decimal"] = decimal or "."
    if decimal == ",":
        findings.notes.append("Read the comma as the decimal mark.")

    complete = _complete_rows(chain(body, records), width, options, findings)
    table = _typed_columns(complete, grid.most_lines, layout.titles, numeric, decimal)
    if not len(table):
        raise DataError("The table has a header but no rows of values under it. Export it again.")
    return replace(
        table,
        annotation_rows=[_annotation_row(head[row], row, layout) for row in layout.annotation_rows],
        has_header=layout.header is not None,
        upper_titles=layout.upper_titles,
        declared=declared,
    )


def _first(items: Iterator[Item], size_of: Callable[[Item], int], most: int) -> list[Item]:
    """The first lines or records, to guess from: fewer if their sizes add up to over `most`."""
    first, size = [], 0
    for item in islice(items, _HEAD_ROWS):
        first.append(item)
        size += size_of(item)
        if size > most and len(first) >= _LEAST_HEAD_ROWS:
            break
    return first


def _delimiter(text: Text, options: ReadOptions, findings: Findings) -> str:
    numbered = islice(enumerate(text.lines(), 1), options.skip_rows or 0, None)
    lines = _first(numbered, lambda line: len(line[1]), _HEAD_CHARACTERS)
    delimiter = options.delimiter
    if not delimiter and lines and (stated := re.fullmatch(r'"?sep=(.)"?\s*', lines[0][1])):
        delimiter = stated[1]
    if not delimiter:
        delimiter = guess_delimiter(lines)
        findings.notes.append(f"Read as {DELIMITERS[delimiter]}-separated text.")
    findings.used["delimiter"] = delimiter
    return delimiter


def _report(head: list[Record], texts: list[Row], layout: Layout, findings: Findings) -> None:
    """Record what each of the first rows was taken for, for the preview and the notes."""
    roles = ["skipped"] * layout.first_row + ["values"] * PREVIEW_ROWS
    for row in layout.annotation_rows:
        roles[row] = "annotation"
    findings.cells = texts[: len(roles)]
    if layout.header is None:
        findings.notes.append("Found no header, so the columns are numbered.")
    else:
        roles[layout.header] = "names"
        if head[layout.header].width == len(layout.titles) - 1:
            findings.cells[layout.header] = numbered_titles(layout.titles)
    findings.row_roles = roles[: len(head)]
    if skipped := [findings.cells[row][0] for row, role in enumerate(roles) if role == "skipped"]:
        findings.notes.append(f"Passed over what stands above the table: {listed(skipped, 3)}.")
    top = next(row for row, role in enumerate(roles) if role != "skipped")
    findings.used |= {
        "skip_rows": head[top].line - 1,
        "header": layout.header is not None,
        "annotation_rows": 0 if layout.header is None else layout.first_row - 1 - layout.header,
    }
    findings.choices["columns"] = numbered_titles(layout.titles)


def _likely_values(layout: Layout, options: ReadOptions) -> list[int]:
    """The columns of numbers, less those whose cells are to be kept as they are written.

    A gene's ids and position often turn to text further down: chromosome X, or several starts.
    """
    titles = numbered_titles(layout.titles)
    named = {options.id_column, *(options.annotation_columns or ()), *(options.categorical or ())}
    likely = [
        column
        for column in layout.numeric
        if titles[column] not in named and not vocabulary.describes_gene(titles[column])
    ]
    return likely or layout.numeric


def _complete_rows(
    records: Iterable[Record], width: int, options: ReadOptions, findings: Findings
) -> Iterator[Record]:
    """Yield rows of exactly `width` cells, without remarks. A short row may be a cut-off file."""
    remarks, short, last = [], [], None
    for record in records:
        is_usual = record.width == width and record.text.lstrip('" ')[:1] not in ("", "#", "!")
        if not is_usual and width > 1 and _is_remark(record, last, width):
            remarks.append(record.texts[0])
            continue
        if record.width != width:
            _check_width(record, width, options)
            if record.width < width:
                short.append(record.texts[0])
            record = Record(record.line, width, padded(record.cells, width))
        last = record
        yield record
    if remarks := [remark for remark in remarks if not remark.endswith("_table_end")]:
        findings.notes.append(f"Passed over remarks: {listed(remarks, 3)}.")
    if short:
        findings.notes.append(f"Short rows, filled with missing values: {listed(short)}.")


def _is_remark(record: Record, last: Record | None, width: int) -> bool:
    name = text_of(record.cells[0])
    if name.startswith("#") and record.width != width:
        return True
    if not (name.startswith(("#", "!")) or (" " in name and record.width < width)):
        return False
    # Under numbered rows, such as a plate's wells, a phrase and a value are one of the settings.
    follows_number = last is not None and last.texts[0].isdecimal()
    return not any(record.texts[1:]) or (follows_number and record.width == 2 < width / 2)


def _check_width(record: Record, width: int, options: ReadOptions) -> None:
    cells = record.texts
    if any(cells[width:]):
        remedy = "Put quotes round any text that holds the delimiter, or mend the line."
    elif len(cells) < width and not record.ended:
        remedy = "The file seems to be cut off: get it again."
    elif len(cells) < width and options.bad_cells != "missing":
        remedy = "Give it a cell for each column, with NA where a value is missing."
    else:
        return
    raise DataError(
        f"Line {record.line} ({listed(cells[:1])}) has {len(cells)} cells where the table has "
        f"{width}. {remedy}"
    )


def _typed_columns(
    records: Iterator[Record],
    most_rows: int,
    titles: list[str],
    numeric: list[int],
    decimal: str | None,
) -> Table:
    """Parse the columns `numeric` in blocks, so that memory stays near the matrix's size."""
    limits.check_shape(most_rows, width := len(titles))
    numbers: Floats = np.empty((most_rows, len(numeric)))
    others = sorted(set(range(width)) - set(numeric))
    kept: dict[int, list[Cell]] = {column: [] for column in {*others, numeric[0]}}
    irregular: dict[tuple[int, int], str] = {}
    lines: list[int] = []

    def fill(first_row: int, block: list[Record]) -> dict[int, list[Cell]]:
        """Write the block's numbers into the matrix, and return the cells of the columns kept."""
        out = numbers[first_row : first_row + len(block)]
        columns = numeric[:1]
        if (frame := _read_plain_block(block, width, decimal, kept)) is None:
            rows = [record.cells for record in block]
            texts = {column: [row[column] for row in rows] for column in kept}
            columns, cells = numeric, [row[column] for row in rows for column in numeric]
        else:
            texts = {column: frame.pop(column).tolist() for column in kept}
            out[:, 1:], cells = frame.to_numpy(float), texts[numeric[0]]
        parsed, is_irregular = parse_cells(cells, decimal)
        out[:, : len(columns)] = parsed.reshape(len(block), -1)
        for at in np.flatnonzero(is_irregular).tolist():
            row, place = divmod(at, len(columns))
            irregular[first_row + row, columns[place]] = text_of(cells[at])
        return texts

    # pandas releases the GIL, so two blocks are parsed while the next is read.
    with ThreadPoolExecutor(2) as pool:
        parsing = []
        while block := list(islice(records, _BLOCK_CELLS // width + 1)):
            checkpoint(len(lines) / most_rows)
            parsing.append(pool.submit(fill, len(lines), block))
            lines += [record.line for record in block]
            wait(parsing[:-2])
    for parsed_block in parsing:
        for column, cells in parsed_block.result().items():
            kept[column] += cells
    typed = {column: typed_column(kept[column], decimal or ".") for column in others}
    spellings = {column: list(map(text_of, cells)) for column, cells in kept.items()}
    return Table(titles, numbers[: len(lines)], numeric, typed, spellings, irregular, lines)


def _read_plain_block(
    block: list[Record], width: int, decimal: str | None, text_columns: Collection[int]
) -> pd.DataFrame | None:
    """Parse whole lines with pandas, which is quicker than cell by cell unless they are wide."""
    are_lines = all(record.text for record in block) and block[0].delimiter.isascii()
    if not are_lines or width > _MOST_COLUMNS_PER_ROW * len(block):
        return None
    lines = "\n".join(record.text for record in block)
    return read_plain_lines(lines, block[0].delimiter, width, decimal or ".", text_columns)


def _annotation_row(record: Record, row: int, layout: Layout) -> tuple[str, list[Cell]]:
    """The title and the cells of a row that describes the columns."""
    cells, title = padded(record.cells, len(layout.titles)), text_of(record.cells[0])
    is_title = vocabulary.names_rows(layout.titles[0]) or vocabulary.describes_sample(title)
    if 0 in layout.numeric and not is_title:
        title = ""
    if row < (layout.header or 0):
        first = next((column for column in layout.numeric if column or not title), 0)
        cells[first:] = unmerged(list(map(text_of, cells[first:])))
        title = "group" if vocabulary.names_rows(title) else title
    return title or f"line {record.line}", cells
