"""Detect a table's layout from its first rows: header, annotation rows and values."""

import re
from collections import Counter
from typing import NamedTuple

from ...errors import DataError
from .. import vocabulary
from ..options import ReadOptions
from .cells import is_missing, is_number
from .records import Row, padded

_MOST_CELLS = 50_000
_MOST_ANNOTATION_ROWS = 60
# STAR writes no header, but always these columns.
_STAR_TITLES = ("gene", "unstranded", "stranded_first", "stranded_second")


class Layout(NamedTuple):
    """Where a table's header and values are, as 0-based positions of rows and columns."""

    titles: list[str]
    header: int | None
    annotation_rows: list[int]
    first_row: int
    numeric: list[int]
    upper_titles: list[str]


def find_layout(rows: list[Row], options: ReadOptions) -> Layout:
    """Guess whatever `options` leave open, from the first rows of a table."""
    width = _usual_width(rows)
    is_top_known = options.header and options.skip_rows is not None
    top = 1 + (options.annotation_rows or 0) if is_top_known else 0
    if not (numeric := _numeric_columns(rows[top:] or rows, width)):
        raise DataError(
            "The table has no rows of numbers. Give a matrix with a row or column of numbers for "
            "each sample; if it is one, set its delimiter."
        )
    of_values = (at for at, row in enumerate(rows) if _holds_values(row, numeric, width))
    first_row = next(of_values, len(rows) - 1)
    header = _find_header(rows, first_row, numeric, width, options)
    titles = _titles(rows, header, width)
    if header is None:
        return Layout(titles, None, [], first_row if options.skip_rows is None else 0, numeric, [])
    heading = _Heading(rows, header, numeric)
    first_row, annotation_rows = heading.annotation_rows(options)
    subtitles = padded(heading.subtitles(first_row), width)
    titles = [under or title for title, under in zip(titles, subtitles, strict=True)]
    titles = _disambiguated(titles, rows, header, annotation_rows, numeric)
    are_completed = header > 0 and len(set(titles)) < width <= len(rows[header - 1])
    upper_titles = unmerged(rows[header - 1]) if are_completed else []
    return Layout(titles, header, annotation_rows, first_row, numeric, upper_titles)


def unmerged(cells: Row) -> Row:
    """A row of group titles, each repeated over the blank cells that it was merged with."""
    if 2 * sum(map(bool, cells)) > len(cells) + 1:
        return cells
    filled: Row = []
    for cell in cells:
        filled.append(cell if cell or not filled else filled[-1])
    return filled


