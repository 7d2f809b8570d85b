"""What sample sheets and id tables share: their rows, and the column that holds the names."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from ..metadata.names import NameMatch, Rule, match_names
from . import limits
from .delimited.records import Row, guess_delimiter, records, tidy
from .text import Text

_FRACTION = re.compile(r"-?\d*\.\d*[1-9]\d*(e[+-]?\d+)?", re.IGNORECASE)
_COUNTER = re.compile(r"|x(\.1)?|unnamed: 0|\.+1|index|row|n[or]?\.?|s\.? ?no\.?|#", re.IGNORECASE)
_MANY_ROWS = 5000


def rows_of(text: Text, most: int = limits.MAX_NAMES, comments: tuple[str, ...] = ()) -> list[Row]:
    """Up to `most` rows of cells, without the lines that start like `comments`."""

    def lines() -> Iterable[tuple[int, str]]:
        return (x for x in enumerate(text.lines(), 1) if not x[1].startswith(comments))

    delimiter = guess_delimiter(list(islice(lines(), 50)), by_numbers=False)
    rows = [list(map(tidy, x.cells())) for x in islice(records(lines(), delimiter), most)]
    limits.check_shape(len(rows), max(map(len, rows), default=0), most=limits.MAX_SHEET_CELLS)
    return rows


def matching_columns(
    names: Sequence[str], columns: Sequence[Sequence[str]], rules: Sequence[Rule]
) -> dict[int, NameMatch]:
    """The columns that hold at least half as many of `names` as any does, the best first.

    A column that only numbers the rows comes last: samples 1 to 12 match it by accident.
    """
    matches = {at: match_names(names, cells, ()) for at, cells in enumerate(columns)}
    is_settled = any(2 * match.n_matched > len(names) for match in matches.values())
    for at, cells in enumerate(columns):
        is_costly = len(cells) > _MANY_ROWS and (
            (is_settled and not matches[at].n_matched) or _FRACTION.fullmatch(cells[-1])
        )
        if not is_costly:
            matches[at] = match_names(names, cells, rules)
    least = max(1, max((match.n_matched for match in matches.values()), default=0) / 2)

    def rank(at: int) -> tuple[bool, int, int]:
        return numbers_rows(columns[at]), -matches[at].n_matched, len(matches[at].ignored)

    return {at: matches[at] for at in sorted(matches, key=rank) if matches[at].n_matched >= least}


def numbers_rows(cells: Sequence[str]) -> bool:
    """Whether a column holds whole numbers, untitled or titled as row numbers are."""
    return bool(_COUNTER.fullmatch(cells[0])) and all(map(str.isdecimal, cells[1:]))
