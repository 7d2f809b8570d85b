"""The rows of a table, as lists of cells: split from text by `csv`, or as a sheet stores them."""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from ...errors import DataError
from .. import limits
from .cells import Cell, is_number, text_of
from .text import Text

Row = list[str]
DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
_MOST_LINES_IN_A_RECORD = 100

csv.field_size_limit(limits.MAX_LINE_BYTES)  # MaxQuant's lists of ids exceed the default.


class Record(NamedTuple):
    """One row of a table. A line of text is split only if its cells are asked for."""

    line: int
    width: int
    stored: Sequence[Cell] = ()
    """The cells, if they are known already. Otherwise there is a `text` and its `delimiter`."""
    text: str = ""
    delimiter: str = ""
    ended: bool = True
    """Whether the record ends in a newline. The last one of a truncated file does not."""

    @property
    def cells(self) -> Sequence[Cell]:
        """The cells as they are written or stored."""
        return self.stored or _split([self.text], self.delimiter)

    @property
    def texts(self) -> Row:
        """The cells as names or labels."""
        return list(map(text_of, self.cells))


def _split(lines: Iterable[str], delimiter: str) -> Row:
    """The first record of `lines`. It takes more than one line only if a quoted cell does."""
    return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True)) or [""]


@dataclass(frozen=True)
class Sheet:
    """Rows that are in cells already, such as those of a workbook."""

    name: str
    rows: Iterable[Sequence[Cell]]
    most_lines: int
    typed_columns: Mapping[str, pd.Series] = field(default_factory=dict)
    """Where the rows come from a DataFrame, its columns by title."""

    def lines(self) -> Iterator[str]:
        """Each row as a line, for the formats that have lines of text round their table."""
        return ("\t".join(map(text_of, row)).rstrip("\t") + "\n" for row in self.rows)


Grid = Text | Sheet


def records_of(grid: Grid, delimiter: str, skip: int = 0) -> Iterator[Record]:
    """The records after the first `skip` lines, without blank ones."""
    if isinstance(grid, Text):
        return split_records(islice(enumerate(grid.lines(), 1), skip, None), delimiter)
    rows = islice(enumerate(grid.rows, 1), skip, None)
    return (Record(number, len(row), row) for number, row in rows if any(map(text_of, row)))


def split_records(lines: Iterable[tuple[int, str]], delimiter: str) -> Iterator[Record]:
    """The records among numbered `lines`. Blank rows and code fences are passed over."""
    lines = iter(lines)

    def continued(number: int, line: str) -> Iterator[str]:
        yield line
        yield from (following for _, following in islice(lines, _MOST_LINES_IN_A_RECORD))
        raise DataError(
            f"A quotation mark on line {number} is never closed. Remove it, or get the file again "
            "if it was cut off."
        )

    for number, line in lines:
        if not line.lstrip(f'{delimiter} \t\n"\xa0\x1a') or line.startswith("```"):
            continue
        ended = line.endswith("\n")
        text = line.strip().replace("\t", " ") if delimiter == " " else line.rstrip("\n")
        quoted = text[: text.rfind('"') + 1]  # After this, every delimiter starts a cell.
        if quoted.count('"') % 2 or (delimiter == " " and "  " in text):
            cells = _split(continued(number, f"{text}\n"), delimiter)
            yield Record(number, len(cells), cells, ended=ended)
        else:
            width = len(_split([quoted], delimiter)) if quoted else 1
            yield Record(
                number, width + text.count(delimiter, len(quoted)), (), text, delimiter, ended
            )


def guess_delimiter(lines: list[tuple[int, str]], *, by_numbers: bool = True) -> str:
    """The delimiter that cuts the last of `lines` into the most numbers, in rows of one width.

    Without `by_numbers`, the first that gives rows of one width.
    """
    scores: dict[str, float] = {}
    for delimiter in DELIMITERS:
        try:
            rows = [record.cells for record in list(split_records(lines, delimiter))[-20:]]
        except DataError:
            continue
        widths = Counter(map(len, reversed(rows))).most_common(1)
        width, count = widths[0] if rows else (0, 0)
        is_regular = count >= 0.5 * len(rows)
        if width > 1 and (is_regular or delimiter != " "):
            if is_regular and not by_numbers:
                return delimiter
            score = 0.5 + sum(is_number(str(cell)) for row in rows for cell in row[:200])
            score *= 1 if is_regular else 0.5
            # Spaces also stand inside names and between thousands.
            scores[delimiter] = score / 1.5 if delimiter == " " else score
    if scores.get("\t", 0) > 1:
        return "\t"
    return max(scores, key=scores.__getitem__, default="\t")


def padded(row: Sequence[Any], width: int) -> list[Any]:
    """`row` cut or filled to `width` cells."""
    return [*row[:width], *[""] * (width - len(row))]
