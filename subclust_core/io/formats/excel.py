"""Excel workbooks: the cells of one sheet, with numbers as they are stored."""

import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from datetime import date, datetime, time
from functools import partial
from typing import Any

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from ...errors import DataError
from ...wording import listed
from .. import limits
from ..options import Findings
from ..source import Source
from ..tables.cells import Cell
from ..tables.records import Sheet

# A cell that only has a format closes at once, and takes no room.
_FILLED_CELL = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)(\d+)["'][^>/]*+>(?!\s*</)""")
_SHARED_CELL = re.compile(rb"""\st\s*=\s*["']s["'][^>/]*+>\s*<(?:\w+:)?v>\s*(\d{1,12})""")
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si\b")
_CELL_BYTES = 8


def as_sheet(source: Source, sheet: str | None = None, findings: Findings | None = None) -> Sheet:
    """The cells of a sheet: the one named, or else the largest that is not hidden."""
    findings = findings or Findings()
    if source.head(2) == b"PK":
        _check_size(source)
    with source.open() as stream:
        workbook = CalamineWorkbook.from_filelike(stream)
    names = findings.choices["sheet"] = list(workbook.sheet_names)
    if sheet is not None and sheet not in names:
        raise DataError(f"There is no sheet {sheet!r}. The sheets are {listed(names, 20)}.")
    hidden = [x.name for x in workbook.sheets_metadata if x.visible != SheetVisibleEnum.Visible]
    visible = [name for name in names if name not in hidden] or names
    candidates = visible if sheet is None else [sheet]
    sheets = (workbook.get_sheet_by_name(name, load_merged_cells=False) for name in candidates)
    chosen = max(sheets, key=lambda each: each.height * each.width)
    rows = chosen.to_python(skip_empty_area=True)
    findings.used["sheet"] = chosen.name
    if len(names) > 1:
        findings.notes.append(f"Read the sheet {chosen.name!r} of {listed(names)}.")
    if hidden and sheet is None:
        findings.notes.append(f"Passed over hidden sheets: {listed(hidden)}.")
    return Sheet(source.name, [list(map(_cell, row)) for row in rows], len(rows))


def _cell(cell: Any) -> Cell:
    """A number as it is, and a date, a flag or anything else as text."""
    if isinstance(cell, float):
        return cell
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def _check_size(source: Source) -> None:
    """Refuse an .xlsx workbook that would take too much memory to load.

    calamine allocates the whole rectangle round a sheet's values, and copies shared strings.
    """
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        names = archive.namelist()
        if not any(name.lower().endswith("workbook.xml") for name in names):
            raise DataError(f"{source.name} is not an .xlsx workbook. Save it as one, or as CSV.")
        shared = b"".join(archive.read(x) for x in names if x.lower().endswith("sharedstrings.xml"))
        lengths, n_bytes = list(map(len, _SHARED_TEXT.split(shared)[1:])), 0
        for name in names:
            n_rows = n_columns = 0
            for block in _whole_cells(archive, name):
                cells = _FILLED_CELL.findall(block)
                n_rows = max([n_rows, *map(int, {row[:12] for _, row in cells})])
                n_columns = max([n_columns, *map(_column_number, {column for column, _ in cells})])
                uses = Counter(map(int, _SHARED_CELL.findall(block)))
                n_bytes += sum(
                    count * lengths[at] for at, count in uses.items() if at < len(lengths)
                )
            limits.check_shape(n_rows, n_columns, most=limits.MAX_SHEET_CELLS)
            limits.check_expansion(
                source.name, n_bytes + _CELL_BYTES * n_rows * n_columns, source.size
            )


def _whole_cells(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """Yield the archive member `name` in blocks that never split a cell."""
    rest = b""
    with archive.open(name) as part:
        for block in iter(partial(part.read, 2**22), b""):
            whole, end, rest = (rest + block).rpartition(b"c>")
            yield whole + end
    yield rest


def _column_number(letters: bytes) -> int:
    return sum(26**place * (letter - 64) for place, letter in enumerate(letters.upper()[:8][::-1]))
