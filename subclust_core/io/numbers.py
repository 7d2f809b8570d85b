"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from ..errors import DataError

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nd", "n.d.", "missing", "<na>", "nil"}
    | {"?", "-", "--", "---", ".", "–", "—", "filtered", "#na", "#n/a", "#n/a n/a", "#null!"}
    | {"#div/0!", "#value!", "#num!", "#ref!", "#name?", "1.#ind", "-1.#ind", "1.#qnan"}
)
_INFINITE = re.compile(r"[+-]?(inf|infinity|∞|1\.#inf)", re.IGNORECASE)
_GRAMMARS = {
    decimal: re.compile(
        rf"[+-]?(([1-9]\d{{0,2}}([{group} '’]\d{{3}})+|\d+)([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d+)?",
        re.ASCII,
    )
    for decimal, group in ((".", ","), (",", "."))
}
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def is_missing(cell: str) -> bool:
    """Whether `cell` is one of the usual spellings of a missing value."""
    return cell.strip().lower() in MISSING


def is_number(cell: str) -> bool:
    """Whether `cell` is a number under either decimal mark."""
    cell = _tidy(cell)
    return any(pattern.fullmatch(cell) for pattern in (*_GRAMMARS.values(), _INFINITE))


def parse_number(cell: str, decimal: str) -> float | None:
    """The value of `cell`: NaN if it is missing, and None if it is no number."""
    cell = _tidy(cell)
    if _GRAMMARS[decimal].fullmatch(cell):
        return float(cell.translate(_TO_PLAIN[decimal]))
    if _INFINITE.fullmatch(cell):
        return math.inf
    return math.nan if is_missing(cell) else None


def guess_decimal(cells: Iterable[str], delimiter: str) -> str | None:
    """The decimal mark that `cells` use, or None if they show none."""
    votes = {".": 0, ",": 0}
    either: list[str] = []
    whole = False
    for cell in map(_tidy, cells):
        fits = [decimal for decimal, grammar in _GRAMMARS.items() if grammar.fullmatch(cell)]
        if len(fits) == 1:
            votes[fits[0]] += 1
        elif fits and ("." in cell or "," in cell):
            either.append(cell)
        elif fits:
            whole = True
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    # 1.234 is only in doubt among whole numbers in a file with a continental delimiter.
    doubtful = [cell for cell in either if "," in cell or (whole and delimiter == ";")]
    if doubtful:
        raise DataError(
            f"In {doubtful[0]!r} the mark could separate decimals or thousands, and no other value "
            "settles it. Set the decimal mark (option decimal)."
        )
    return "." if either else None


def _tidy(cell: str) -> str:
    cell = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")
    cell = cell.strip()
    if len(cell) > 2 and cell[0] == "(" and cell[-1] == ")":
        return f"-{cell[1:-1]}"
    return f"-{cell[:-1]}" if cell[-1:] == "-" and cell[0].isdigit() else cell
