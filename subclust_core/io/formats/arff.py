"""Weka's ARFF, dense or sparse. Attributes that are not numeric become annotations."""

import re
from collections.abc import Iterator

from ...errors import DataError
from ...wording import listed
from ..options import Findings, ReadOptions
from ..tables.parsing import parse_table
from ..tables.records import Grid, Sheet
from ..tables.table import Table

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)", re.IGNORECASE)
_COMMENT = re.compile(rf"({_QUOTED})|%.*")
_WEIGHT = re.compile(r",\s*\{[\d.]+\}$")
_CELL = re.compile(rf"((?:{_QUOTED}|[^,])*),")
_WORD = re.compile(rf"{_QUOTED}|[^\s,]+")


def read(text: Grid, options: ReadOptions, findings: Findings) -> Table:
    """Read the attributes and the rows under `@data`."""
    lines = (
        line.strip() for line in text.lines() if line.strip() and not line.lstrip().startswith("%")
    )
    titles, zeros, other = [], [], []
    for line in lines:
        if line.lower().startswith("@data"):
            break
        if match := _ATTRIBUTE.match(_uncommented(line)):
            title, kind = _unquoted(match[1]), match[2]
            titles.append(title)
            zeros.append(_cells(kind.strip("{} "))[0] if kind.startswith("{") else "0")
            if not kind.lower().startswith(("numeric", "real", "integer")):
                other.append(title)
    if not titles:
        raise DataError("This ARFF file declares no attributes. Export it again.")
    findings.notes.append("Read as an ARFF file.")
    return parse_table(
        Sheet(text.name, _rows(titles, lines, zeros), text.most_lines - len(titles)),
        options,
        findings,
        objects="rows",
        decimal=".",
        skip_rows=0,
        header=True,
        id_column="",
        annotation_columns=[title for title in other if title not in (options.categorical or ())],
        annotation_rows=0,
        categorical=[],
    )


def _rows(titles: list[str], lines: Iterator[str], zeros: list[str]) -> Iterator[list[str]]:
    yield titles
    for whole in lines:
        line = _WEIGHT.sub("", _uncommented(whole))
        row = _cells(line)
        if len(row) != len(titles):  # Tabs and spaces separate values too.
            row = list(map(_unquoted, _WORD.findall(line)))
        if line.startswith("{") and line.endswith("}"):
            row = list(zeros)
            for entry in filter(str.strip, _CELL.findall(f"{line[1:-1]},")):
                column, value = [*entry.split(maxsplit=1), ""][:2]
                if not column.isdecimal() or int(column) >= len(row):
                    raise DataError(
                        f"{listed([entry])} names no attribute of this ARFF file. Mend that row."
                    )
                row[int(column)] = _unquoted(value)
        if len(row) != len(titles):
            raise DataError(
                f"The row {listed([line])} has {len(row)} values for {len(titles)} attributes. "
                "Mend it, or get the file again if it was cut off."
            )
        yield row


def _uncommented(line: str) -> str:
    return _COMMENT.sub(r"\1", line).strip() if "%" in line else line


def _cells(line: str) -> list[str]:
    return list(map(_unquoted, _CELL.findall(f"{line},")))


def _unquoted(cell: str) -> str:
    cell = cell.strip()
    return re.sub(r"\\(.)", r"\1", cell[1:-1]) if re.fullmatch(_QUOTED, cell) else cell
