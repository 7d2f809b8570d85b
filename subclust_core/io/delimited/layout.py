"""Detect a table's layout from its first rows: header, names, annotations and values."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from ...errors import DataError
from ...wording import listed
from .. import vocabulary
from ..options import ReadOptions
from .heading import Heading
from .numbers import is_missing, is_number
from .records import Record, Row, padded, tidy

_MOST_CELLS = 50_000
_LEAST_IDS = 50
# STAR writes no header, but always these columns.
_STAR_TITLES = ("gene", "unstranded", "stranded_first", "stranded_second")


@dataclass(frozen=True)
class Layout:
    """Where a table's header, names and values are, as 0-based record and cell positions."""

    titles: list[str]
    """The title of each column; made up where the file has none."""
    header: int | None
    annotation_rows: list[int]
    first_row: int
    id_column: int | None
    numeric: list[int]
    blank: list[int]
    """Columns that are empty in the first rows, and so could be anything."""
    untitled: list[int]
    counter: int | None
    """A column before the names that only numbers the rows."""
    factors: list[int]
    """Columns that were stored as categories, though they may look like numbers."""
    full_titles: list[str]
    """`titles`, each after the title above it if they repeat, as in "Sample Name", "Ct Value"."""

    @property
    def width(self) -> int:
        """The number of cells in a row."""
        return len(self.titles)


def find_layout(head: list[Record], options: ReadOptions, factors: frozenset[str]) -> Layout:
    """Guess whatever `options` leave open, from the first records of a table."""
    rows = [list(map(tidy, record.cells())) for record in head]
    width = _usual_width(rows)
    top = (
        1 + (options.annotation_rows or 0)
        if options.header and options.skip_rows is not None
        else 0
    )
    kinds = _column_kinds(rows[top:] or rows, width)
    numeric = [column for column, kind in enumerate(kinds) if kind == "number"]
    if not numeric:
        raise DataError(
            "The file has no rows of numbers. Give a matrix with a row or column of numbers for "
            "each sample; if it is one, set its delimiter."
        )
    first_row = next(
        (at for at, row in enumerate(rows) if _holds_values(row, numeric, width)), len(rows) - 1
    )
    header = _find_header(rows, first_row, numeric, width, options)
    titles = _titles(rows, header, width)
    annotation_rows: list[int] = []
    if header is None:
        first_row = 0 if options.skip_rows is not None else first_row
    else:
        heading = Heading(rows, header, numeric)
        first_row, annotation_rows = heading.annotation_rows(options)
        subtitles = padded(heading.subtitles(first_row), width)
        titles = [under or title for title, under in zip(titles, subtitles, strict=True)]
        titles = _disambiguated(titles, rows, header, annotation_rows, numeric)
    id_column = _id_column(rows[first_row:], titles, kinds, header is not None, options)
    has_counter = bool(id_column) and _counts_rows(rows[first_row:], 0, width)
    counter = 0 if has_counter else None
    untitled = [column for column, title in enumerate(titles) if not title]
    titles = [title or f"column {column + 1}" for column, title in enumerate(titles)]
    return Layout(
        titles,
        header,
        annotation_rows,
        first_row,
        id_column,
        [column for column in numeric if column not in (id_column, counter)],
        [column for column, kind in enumerate(kinds) if kind == "blank" and column != id_column],
        untitled,
        counter,
        [column for column, title in enumerate(titles) if title in factors],
        _stacked(titles, rows[header - 1]) if header else titles,
    )


def _stacked(titles: Row, above: Row) -> Row:
    if len(set(titles)) == len(titles) or len(above) < len(titles):
        return titles
    return [" ".join(pair).strip() for pair in zip(unmerged(above), titles, strict=False)]


def columns_titled(wanted: list[str], titles: list[str], option: str) -> list[int]:
    """The positions of the columns that an option names."""
    if unknown := sorted(set(wanted) - set(titles)):
        raise DataError(f"{option} names {listed(unknown)}, but the columns are {listed(titles)}.")
    chosen = set(wanted)
    return [column for column, title in enumerate(titles) if title in chosen]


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


