"""Whether a column holds categories or numbers, judged mainly by its values."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from ..arrays import Floats, Integers
from ..wording import listed
from .titles import names_code, names_measurement

TYPES = ("categorical", "numeric")
# What clinical tables, such as those of TCGA and cBioPortal, write in place of a value.
_PLACEHOLDER = re.compile(
    r"|\[(not [a-z]+|unknown|discrepancy|pending|completed)\]|'?-+|[.?]|n/?a|nan"
    r"|not[ _](available|reported|applicable|evaluated)|unknown|missing",
    re.IGNORECASE,
)
# Continents, influenza's proteins, and noradrenaline's fellow transmitters.
_KIN_OF_NA = {"AF", "AS", "EU", "OC", "SA", "EMEA", "APAC", "LATAM", "HA", "NP", "DA", "5HT", "ACh"}
_WORDED_NUMBER = (
    r"^(?P<before>[^\d<>-]*?)\s*[<>]?=?\s*(?P<number>-?\d+(?:\.\d+|,\d\d?)?)\s*(?P<after>[^\d,]*)$"
)
OVERFLOWING_EXPONENT = re.compile(r"e(?<=[\d.]e)[+-]?\d{9}")
"""Matches lower-case text such as the hash 81e3104049863b72, on which pandas' parser crashes."""
_MOST_CODES, _LEAST_PER_CODE = 8, 3
_MOST_WORDS = 0.1  # The share of a numeric column's cells that may be other text.


class Guess(NamedTuple):
    """A type or a role, why it was chosen, and what speaks against it."""

    value: str
    reason: str
    doubt: str = ""


BATCH_AS_UNIT = Guess("donor", "a batch, and no other column tells the cells' samples apart")


class Column(NamedTuple):
    """One annotation. Its `values` are floats if it is numeric, and have NaN for placeholders."""

    title: str
    values: pd.Series
    type: Guess
    role: Guess
    event_values: tuple[str, ...] = ()
    """The values that the user picked as the event, written as `level_names` writes them."""

    @property
    def is_technical(self) -> bool:
        """Whether the column is about the measuring. A batch can be the unit of replication too."""
        return self.role.value == "technical" or self.role == BATCH_AS_UNIT

    @property
    def is_numeric(self) -> bool:
        """Whether the column holds a measurement, and not categories."""
        return self.type.value == "numeric"

    @property
    def type_doubt(self) -> str:
        """A sentence on a doubtful type and how to correct it, or ""."""
        other = "categorical" if self.is_numeric else "numeric"
        return self.type.doubt and (
            f"“{self.title}” was taken as {self.type.value}, but {self.type.doubt}. "
            + how_to_treat(self.title, other)
        )


def how_to_treat(title: str, word: str) -> str:
    """A sentence on where a guess is corrected."""
    return f"Correct that under Annotations, or with the option treat={ {title: word} }."


def level_names(cells: pd.Series) -> list[str]:
    """The distinct values as text, in order of appearance. A whole number has no decimals."""
    return [f"{x:.15g}" if isinstance(x, float) else str(x) for x in cells.dropna().unique()]


