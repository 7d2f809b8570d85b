"""Cells as numbers or text: decimal commas, thousands separators and words for missing values."""

import io
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import cast

import numpy as np
import pandas as pd

from ...arrays import Booleans, Floats
from ...errors import DataError
from ...metadata.types import OVERFLOWING_EXPONENT, without_placeholders
from ..vocabulary import unescaped

Cell = str | float
"""Text, or a number that a workbook or a DataFrame stored as one."""

MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "nd", "n.d.", "missing", "<na>", "nil"}
    | {"?", "-", "--", "---", ".", "–", "—", "filtered", "#na", "#n/a", "#n/a n/a", "#null!"}
    | {"#div/0!", "#value!", "#num!", "#ref!", "#name?", "1.#ind", "-1.#ind", "1.#qnan"}
    | {"undetermined", "undetected", "not detected", "no ct", "no cq", "n.d", "n. def."}
)
# pandas looks each cell up among these, which is slow if some start as numbers do.
_USUAL_MISSING = {x for word in MISSING if "1" not in word for x in (word, word.upper(), "NaN")}
_INFINITE = re.compile(r"[+-]?(inf|infinity|∞|1\.#inf)", re.IGNORECASE)
_PLAIN = re.compile(r"-?\d+(\.\d+)?", re.ASCII)
_GRAMMARS = {
    decimal: re.compile(
        rf"[+-]?(([1-9]\d{{0,2}}([{group} '’]\d{{3}})+|\d+)([{decimal}]\d*)?|[{decimal}]\d+)"
        r"([eE][+-]?\d{1,3})?",
        re.ASCII,
    )
    for decimal, group in ((".", ","), (",", "."))
}
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def text_of(cell: Cell) -> str:
    """A cell as a name or a label, without an apostrophe that only guards against Excel."""
    if not isinstance(cell, str):
        return "" if pd.isna(cell) is True else str(cell).removesuffix(".0")
    cell = cell if cell.isascii() else unicodedata.normalize("NFC", cell).replace("\xa0", " ")
    return unescaped(cell.strip())


def is_missing(cell: str) -> bool:
    """Whether `cell` is one of the usual spellings of a missing value."""
    return cell.strip().lower() in MISSING


def is_number(cell: str) -> bool:
    """Whether `cell` is a number under either decimal mark."""
    if _PLAIN.fullmatch(cell):
        return True
    cell = _tidy(cell)
    return any(pattern.fullmatch(cell) for pattern in (*_GRAMMARS.values(), _INFINITE))


def parse_texts(texts: Sequence[str], decimal: str | None) -> tuple[Floats, Booleans]:
    """The numbers in `texts`, and which texts are irregular.

    Those are words, which give NaN, and negative numbers written as (12) or 12-. Without a
    `decimal` mark, texts that are no plain numbers settle it.
    """
    content = "\n".join(texts)
    if "\t" not in content and '"' not in content and content.count("\n") == len(texts) - 1:
        column = read_plain_lines(content, "\t", 1, decimal or ".")
        if column is not None:
            return column[0].to_numpy(float), np.zeros(len(texts), bool)
    decimal = decimal or guess_decimal(texts, "\t") or "."
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    plain = [_plain_spelling(text, decimal) for text in distinct]
    is_irregular = [
        has_ledger_sign(text) if number else not is_missing(_tidy(text))
        for text, number in zip(distinct, plain, strict=True)
    ]
    numbers = pd.to_numeric(np.array(plain, dtype=object), errors="coerce").astype(float)
    return numbers[codes], np.array(is_irregular, bool)[codes]


def read_plain_lines(
    lines: str, delimiter: str, width: int, decimal: str, text_columns: Collection[int] = ()
) -> pd.DataFrame | None:
    """Have pandas parse `lines`; None if a cell outside `text_columns` is no plain number."""
    if OVERFLOWING_EXPONENT.search(lines.lower()):
        return None
    table = pd.read_csv(
        io.BytesIO(f"{lines}\n".encode(errors="replace")),
        sep=delimiter,
        names=range(width),
        # As bytes, since pandas would take the text "NA", which is a gene, for a missing value.
        converters=dict.fromkeys(text_columns, str.encode),
        decimal=decimal,
        na_values=_USUAL_MISSING,
        keep_default_na=False,
        lineterminator="\n",
        skipinitialspace=True,
        skip_blank_lines=False,
        low_memory=False,
    )
    for column in text_columns:
        table[column] = table[column].str.decode("utf-8").astype(object)
    kinds = {dtype.kind for column, dtype in table.dtypes.items() if column not in text_columns}
    return table if kinds <= {"f", "i"} else None