def _column_kinds(rows: list[Row], width: int) -> list[str]:
    """Whether each column is "number", "text" or "blank", judged below the heading rows."""
    rows = [row for row in rows if len(row) == width] or [[""] * width]
    step = width // 50 + 1
    counts = [sum(map(is_number, row[::step])) for row in rows]
    first = next(at for at, count in enumerate(counts) if 2 * count >= max(counts))
    # The first such row may yet be a header of numbers.
    body = rows[first + 1 :] if len(rows) > first + 2 else rows[first:]
    body = body[:: len(body) * width // _MOST_CELLS + 1] if len(body) > 20 else body
    kinds = []
    for column in zip(*body, strict=True):
        filled = [cell for cell in column if not is_missing(cell)]
        numbers = sum(map(is_number, filled))
        kinds.append(
            "blank"
            if not filled
            else "number"
            if 2 * numbers > len(filled) - 1 and numbers
            else "text"
        )
    return kinds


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

    above = [
        at
        for at in range(first_row)
        if distinct_titles(at) > 0.5 * len(numeric)
        or (_fits(rows[at], width) and all(_aligned(rows[at], width)[column] for column in numeric))
    ]
    # With few columns, a line of export details is as wide as the header, which then comes last.
    above = [at for at in above if not rows[at][0].endswith(":")] or above
    if above:
        most = max(map(distinct_titles, above))
        named = [
            at
            for at in above
            if rows[at][0]
            and vocabulary.names_rows(rows[at][0])
            and 2 * distinct_titles(at) >= most
        ]
        return max(named or above, key=distinct_titles)
    return (
        first_row
        if options.header or _is_header_of_numbers(rows[first_row:], numeric, width)
        else None
    )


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
    if (
        len(cells) < 3
        or not all(cell.isdecimal() for cell in cells)
        or len(set(cells)) < len(cells)
    ):
        return False
    below = [row[column] for row in rows[1:20] if len(row) == width for column in numeric[:50]]
    return _is_numbering(cells) or sum(cell.isdecimal() for cell in below) < 0.1 * len(below)


def _is_numbering(cells: Row) -> bool:
    """Whether `cells` are consecutive whole numbers, in any order."""
    if not all(cell.isascii() and cell.isdecimal() and len(cell) < 16 for cell in cells):
        return False
    numbers = sorted(map(int, cells))
    return all(after == before + 1 for before, after in pairwise(numbers))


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


def _counts_rows(body: list[Row], column: int, width: int) -> bool:
    cells = [row[column] for row in body if len(row) == width]
    return cells in ([str(at + start) for at in range(len(cells))] for start in (0, 1))


def _are_ids(cells: Row, beside: Row) -> bool:
    """Whether numbers are ids, such as Entrez's: whole and distinct, unlike those beside them."""

    def whole_and_distinct(cells: Row) -> bool:
        return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)

    cells = [cell for cell in cells if not vocabulary.is_summary_row(cell, at_edge=True)]
    return len(cells) >= _LEAST_IDS and whole_and_distinct(cells) and not whole_and_distinct(beside)


def _id_column(
    body: list[Row], titles: list[str], kinds: list[str], has_header: bool, options: ReadOptions
) -> int | None:
    if options.id_column is not None:
        shown = [title or f"column {column + 1}" for column, title in enumerate(titles)]
        return (
            columns_titled([options.id_column], shown, "id_column")[0]
            if options.id_column
            else None
        )
    body = [row for row in body if len(row) == len(titles)]

    def cells(column: int) -> list[str]:
        return [row[column] for row in body]

    def distinct(column: int) -> float:
        return len(set(cells(column))) / max(len(body), 1)

    used = [column for column, kind in enumerate(kinds) if kind != "blank"]
    first = used[0]
    texts = [
        column
        for column in used
        if kinds[column] == "text"
        and (
            not vocabulary.is_class(titles[column]) or (column == first and distinct(column) > 0.9)
        )
    ]
    counts_rows = _counts_rows(body, first, len(titles))
    if first + 1 in texts and distinct(first + 1) > 0.5 and (counts_rows or titles[first] == "GID"):
        return first + 1
    titled_as_names = has_header and vocabulary.names_rows(titles[first]) and len(used) > 1
    if titled_as_names and (titles[first] or kinds[first] == "text" or distinct(first) == 1):
        return first
    # R titles a column "X" or "V1" for want of a name.
    untitled = titles[first] in ("", "X", "V1") and len(used) > 1
    if untitled and not texts and _are_ids(cells(first), cells(used[1])):
        return first
    if has_header and not texts and len(used) > 2 and len(body) > 5 and _is_numbering(cells(first)):
        return first
    if first in texts and distinct(first) > 0.5:
        return first
    named = [column for column in texts if titles[column] and vocabulary.names_rows(titles[column])]
    return next(iter(named or [column for column in texts if distinct(column) > 0.9]), None)