def _usual_width(rows: list[Row]) -> int:
    """The commonest width of the rows that hold numbers; the larger in a tie."""
    numeric = [row for row in rows if any(map(is_number, row[:30] + row[-30:]))] or rows
    counts = Counter(map(len, numeric[len(numeric) // 3 :]))
    return max(counts, key=lambda width: (counts[width], width))


def _numeric_columns(rows: list[Row], width: int) -> list[int]:
    """The columns in which at least half the filled cells below the heading rows are numbers."""
    rows = [row for row in rows if len(row) == width] or [[""] * width]
    step = width // 50 + 1
    counts = [sum(map(is_number, row[::step])) for row in rows]
    first = next(at for at, count in enumerate(counts) if 2 * count >= max(counts))
    # The first such row may yet be a header of numbers.
    body = rows[first + 1 :] if len(rows) > first + 2 else rows[first:]
    body = body[:: len(body) * width // _MOST_CELLS + 1] if len(body) > 20 else body
    filled = ([x for x in column if not is_missing(x)] for column in zip(*body, strict=True))
    return [at for at, x in enumerate(filled) if x and 2 * sum(map(is_number, x)) >= len(x)]


def _holds_values(row: Row, numeric: list[int], width: int) -> bool:
    if 2 * len(row) <= width or (row[0].startswith(("#", "!")) and not is_missing(row[0])):
        return False
    cells = [row[column] for column in numeric if column < len(row) and not is_missing(row[column])]
    return 2 * sum(map(is_number, cells)) > len(cells)


def _find_header(
    rows: list[Row], first_row: int, numeric: list[int], width: int, options: ReadOptions
) -> int | None:
    if options.header is False:
        return None
    if options.skip_rows is not None and options.header:
        return 0

    def distinct_titles(at: int) -> int:
        row = _aligned(rows[at], width)
        return len({row[column] for column in numeric} - {""}) if _fits(rows[at], width) else 0

    def could_be_header(at: int) -> bool:
        is_full = _fits(rows[at], width) and all(
            map(_aligned(rows[at], width).__getitem__, numeric)
        )
        return is_full or 2 * distinct_titles(at) > len(numeric)

    above = list(filter(could_be_header, range(first_row)))
    # With few columns, a line of export details is as wide as the header, which then comes last.
    above = [at for at in above if not rows[at][0].endswith(":")] or above
    if not above:
        is_header = options.header or _is_header_of_numbers(rows[first_row:], numeric, width)
        return first_row if is_header else None
    most = max(map(distinct_titles, above))
    named = [at for at in above if rows[at][0] and vocabulary.names_rows(rows[at][0])]
    named = [at for at in named if 2 * distinct_titles(at) >= most]
    return max(named or above, key=distinct_titles)


def _fits(row: Row, width: int) -> bool:
    return len(row) >= width - 1 and not any(row[width:])


def _is_header_of_numbers(rows: list[Row], numeric: list[int], width: int) -> bool:
    """Whether the first row, though mostly numbers, names the columns: times, doses or ids."""
    first = rows[0]
    if len(rows) < 2 or not _fits(first, width):
        return False
    if len(first) < width or (vocabulary.names_rows(first[0]) and rows[1][0]):
        return True
    cells = [first[column] for column in numeric]
    if not all(is_number(cell) or is_missing(cell) for cell in cells):
        return True
    if len(cells) < 3 or not are_whole_and_distinct(cells):
        return False
    below = [row[column] for row in rows[1:20] if len(row) == width for column in numeric[:50]]
    return is_numbering(cells) or sum(cell.isdecimal() for cell in below) < 0.1 * len(below)


def are_whole_and_distinct(cells: Row) -> bool:
    """Whether `cells` are whole numbers that never repeat, as ids are."""
    return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)


def is_numbering(cells: Row) -> bool:
    """Whether `cells` are consecutive whole numbers, in any order."""
    if not are_whole_and_distinct(cells) or max(map(len, cells)) > 15:
        return False
    return max(map(int, cells)) - min(map(int, cells)) == len(cells) - 1


def _aligned(row: Row, width: int) -> Row:
    """Pad a header row, restoring the corner cell that R's `write.table` omits."""
    return ["", *row] if len(row) == width - 1 else padded(row, width)


def _titles(rows: list[Row], header: int | None, width: int) -> list[str]:
    if header is None:
        is_star = rows[0][0] == "N_unmapped" and width == len(_STAR_TITLES)
        return list(_STAR_TITLES) if is_star else [""] * width
    titles = rows[header]
    # A header is also one short when only the rows below end in a delimiter.
    trailing = not any(row[-1] for row in rows[header + 1 :] if len(row) == width)
    titles = padded(titles, width) if trailing else _aligned(titles, width)
    return [titles[0].lstrip("# "), *titles[1:]]


def _disambiguated(
    titles: Row, rows: list[Row], header: int, annotation_rows: list[int], numeric: list[int]
) -> Row:
    """Make repeated titles ("Rep 1" under each group) unique by joining an adjacent row."""
    own = [titles[column] for column in numeric]
    if 2 * len(set(own)) > len(own) + 1:
        return titles
    for at in sorted({header - 1, header + 1} & set(annotation_rows)):
        row = padded(rows[at], len(titles))
        other = [row[column] for column in numeric]
        pairs = (unmerged(other), own) if at < header else (own, other)
        joined = [" ".join(pair).strip() for pair in zip(*pairs, strict=True)]
        if len(set(joined)) == len(joined):
            changed = dict(zip(numeric, joined, strict=True))
            return [changed.get(column, title) for column, title in enumerate(titles)]
    return titles


class _Heading:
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
        for at in range(first_row, min(len(self._rows) - 1, first_row + _MOST_ANNOTATION_ROWS)):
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
