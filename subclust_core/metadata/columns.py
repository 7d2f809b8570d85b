"""Annotation columns, each with its type, its role, and the reason for them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

import pandas as pd

from ..arrays import Floats, Integers
from ..errors import RefusalError
from . import titles
from .events import endpoint_named, guess_event, guess_time, names_outcome
from .types import TYPES, Column, Guess, as_numbers, guess_type, without_placeholders
from .units import (
    TECHNICAL,
    Units,
    donors_in_names,
    names_conditions,
    patients_of,
    possible_samples,
    unit_roles,
    units_of,
)

ROLES = {
    "class": "Known classes",
    "condition": "A condition of whole samples",
    "other": "Any other fact",
    "donor": "Unit of replication: donor or sample",
    "technical": "Technical, such as a batch",
    "time": "Survival time",
    "event": "Event: yes, or the higher value, if it happened",
    "censoring": "Censoring: yes, or the higher value, if it did not",
}
"""The roles, in words. Those that make better known classes come first."""
EVENT_ROLES = ("event", "censoring")
EVENT_VALUE = "event:"
"""What stands before a value, to say that this value is the event."""
Corrections = tuple[tuple[str, str], ...]
"""Pairs of a title and a word: one of `TYPES` or `ROLES`, or an `EVENT_VALUE`."""
GIVEN = "as given"
_MOST_CLASSES, _LEAST_DONORS, _MOST_WORDS = 30, 3, 4
_LEAST_CELLS = 20  # That share a value, if it is a condition of their sample.


class Columns(Mapping[str, Column]):
    """The columns of `table` by title. They are judged on first use, and on all the rows."""

    def __init__(
        self, table: pd.DataFrame, corrections: Corrections = (), *, are_cells: bool = False
    ) -> None:
        self._table, self._corrections, self.are_cells = table, corrections, are_cells
        self._units: dict[str, Units | None] = {}
        self._whole: tuple[Columns, Integers] | None = None

    def of_rows(self, rows: Integers) -> "Columns":
        """The columns restricted to `rows`, keeping the types and roles judged on all rows."""
        part = Columns(self._table.iloc[rows, :0], are_cells=self.are_cells)
        part._whole = self, rows
        return part

    @cached_property
    def _columns(self) -> dict[str, Column]:
        if self._whole is None:
            return _guess_columns(self._table, self._corrections, are_cells=self.are_cells)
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
            for role in ("class", "condition", "other", "donor", "technical")
            for column in self.with_role(role)
            if not column.is_numeric and 2 <= column.values.nunique() <= most
        ]

    @property
    def donors(self) -> pd.Series | None:
        """Each row's donor: from the coarsest column with that role, or from TCGA's barcodes."""
        is_named = self.with_role("donor") or not self.are_cells
        return self._donors[0] if self._donors and is_named else None

    @cached_property
    def _donors(self) -> list[pd.Series]:
        if given := [column.values for column in self.with_role("donor")]:
            return sorted(given, key=pd.Series.nunique)
        found = donors_in_names(self._table.index, are_cells=self.are_cells)
        return [] if found is None else [found]

    def units_of(self, column: Column) -> Units | None:
        """The independent units over which `column` is tested; None if they are the rows."""
        if column.title not in self._units:
            donors = [] if column.role.value == "donor" else self._donors
            if self.are_cells and not self.with_role("donor"):
                guessed = (x for x in self.values() if x.role.reason != GIVEN)
                donors = possible_samples(column, guessed) or donors
            self._units[column.title] = units_of(column, donors, are_cells=self.are_cells)
        return self._units[column.title]

    def patients_of(self, times: Floats) -> Units | None:
        """The units over which survival `times` are tested; None if they are the rows."""
        return patients_of(times, self._donors, are_cells=self.are_cells)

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
        if word not in (*TYPES, *ROLES) and not word.startswith(EVENT_VALUE):
            raise RefusalError(
                f"{title!r} cannot be treated as {word!r}. Give a type ({', '.join(TYPES)}), a "
                f"role ({', '.join(ROLES)}), or {EVENT_VALUE}VALUE for a value that is the event."
            )
    return tuple(pairs)


def merged(earlier: Corrections, later: Corrections) -> Corrections:
    """Both sets of corrections. A column's later type or role replaces its earlier one."""
    replaced = {(title, word in TYPES) for title, word in later}
    kept = [(title, word) for title, word in earlier if (title, word in TYPES) not in replaced]
    return tuple(dict.fromkeys((*kept, *later)))


def by_title(corrections: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """Group corrections by column title: the inverse of `corrections_from`."""
    words: dict[str, list[str]] = {}
    for title, word in corrections:
        words.setdefault(title, []).append(word)
    return words


def _guess_columns(
    table: pd.DataFrame, corrections: Corrections, *, are_cells: bool
) -> dict[str, Column]:
    cells: dict[str, pd.Series] = {}
    for title, column in table.items():
        cells.setdefault(str(title), without_placeholders(column.rename(str(title))))
    types, roles = (
        {title: Guess(word, GIVEN) for title, word in corrections if word in words}
        for words in (TYPES, ROLES)
    )
    picked = by_title(
        (title, word.removeprefix(EVENT_VALUE))
        for title, word in corrections
        if word.startswith(EVENT_VALUE)
    )
    roles |= dict.fromkeys(picked, Guess("event", GIVEN))
    roles = _survival_roles(cells, roles) | roles
    columns = {}
    for title, values in cells.items():
        kind = types.get(title) or _type_for(roles.get(title), guess_type(title, values))
        role = roles.get(title) or _role_by_title(title, values, kind, are_cells=are_cells)
        kind = types.get(title) or (_type_for(role, kind) if kind.value == "numeric" else kind)
        typed = as_numbers(values) if kind.value == "numeric" else values
        columns[title] = Column(title, typed, kind, role, tuple(picked.get(title, ())))
    for title, role in unit_roles(columns, are_cells=are_cells).items():
        if not (title in types and columns[title].is_numeric):
            columns[title] = Column(title, cells[title], Guess("categorical", ""), role)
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
    if role is None or role.value in ("other", "condition", "technical"):
        return guess
    return Guess("numeric" if role.value == "time" else "categorical", "")


def _could_be_donors(values: pd.Series) -> bool:
    """Whether the values could be donor ids. A few words, such as "tumour" and "normal", cannot."""
    levels = values.dropna().unique()
    are_words = len(levels) <= _MOST_WORDS and all(re.fullmatch(r"\D{4,}", str(x)) for x in levels)
    return len(levels) >= _LEAST_DONORS and not are_words


def _role_by_title(title: str, values: pd.Series, kind: Guess, *, are_cells: bool) -> Guess:
    is_categorical = kind.value == "categorical"
    is_of_samples = are_cells and _LEAST_CELLS * values.nunique() <= values.count()
    if is_of_samples and (titles.names_donor(title) or titles.names_sample_of_cells(title)):
        return Guess("donor", "the title names the cells' donors or samples")
    if is_categorical and titles.names_donor(title) and _could_be_donors(values):
        return Guess("donor", "the title names donors")
    if is_of_samples and not titles.names_cell_type(title) and not titles.names_technique(title):
        if titles.names_condition(title) or names_conditions(values):
            return Guess("condition", "it describes samples, and not single cells")
        if titles.has_word(title, "group"):  # Of cells or of samples.
            return Guess("other", "")
    if is_categorical and titles.names_class(title):
        return Guess("class", "the title names classes")
    return TECHNICAL if titles.names_technique(title) else Guess("other", "")
