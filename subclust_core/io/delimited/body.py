"""Reading a table's rows into a matrix, a block at a time so that memory stays near its size."""

import io
import os
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import DataError
from ...runtime.progress import checkpoint
from ...wording import listed
from .. import limits
from ..options import ReadOptions
from .layout import Layout
from .numbers import MISSING, guess_decimal, has_ledger_sign, parse_number
from .records import Record, padded, tidy

_BLOCK_CHARACTERS = 2**22
_BLOCKS_AT_ONCE = 3
_MOST_BAD = 20
# For a small file, loading the numba kernel would take longer than parsing.
_KERNEL_BYTES = 2**21
_MISSING_SPELLINGS = sorted(
    {spell(word) for word in MISSING for spell in (str, str.upper)} | {"NaN"}
)


class BadCell(NamedTuple):
    """A cell among numbers that is a word, or a number in an unusual form."""

    record: Record
    column: int
    text: str


class Body(NamedTuple):
    """The parsed rows of a table, with notes on irregularities."""

    values: Floats  # rows x numeric columns
    texts: dict[int, list[str]]  # the other columns, by position
    notes: list[str]
    bad: list[BadCell]  # read as missing; only the first few of each column
    signed: list[BadCell]  # read as negative, as (12) is; likewise


def read_body(
    rows: Iterable[Record], most_rows: int, layout: Layout, numeric: list[int], options: ReadOptions
) -> Body:
    """Convert the columns `numeric` of `rows`, and keep the others as text."""
    limits.check_shape(most_rows, layout.width)
    values = np.empty((most_rows, len(numeric)))
    texts: dict[int, list[str]] = {
        column: [] for column in sorted(set(range(layout.width)) - set(numeric))
    }
    n_text = max(texts, default=-1) + 1
    notes: list[str] = []
    bad: list[BadCell] = []
    n_rows = 0
    # Converting releases the GIL, so it goes on while the next block is being cut.
    with ThreadPoolExecutor(min(_BLOCKS_AT_ONCE, os.cpu_count() or 1)) as pool:
        converting: deque[Future[list[BadCell]]] = deque()
        for block in _blocks(_rectangular_rows(rows, layout.width, options, notes)):
            checkpoint(n_rows / most_rows)
            out = values[n_rows : n_rows + len(block)]
            converting.append(pool.submit(_convert, block, layout, numeric, options, out))
            n_rows += len(block)
            for record in block if texts else ():
                cells = record.cells(n_text)
                for column, kept in texts.items():
                    kept.append(tidy(cells[column]))
            if len(converting) > _BLOCKS_AT_ONCE:
                bad += converting.popleft().result()
        bad += [cell for conversion in converting for cell in conversion.result()]
    signed = [cell for cell in bad if has_ledger_sign(cell.text)]
    words = [cell for cell in bad if not has_ledger_sign(cell.text)]
    return Body(values[:n_rows], texts, notes, words, signed)


def _rectangular_rows(
    rows: Iterable[Record], width: int, options: ReadOptions, notes: list[str]
) -> Iterator[Record]:
    """Yield rows of exactly `width` cells, skipping comment lines."""
    remarks, short, last_name = [], [], ""
    for record in rows:
        first, *rest = record.cells(1)
        alone = record.width == 1 or not any(cell.strip(f"{record.delimiter} ") for cell in rest)
        # Under numbered rows, such as a plate's wells, a phrase starts a footer of settings.
        alone |= last_name.isdecimal() and record.width == 2 < width / 2
        is_remark = first.startswith(("#", "!")) or (" " in first.strip() and record.width < width)
        if is_remark and (alone or (record.width != width and first.startswith("#"))) and width > 1:
            remarks.append(first)
            continue
        if record.width != width:
            cells = record.cells()
            if any(map(str.strip, cells[width:])):
                raise DataError(
                    f"Line {record.line} ({listed([first])}) has {record.width} cells where the "
                    f"table has {width}. Put quotes round any text that holds the delimiter, or "
                    "mend the line."
                )
            if len(cells) < width and not (record.ended and options.bad_cells == "missing"):
                remedy = (
                    "Give it a cell for each column, with NA where a value is missing."
                    if record.ended
                    else "The file seems to be cut off: get it again."
                )
                raise DataError(
                    f"Line {record.line} ({listed([first])}) has {record.width} cells where the "
                    f"table has {width}. {remedy}"
                )
            if len(cells) < width:
                short.append(first)
            quoted = ('"' + cell.replace('"', '""') + '"' for cell in padded(cells, width))
            record = record._replace(text=record.delimiter.join(quoted), width=width)
        last_name = first
        yield record
    if remarks := [remark for remark in remarks if not remark.endswith("_table_end")]:
        notes.append(f"Passed over remarks: {listed(remarks, 3)}.")
    if short:
        notes.append(f"Short rows, filled with missing values: {listed(short)}.")