def _plain_spelling(text: str, decimal: str) -> str:
    """A number respelt so that pandas reads it, as "-1234.5" for "(1.234,5)"; "" for other text."""
    text = _tidy(text)
    if _GRAMMARS[decimal].fullmatch(text):
        return text.translate(_TO_PLAIN[decimal])
    return "inf" if _INFINITE.fullmatch(text) else ""


def parse_cells(cells: Sequence[Cell], decimal: str | None) -> tuple[Floats, Booleans]:
    """Like `parse_texts`, for cells of which some are numbers already."""
    if set(map(type, cells)) == {str}:
        return parse_texts(cast(Sequence[str], cells), decimal)
    array = np.array(cells, dtype=object)
    is_text = np.array([isinstance(cell, str) for cell in cells], bool)
    numbers = np.where(is_text, np.nan, array).astype(float)
    is_irregular = np.zeros(len(cells), bool)
    if is_text.any():
        numbers[is_text], is_irregular[is_text] = parse_texts(array[is_text].tolist(), decimal)
    return numbers, is_irregular


def typed_column(cells: Sequence[Cell], decimal: str) -> pd.Series:
    """Numbers if every cell is a number or missing; else text, with NaN for blanks and NA."""
    first = next((cell for cell in cells if not is_missing(text_of(cell))), "")
    if not first or is_number(text_of(first)):
        numbers, is_irregular = parse_cells(cells, decimal)
        if not np.isnan(numbers[is_irregular]).any():
            return as_integers_if_exact(pd.Series(numbers))
    text = pd.Series(map(text_of, cells), dtype=object)
    text = text.mask(text.isin(["", "N/A", "NaN", "nan", "#N/A", "?"]))
    return text.mask((text == "NA") & without_placeholders(text).isna())


def annotation_column(cells: Sequence[Cell]) -> pd.Series:
    """Type facts about samples. They have their own decimal mark, and placeholders are missing."""
    text = without_placeholders(pd.Series(map(text_of, cells), dtype=object))
    kept = [cell if is_known else "" for cell, is_known in zip(cells, text.notna(), strict=True)]
    try:
        return typed_column(kept, guess_decimal(kept, ",") or ".")
    except DataError:  # 1,234 could be either, so it stays text.
        return text


def as_integers_if_exact(numbers: pd.Series) -> pd.Series:
    """`numbers` as integers, if they are all whole and none is missing."""
    is_exact = (numbers.abs() < 2**53).all() and (numbers % 1 == 0).all()
    return numbers.astype(np.int64) if is_exact else numbers


def has_ledger_sign(cell: str) -> bool:
    """Whether a number is negative as accountants write it: (12) or 12-."""
    return cell.rstrip().endswith((")", "-")) and is_number(cell)


def guess_decimal(cells: Iterable[Cell], delimiter: str) -> str | None:
    """The decimal mark that `cells` use, or None if they show none."""
    votes = {".": 0, ",": 0}
    either: list[str] = []
    whole = 0
    for cell, count in Counter(x for x in cells if isinstance(x, str)).items():
        cell = _tidy(cell)
        fits = [decimal for decimal, grammar in _GRAMMARS.items() if grammar.fullmatch(cell)]
        if len(fits) == 1:
            votes[fits[0]] += count
        elif fits and ("." in cell or "," in cell):
            either += [cell] * count
        elif fits:
            whole += count
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    # 1.234 is only in doubt where it could be a count: among whole numbers, and not between commas.
    among_counts = delimiter != "," and 4 * whole >= len(either)
    doubtful = [cell for cell in either if "," in cell or among_counts]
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
