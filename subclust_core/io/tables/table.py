"""`Table`: the typed columns that a reader returns, before it is known what they are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...metadata.value_kinds import Declaration
from .cells import Cell, as_integers_if_exact, text_of


@dataclass(frozen=True)
class Table:
    """A table's columns, each known by its position. Most numbers lie in one matrix."""

    given_titles: list[str]
    """The title of each column, or "" where the file gives none."""
    numbers: Floats
    """Rows x `number_columns`, with NaN for missing values and for words."""
    number_columns: list[int]
    other_columns: dict[int, pd.Series]
    """Text, categories, empty columns, and numbers that are unlikely to be measurements."""
    spellings: dict[int, list[str]] = field(default_factory=dict)
    """The columns that could name the rows, as written, so that "007" stays "007"."""
    irregular: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row and column, the words among `numbers`, and the numbers written as (12) or 12-."""
    lines: Sequence[int] = ()
    """The line of the file on which each row starts."""
    annotation_rows: Sequence[tuple[str, Sequence[Cell]]] = ()
    """Rows that describe the columns: a title, and a cell for each column."""
    has_header: bool = True
    upper_titles: list[str] = field(default_factory=list)
    """The row above the header, if it completes titles that repeat: "Ct" above "Value"."""
    declared: Mapping[str, Any] = field(default_factory=dict)
    """The reading options that the format itself settles, such as `objects`."""
    declared_kind: Declaration | None = None

    @classmethod
    def of_matrix(cls, values: Floats, row_names: list[str], titles: list[str]) -> "Table":
        """A matrix of numbers as a table. Either list of names may be empty."""
        has_header, titles = bool(titles), titles or [""] * values.shape[1]
        if not row_names:
            columns, declared = list(range(len(titles))), {"id_column": ""}
            return cls(titles, values, columns, {}, has_header=has_header, declared=declared)
        return cls(
            ["", *titles],
            values,
            list(range(1, len(titles) + 1)),
            {0: pd.Series(row_names)},
            {0: row_names},
            has_header=has_header,
            declared={"id_column": "column 1", "header": has_header},
        )

    def __len__(self) -> int:
        return len(self.numbers)

    @cached_property
    def titles(self) -> list[str]:
        """The title of each column, made up where the file gives none."""
        return numbered_titles(self.given_titles)

    @cached_property
    def _places(self) -> dict[int, int]:
        return {column: at for at, column in enumerate(self.number_columns)}

    @cached_property
    def kinds(self) -> list[str]:
        """Whether each column is "number", "text" or "blank"."""
        kinds = ["number"] * len(self.titles)
        for column, cells in self.other_columns.items():
            if cells.isna().all():
                kinds[column] = "blank"
            elif cells.dtype.kind not in "fiu":
                kinds[column] = "text"
        return kinds

    def cell(self, row: int, column: int) -> Cell:
        """One cell, as a number or as text."""
        if column in self.other_columns:
            return self.spellings[column][row]
        number = float(self.numbers[row, self._places[column]])
        return self.irregular.get((row, column), number) if np.isnan(number) else number

    def column(self, column: int) -> pd.Series:
        """One column. Numbers with words among them are given as text."""
        if column in self.other_columns:
            return self.other_columns[column]
        cells = pd.Series([self.cell(row, column) for row in range(len(self))])
        if cells.dtype == object:
            return cells.map(text_of, na_action="ignore")
        return as_integers_if_exact(cells)

    def texts(self, column: int) -> list[str]:
        """One column as names, with "" where one is missing."""
        return self.spellings.get(column) or list(map(text_of, self.column(column)))

    def matrix(self, columns: list[int]) -> Floats:
        """Rows x `columns`, with NaN for text. Neighbouring `number_columns` are not copied."""
        start = self._places.get(columns[0], 0) if columns else 0
        if columns == self.number_columns[start : start + len(columns)]:
            return self.numbers[:, start : start + len(columns)]
        values = np.full((len(self), len(columns)), np.nan)
        for at, column in enumerate(columns):
            if column in self._places:
                values[:, at] = self.numbers[:, self._places[column]]
            elif self.kinds[column] == "number":
                values[:, at] = self.other_columns[column]
        return values


def numbered_titles(titles: Sequence[str]) -> list[str]:
    """`titles`, with "column 3" for an empty third one."""
    return [title or f"column {number}" for number, title in enumerate(titles, 1)]