def _blocks(rows: Iterable[Record]) -> Iterator[list[Record]]:
    block: list[Record] = []
    size = 0
    for record in rows:
        block.append(record)
        size += len(record.text)
        if size > _BLOCK_CHARACTERS and len(block) >= 64:
            yield block
            block, size = [], 0
    if block:
        yield block


def _convert(
    block: list[Record],
    layout: Layout,
    numeric: list[int],
    options: ReadOptions,
    out: Floats,
) -> list[BadCell]:
    """Fill `out` with the block's numbers, and return the cells that need a remark."""
    bad: list[BadCell] = []
    delimiter = block[0].delimiter
    content = "\n".join([record.text for record in block] + [""]).encode()
    is_numeric = np.isin(np.arange(layout.width), numeric)
    if len(content) > _KERNEL_BYTES:
        from .number_kernels import fill_plain

        if fill_plain(content, delimiter, options.decimal or ".", is_numeric, out):
            return bad
    if layout.width > len(block) and options.decimal != ",":
        # pandas has a per-column overhead, so is slow on wide tables. NumPy needs clean numbers.
        with suppress(ValueError):
            lines = [record.text for record in block]
            out[:] = np.loadtxt(
                lines, comments=None, delimiter=delimiter, usecols=numeric, ndmin=2, quotechar='"'
            )
            return bad
    if not numeric:
        return bad
    frame = pd.read_csv(
        io.BytesIO(content),
        sep=delimiter,
        header=None,
        usecols=numeric,
        decimal=options.decimal or ".",
        na_values=_MISSING_SPELLINGS,
        keep_default_na=False,
        skipinitialspace=True,
        skip_blank_lines=False,
        low_memory=False,
    )
    odd = [at for at, dtype in enumerate(frame.dtypes) if dtype.kind not in "fiu"]
    if odd:
        # Only the columns that pandas could not convert are done cell by cell.
        rows = [record.cells() for record in block]
        cells = (row[numeric[at]] for row in rows for at in odd)
        decimal = options.decimal or guess_decimal(cells, delimiter) or "."
        for at in odd:
            parsed = [parse_number(row[numeric[at]], decimal) for row in rows]
            places = [place for place, value in enumerate(parsed) if value is None][:_MOST_BAD]
            negative = (place for place, value in enumerate(parsed) if value and value < 0)
            places += [x for x in negative if has_ledger_sign(rows[x][numeric[at]])][:_MOST_BAD]
            bad += [BadCell(block[x], numeric[at], rows[x][numeric[at]]) for x in places]
            frame.isetitem(at, np.array(parsed, dtype=float))
    out[:] = frame.to_numpy(float)
    return bad


def refusal(cell: BadCell, body: Body, layout: Layout) -> DataError:
    """Build the error for a non-numeric cell. It suggests `bad_cells` only for a plain word."""
    row, in_row = cell.record.cells(), sum(x.record is cell.record for x in body.bad)
    name = "" if layout.id_column is None else f"row {listed([row[layout.id_column].strip()])}, "
    if in_row > max(1, len(layout.numeric) / 2):
        remedy = (
            "If this row and those above it describe the samples, give their number (option "
            "annotation_rows). Otherwise remove the row."
        )
    elif any(map(str.isdigit, cell.text)):
        remedy = "Correct the cell, or make the column an annotation."
    else:
        remedy = (
            "Correct the cell, make the column an annotation, or have bad cells read as missing "
            "(option bad_cells)."
        )
    return DataError(
        f"{listed([cell.text])} is not a number ({name}line {cell.record.line}, column "
        f"{listed([layout.titles[cell.column]])}). {remedy}"
    )
