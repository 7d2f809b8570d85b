"""Excel workbooks: a sheet becomes text, and is then read like any other table."""

import re
import zipfile
from datetime import date, datetime, time
from functools import partial
from typing import Any

from python_calamine import CalamineWorkbook

from ...errors import DataError
from ...runtime.progress import Cancelled
from ...wording import listed
from .. import limits
from ..options import Findings
from ..source import Source
from ..text import Text

_CELL_NAME = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)""")


def recognises(source: Source) -> bool:
    """Whether `source` is a workbook. Other zip archives have been unpacked by now."""
    return source.head(4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def as_text(source: Source, sheet: str | None, findings: Findings) -> Text:
    """The sheet named, or else the largest."""
    if source.head(2) == b"PK":
        _check_extent(source)
    try:
        with source.open() as stream:
            workbook = CalamineWorkbook.from_filelike(stream)
        names = findings.choices["sheet"] = list(workbook.sheet_names)
        if sheet is not None and sheet not in names:
            raise DataError(f"There is no sheet {sheet!r}. The sheets are {listed(names, 20)}.")
        sheets = map(workbook.get_sheet_by_name, names if sheet is None else [sheet])
        chosen = max(sheets, key=lambda each: each.height * each.width)
        rows = chosen.to_python(skip_empty_area=True)
    except (DataError, Cancelled, MemoryError, KeyboardInterrupt):
        raise
    except BaseException as error:  # calamine's panics are not even Exceptions.
        raise DataError(
            f"{source.name} is damaged, or has a password ({listed([error])}). Save it again from "
            "Excel, or as CSV."
        ) from error
    findings.used["sheet"] = chosen.name
    if len(names) > 1:
        findings.notes.append(f"Read the sheet {chosen.name!r} of {listed(names)}.")
    return Text.of_rows(source.name, (map(_cell_text, row) for row in rows))


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return cell.isoformat() if isinstance(cell, date) else str(cell)


def _check_extent(source: Source) -> None:
    """calamine allocates the rectangle round a sheet's cells, however few they are."""
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        if not any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
            raise DataError(f"{source.name} is not an .xlsx workbook. Save it as one, or as CSV.")
        for name in archive.namelist():
            n_rows, letters, tail = 0, b"", b""
            with archive.open(name) as part:
                for block in iter(partial(part.read, 2**22), b""):
                    found = _CELL_NAME.findall(tail + block)
                    tail = block[-32:]
                    n_rows = max([n_rows, *map(int, {row[:12] for _, row in found})])
                    letters = max(
                        [letters, *{column.upper() for column, _ in found}],
                        key=lambda x: (len(x), x),
                    )
            n_columns = sum(
                26**place * (letter - 64) for place, letter in enumerate(letters[:8][::-1])
            )
            limits.check_shape(n_rows, n_columns, most=limits.MAX_SHEET_CELLS)
