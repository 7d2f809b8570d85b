"""The rows between a table's header and its values, which describe the samples."""

import re
from collections import Counter

from ...errors import DataError
from .. import vocabulary
from ..options import ReadOptions
from .numbers import is_missing, is_number
from .records import Row, padded

_MOST_ROWS = 60


class Heading:
    """Finds annotation rows among a table's first `rows`. The columns `numeric` hold values."""

    def __init__(self, rows: list[Row], header: int, numeric: list[int]) -> None:
        self._given, self._header, self._numeric = rows, header, numeric
        self._width = max(numeric) + 1
        self._rows = [padded(row, max(len(row), self._width)) for row in rows]
        self._shapes = Counter(_shape(row[0]) for row in rows[(header + len(rows)) // 2 + 1 :])

    def annotation_rows(self, options: ReadOptions) -> tuple[int, list[int]]:
        """The first row of values, and the rows that hold annotations."""
        given = options.annotation_rows
        first_row = self._first_row() if given is None else self._header + 1 + given
        if first_row >= len(self._rows):
            raise DataError(
                "The table has a header but no rows of values under it. Export it again."
            )
        below = [x for x in range(self._header + 1, first_row) if given or self._filled(x)]
        return first_row, [*filter(self._describes_from_above, range(self._header)), *below]

    def subtitles(self, first_row: int) -> Row:
        """The row just above the values if it only titles the name columns; otherwise []."""
        at = first_row - 1
        return self._rows[at] if at > self._header and self._titles_names(at) else []

    def _first_row(self) -> int:
        """Find the first row of values, after any leading rows that describe the samples."""
        first_row = self._header + 1
        for at in range(first_row, min(len(self._rows) - 1, first_row + _MOST_ROWS)):
            if at == first_row and self._is_text(at):
                first_row += 1
            elif self._is_described(at) or self._titles_names(at):
                first_row = at + 1
            elif not self._is_named_oddly(at):
                break
            elif self._is_text(at) or self._holds_codes(at):
                first_row = at + 1
        return first_row

    def _filled(self, at: int) -> Row:
        return [cell for x in self._numeric if not is_missing(cell := self._rows[at][x])]

    def _is_text(self, at: int) -> bool:
        cells = self._filled(at)
        return 2 * sum(map(is_number, cells)) < len(cells) - (len(self._numeric) < 3)

    def _is_described(self, at: int) -> bool:
        is_titled = vocabulary.describes_sample(self._rows[at][0])
        return is_titled and (self._is_text(at) or vocabulary.are_labels(self._filled(at)))

    def _titles_names(self, at: int) -> bool:
        titles = [cell for cell in self._rows[at] if not is_missing(cell)]
        return not self._filled(at) and len(titles) > 1 and any(map(vocabulary.names_rows, titles))

    def _is_named_oddly(self, at: int) -> bool:
        """Whether the row's name is unlike those below, or its other text columns are empty."""
        row, last, n_rows = self._rows[at], self._rows[-1], self._shapes.total()
        if n_rows < 5 or 0 in self._numeric:
            return False
        is_bare = any(last[x] for x in range(1, self._numeric[0])) and not any(
            row[1 : self._numeric[0]]
        )
        return (is_bare and not row[0].isupper()) or self._shapes[_shape(row[0])] < n_rows / 10

    def _holds_codes(self, at: int) -> bool:
        """Whether row `at` holds class codes: small integers named by a word, above fractions."""
        cells, name = self._filled(at), self._rows[at][0]
        below = [cell for row in range(at + 1, len(self._rows))[-20:] for cell in self._filled(row)]
        if not all(cell.isdecimal() and len(cell) < 4 for cell in cells) or len(set(cells)) < 2:
            return False
        is_word = bool(re.fullmatch(r"[A-Za-z][a-z]+([ _.].*)?", name)) and len(cells) > 3
        return is_word and sum(map(str.isdecimal, below)) < len(below) / 4

    def _describes_from_above(self, at: int) -> bool:
        holds_groups = at == self._header - 1 and vocabulary.names_rows(self._rows[at][0])
        least = 2 if holds_groups else max(2, len(self._numeric) / 2)
        return len(self._given[at]) >= self._width and len(self._filled(at)) >= least


def _shape(name: str) -> tuple[bool, bool, bool]:
    """Whether a name has a space, a digit and a small letter."""
    return " " in name, any(map(str.isdigit, name)), name != name.upper()
