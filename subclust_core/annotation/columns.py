"""Annotation columns, each with its type, its role, and the reason for them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from ..arrays import Integers
from ..errors import RefusalError
from . import titles
from .events import endpoint_named, guess_event, guess_time, names_outcome
from .types import TYPES, Guess, as_numbers, guess_type, without_placeholders

ROLES = {
    "class": "Known classes",
    "other": "Any other fact",
    "donor": "The donor or patient",
    "technical": "Technical, such as a batch",
    "time": "Survival time",
    "event": "Event: yes, or the higher value, if it happened",
    "censoring": "Censoring: yes, or the higher value, if it did not",
}
"""The roles, in words. Those that make better known classes come first."""
EVENT_ROLES = ("event", "censoring")
Corrections = tuple[tuple[str, str], ...]
"""Pairs of a title and one of `TYPES` or `ROLES`. Later ones win."""
_GIVEN = "as given"
_MOST_CLASSES, _LEAST_DONORS, _MOST_WORDS = 30, 3, 4
_TCGA_PATIENT = re.compile(r"TCGA[-._]\w\w[-._]\w{4}")


class Column(NamedTuple):
    """One annotation. Its `values` are floats if it is numeric, and have NaN for placeholders."""

    title: str
    values: pd.Series
    type: Guess
    role: Guess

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


class Columns(Mapping[str, Column]):
    """The columns of `table` by title. They are judged on first use, and on all the rows."""

    def __init__(self, table: pd.DataFrame, corrections: Corrections = ()) -> None:
        self._table, self._corrections = table, corrections
        self._whole: tuple[Columns, Integers] | None = None

    def of_rows(self, rows: Integers) -> "Columns":
        """The columns restricted to `rows`, keeping the types and roles judged on all rows."""
        part = Columns(self._table.iloc[rows, :0])
        part._whole = self, rows
        return part

    @cached_property
    def _columns(self) -> dict[str, Column]:
        if self._whole is None:
            return _guess_columns(self._table, self._corrections)
        whole, rows = self._whole
        return {x.title: x._replace(values=x.values.iloc[rows]) for x in whole.values()}

    def __getitem__(self, title: str) -> Column:
        return self._columns[title]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def with_role(self, *roles: str) -> list[Column]:
        """The columns that have one of `roles`."""
        return [column for column in self.values() if column.role.value in roles]

    def class_titles(self, last: Collection[str] = ()) -> list[str]:
        """Titles of possible class label columns, likeliest first. Any in `last` go last."""
        return sorted(self._class_titles, key=lambda title: title in last)

    @cached_property
    def _class_titles(self) -> list[str]:
        most = min(_MOST_CLASSES, len(self._table) - 1)
        return [
            column.title
            for role in ("class", "other", "donor", "technical")
            for column in self.with_role(role)
            if not column.is_numeric and 2 <= column.values.nunique() <= most
        ]

    @cached_property
    def donors(self) -> pd.Series | None:
        """Each row's donor: from a column with that role, or else from TCGA's barcodes."""
        if given := self.with_role("donor"):
            return given[0].values
        found = [_TCGA_PATIENT.match(str(name)) for name in self._table.index]
        patients = pd.Series([x and x[0] for x in found], self._table.index, name="barcode")
        return patients if any(found) else None

    def described(self) -> pd.DataFrame:
        """A row for each column: `annotation`, `type`, `role`, `reason` and `doubt`."""
        rows = [
            (
                column.title,
                column.type.value,
                column.role.value,
                "; ".join(dict.fromkeys(filter(None, (column.type.reason, column.role.reason)))),
                "; ".join(filter(None, (column.type.doubt, column.role.doubt))),
            )
            for column in self.values()
        ]
        return pd.DataFrame(rows, columns=["annotation", "type", "role", "reason", "doubt"])


def corrections_from(given: Mapping[str, str | Sequence[str]]) -> Corrections:
    """Check a mapping from titles to a type, a role, or a list of both."""
    if not isinstance(given, Mapping):
        raise RefusalError("Give types and roles by title, as in {'pool': 'categorical'}.")
    pairs = [
        (str(title), word)
        for title, words in given.items()
        for word in map(str, words if isinstance(words, list | tuple) else [words])
    ]
    for title, word in pairs:
        if word not in (*TYPES, *ROLES):
            raise RefusalError(
                f"{title!r} cannot be treated as {word!r}. Give a type ({', '.join(TYPES)}) or a "
                f"role ({', '.join(ROLES)})."
            )
    return tuple(pairs)


def by_title(corrections: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """Group corrections by column title: the inverse of `corrections_from`."""
    words: dict[str, list[str]] = {}
    for title, word in corrections:
        words.setdefault(title, []).append(word)
    return words


def _guess_columns(table: pd.DataFrame, corrections: Corrections) -> dict[str, Column]:
    cells: dict[str, pd.Series] = {}
    for title, column in table.items():
        cells.setdefault(str(title), without_placeholders(column.rename(str(title))))
    types, roles = (
        {title: Guess(word, _GIVEN) for title, word in corrections if word in words}
        for words in (TYPES, ROLES)
    )
    roles = _survival_roles(cells, roles) | roles
    columns = {}
    for title, values in cells.items():
        kind = types.get(title) or _type_for(roles.get(title), guess_type(title, values))
        role = roles.get(title) or _role_by_title(title, values, kind)
        values = as_numbers(values) if kind.value == "numeric" else values
        columns[title] = Column(title, values, kind, role)
    return columns


def _survival_roles(cells: Mapping[str, pd.Series], given: Mapping[str, Guess]) -> dict[str, Guess]:
    """Guess the time and event columns.

    An event needs a time column, and a plain "time" needs an outcome column beside it.
    """
    found = {
        title: role
        for title, values in cells.items()
        if (role := given.get(title) or guess_time(title, values) or guess_event(title, values))
    }
    roles = {role.value for role in found.values()}
    if "time" in roles and (roles.intersection(EVENT_ROLES) or any(map(names_outcome, cells))):
        return found
    return {x: role for x, role in found.items() if role.value == "time" and endpoint_named(x)}


def _type_for(role: Guess | None, guess: Guess) -> Guess:
    """The type that a role needs, or else the `guess`."""
    if role is None or role.value in ("other", "technical"):
        return guess
    return Guess("numeric" if role.value == "time" else "categorical", "")


def _could_be_donors(values: pd.Series) -> bool:
    """Whether the values could be donor ids. A few words, such as "tumour" and "normal", cannot."""
    levels = values.dropna().unique()
    are_words = len(levels) <= _MOST_WORDS and all(re.fullmatch(r"\D{4,}", str(x)) for x in levels)
    return len(levels) >= _LEAST_DONORS and not are_words


def _role_by_title(title: str, values: pd.Series, kind: Guess) -> Guess:
    is_categorical = kind.value == "categorical"
    if is_categorical and titles.names_class(title):
        return Guess("class", "the title names classes")
    if is_categorical and titles.names_donor(title) and _could_be_donors(values):
        return Guess("donor", "the title names donors")
    if titles.names_technique(title):
        return Guess("technical", "the title names a step of the measuring")
    return Guess("other", "")
