"""Split lines into the records of a delimited table, and guess the delimiter.

pandas pads a short row silently, so a truncated file would pass for one with missing values.
Records are therefore cut and counted here, and only their numbers are converted elsewhere.
"""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from typing import NamedTuple

from ...errors import DataError
from ..vocabulary import unescaped
from .numbers import is_number

Row = list[str]
DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}
_MOST_LINES_IN_A_CELL = 100
_WORD = re.compile(r'"(?:[^"]|"")*"(?!\S)|\S+')


class Record(NamedTuple):
    """One row of a table. Runs of spaces, where they delimit, have become tabs."""

    line: int
    text: str
    width: int
    delimiter: str
    ended: bool
    """Whether the record ends in a newline. The last one of a truncated file does not."""

    def cells(self, most: int = -1) -> list[str]:
        """Split into cells; with `most`, only that many leading ones are sure to be split."""
        if '"' in self.text:
            cells = next(csv.reader([self.text], delimiter=self.delimiter, skipinitialspace=True))
        else:
            cells = self.text.split(self.delimiter, most)
        return cells


def tidy(cell: str) -> str:
    """Normalise Unicode and spaces, and drop an apostrophe that only guards against Excel."""
    cell = cell if cell.isascii() else unicodedata.normalize("NFC", cell).replace("\xa0", " ")
    return unescaped(cell.strip())


def records(lines: Iterable[tuple[int, str]], delimiter: str) -> Iterator[Record]:
    """The records among numbered `lines`. Blank rows and code fences are passed over."""
    lines = iter(lines)
    by_spaces = delimiter == " "
    delimiter = "\t" if by_spaces else delimiter
    for number, line in lines:
        if not line.lstrip(f'{delimiter} \t\n"\xa0\x1a') or line.startswith("```"):
            continue
        ended = line.endswith("\n")
        if by_spaces:
            line = "\t".join(_WORD.findall(line) if '"' in line else line.split())
        hidden = _quoted_delimiters(line, delimiter)
        for _ in range(_MOST_LINES_IN_A_CELL):
            if hidden is not None or not (following := next(lines, (0, ""))[1]):
                break
            line += following
            hidden = _quoted_delimiters(line, delimiter)
        if hidden is None:
            raise DataError(
                f"A quotation mark on line {number} is never closed. Remove it, or get the file "
                "again if it was cut off."
            )
        yield Record(
            number, line.rstrip("\n"), line.count(delimiter) - hidden + 1, delimiter, ended
        )


def guess_delimiter(lines: list[tuple[int, str]], *, by_numbers: bool = True) -> str:
    """The delimiter that cuts the last of `lines` into the most numbers, in rows of one width.

    Without `by_numbers`, the first that gives rows of one width.
    """
    scores: dict[str, float] = {}
    for delimiter in DELIMITERS:
        try:
            rows = list(islice(records(lines, delimiter), len(lines)))[-20:]
        except DataError:
            continue
        width, count = (
            Counter(row.width for row in reversed(rows)).most_common(1)[0] if rows else (0, 0)
        )
        regular = count >= 0.5 * len(rows)
        if width > 1 and (regular or delimiter != " "):
            numbers = sum(is_number(cell) for row in rows for cell in row.cells(200)[:200])
            # Spaces also stand inside names and between thousands.
            scores[delimiter] = (
                (numbers + 0.5) * (1 if regular else 0.5) / (1.5 if delimiter == " " else 1)
            )
            if not by_numbers and regular:
                return delimiter
    if scores.get("\t", 0) > 1:
        return "\t"
    return max(scores, key=scores.__getitem__, default="\t")


def _quoted_delimiters(line: str, delimiter: str) -> int | None:
    """How many delimiters stand inside quotes; None if a quote is still open."""
    end = line.rfind('"') + 1
    count = 0
    for match in _quoted_cell(delimiter).finditer(line, 0, end):
        if not match[2]:
            return None
        count += match[1].count(delimiter)
    return count


@cache
def _quoted_cell(delimiter: str) -> re.Pattern[str]:
    return re.compile(rf'(?:^|{re.escape(delimiter)}) *"((?:[^"]++|"")*+)("?)')


def padded(row: Row, width: int) -> Row:
    """`row` cut or filled to `width` cells."""
    return row[:width] + [""] * (width - len(row))