def without_placeholders(cells: pd.Series) -> pd.Series:
    """`cells`, with NaN for text such as "[Not Available]"."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells
    blank = [x for x in cells.dropna().unique() if _PLACEHOLDER.fullmatch(str(x).strip())]
    if blank and cells.isin(["+"]).any():  # Then a dash is a result, as of a stain.
        blank = [x for x in blank if x != "-"]
    if blank == ["NA"] and _is_na_a_label(cells):
        return cells
    return cells.mask(cells.isin(blank)) if blank else cells


def _is_na_a_label(cells: pd.Series) -> bool:
    """Whether "NA" stands among codes like it, or is all that one other label differs from."""
    counts = cells.value_counts()
    others = [str(x) for x in counts.index[counts > 0] if x != "NA"]
    if len(others) == 1 and others[0][:1].isalpha():
        return bool(counts["NA"] >= _LEAST_PER_CODE and not cells.isna().any())
    return 2 * len(_KIN_OF_NA.intersection(others)) > len(others)


def as_numbers(cells: pd.Series) -> pd.Series:
    """`cells` as floats, with NaN for whatever is no finite number."""
    plain = cells if pd.api.types.is_numeric_dtype(cells) else cells.astype(object)
    if plain.dtype == object and names_measurement(str(cells.name)):
        plain = _without_units(plain)
    if plain.dtype == object:
        plain = plain.mask(plain.astype(str).str.lower().str.contains(OVERFLOWING_EXPONENT))
    numbers = pd.to_numeric(plain, errors="coerce").to_numpy(float, na_value=np.nan)
    return pd.Series(np.where(np.isfinite(numbers), numbers, np.nan), cells.index, name=cells.name)


def _without_units(cells: pd.Series) -> pd.Series:
    """The numbers of "54 years", "age: 54", ">89" or "23,5", if all cells have the same words."""
    parts = cells.astype(str).str.extract(_WORDED_NUMBER)
    if len(parts[["before", "after"]].dropna().drop_duplicates()) != 1:
        return cells
    return parts["number"].str.replace(",", ".").where(parts["number"].notna(), cells)


def guess_type(title: str, cells: pd.Series) -> Guess:
    """Guess whether a column is categorical or numeric. `cells` must be `without_placeholders`."""
    known = cells.dropna()
    if pd.api.types.is_bool_dtype(known) or known.nunique() <= 2:
        return Guess("categorical", "at most two values")
    if pd.api.types.is_numeric_dtype(known):
        return _type_of_numbers(title, as_numbers(known).dropna().to_numpy())
    # R and AnnData also store a column of numbers as a factor if one of its cells is text.
    if isinstance(known.dtype, pd.CategoricalDtype) and not names_measurement(title):
        return Guess("categorical", "stored as categories")
    numbers = as_numbers(known)
    if numbers.isna().mean() > _MOST_WORDS or numbers.nunique() <= _MOST_CODES:
        return Guess("categorical", "text")
    guess, words = _type_of_numbers(title, numbers.dropna().to_numpy()), known[numbers.isna()]
    if guess.value == "numeric" and len(words):
        return guess._replace(doubt=f"{listed(words.unique(), 3)} then counts as missing")
    return guess


def _type_of_numbers(title: str, numbers: Floats) -> Guess:
    levels, counts = np.unique(numbers, return_counts=True)
    is_measure, is_code = names_measurement(title), names_code(title)
    are_few = len(levels) <= min(_MOST_CODES, len(numbers) / _LEAST_PER_CODE)
    repeated = f"{len(levels):,} values that repeat"
    if (levels % 1 != 0).any():
        return Guess("numeric", "fractions", f"it has only {repeated}" if are_few else "")
    if are_few:
        return Guess("categorical", repeated, "its title names a quantity" if is_measure else "")
    if is_code:
        return Guess("categorical", "whole numbers under the title of a code")
    if np.mean(counts == 1) > 0.5 or not _repeat_like_codes(levels, counts):
        may_be_codes = not is_measure and len(numbers) >= _LEAST_PER_CODE * len(levels) <= 90
        doubt = f"its {repeated} could be codes" if may_be_codes else ""
        return Guess("numeric", "whole numbers, spread as measurements are", doubt)
    if is_measure:
        return Guess("numeric", "the title names a quantity", f"its {repeated} could be codes")
    if are_dates(levels):
        return Guess("categorical", f"{len(levels):,} dates that repeat")
    return Guess("categorical", repeated, "its whole numbers could be a measurement")


def _repeat_like_codes(levels: Floats, counts: Integers) -> bool:
    """Whether the numbers are dates, count from 1, or repeat more evenly or often than chance."""
    span = np.ptp(levels) + 1
    are_numbered = levels[0] == 1 and len(levels) >= 0.8 * span
    chi_square = counts.size * counts.var() / counts.mean()
    are_even = special.chdtrc(counts.size - 1, chi_square) > 0.99
    are_bunched = len(levels) < 0.5 * span * -np.expm1(-counts.sum() / span)
    return bool(are_dates(levels) or are_numbered or are_even or (are_bunched and counts.min() > 1))


def are_dates(numbers: Floats) -> bool:
    """Whether all are dates written as 20240301."""
    months, days = numbers // 100 % 100, numbers % 100
    is_date = (numbers > 19e6) & (numbers < 21e6) & (months <= 12) & (days <= 31)
    return bool(is_date.all())
