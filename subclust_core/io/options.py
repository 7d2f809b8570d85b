"""Reader options (`ReadOptions`), and the record of what a reader detected (`Findings`)."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, Self

from ..dataset import Dataset, Doubt
from ..errors import DataError, RefusalError, check_choice, check_integer
from ..metadata.value_kinds import KINDS
from ..wording import listed


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Corrections to a reader's guesses. None leaves a guess to the reader.

    `read_dataset` describes each.
    """

    objects: str | None = None
    sheet: str | None = None
    matrix: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    skip_rows: int | None = None
    header: bool | None = None
    id_column: str | None = None
    annotation_columns: Sequence[str] | None = None
    annotation_rows: int | None = None
    categorical: Sequence[str] | None = None
    summary_rows: str | None = None
    bad_cells: str | None = None
    layout: str | None = None
    leave_out: Sequence[str] | None = None
    missing_codes: Sequence[float] | None = None
    feature_type: str | None = None
    expression: bool | None = None
    value_kind: str | None = None
    sheet_column: str | None = None
    merge_spellings: bool | None = None

    def __post_init__(self) -> None:
        for name, choices in (
            ("objects", ("rows", "columns")),
            ("decimal", (".", ",")),
            ("summary_rows", ("drop", "keep")),
            ("bad_cells", ("refuse", "missing")),
            ("layout", ("wide", "long")),
            ("value_kind", tuple(KINDS)),
        ):
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), choices)
        for name in ("skip_rows", "annotation_rows"):
            if getattr(self, name) is not None:
                check_integer(name, getattr(self, name), 0)
        for name, kind in (("leave_out", str), ("missing_codes", Real)):
            given = getattr(self, name) or ()
            if not isinstance(given, list | tuple) or not all(isinstance(x, kind) for x in given):
                what = "names" if kind is str else "numbers"
                raise RefusalError(f"{name} must be a list of {what}, not {given!r}.")
        if self.delimiter is not None and len(self.delimiter) != 1:
            raise RefusalError(f"delimiter must be one character, not {self.delimiter!r}.")

    def with_defaults_from(self, **known: Any) -> Self:
        """Fill in the options that the user left unset with the values in `known`."""
        return replace(
            self, **{name: x for name, x in known.items() if getattr(self, name) is None}
        )


@dataclass
class Findings:
    """What a reader detected, recorded as it goes so that a failed read can be previewed too."""

    notes: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    used: dict[str, Any] = field(default_factory=dict)
    """The value that each option which applies to this file ended up with."""
    choices: dict[str, list[str]] = field(default_factory=dict)
    """The file's sheets, matrices and columns, by the option that takes them."""
    cells: list[list[str]] = field(default_factory=list)
    """The first rows of a table, as they stand in the file."""
    row_roles: list[str] = field(default_factory=list)
    column_roles: list[str] = field(default_factory=list)

    def choose(self, option: str, given: str | None, names: Sequence[str], usual: str = "") -> str:
        """Settle an option that picks one of several parts of a file: by default, the first."""
        self.choices[option] = list(names)
        chosen = self.used[option] = given or usual or names[0]
        if chosen not in names:
            kind = option.replace("_", " ")
            raise DataError(f"This file has no {kind} {chosen!r}. It has {listed(names, 20)}.")
        return chosen

    def choose_matrix(self, given: str | None, names: Sequence[str]) -> str:
        """Settle the option `matrix`, and note the choice if there was one to make."""
        if not names:
            raise DataError("This file has no matrix. Save it again with its values.")
        chosen = self.choose("matrix", given, names)
        if names[1:]:
            self.notes.append(f"Read the matrix {chosen!r} of {listed(names)}.")
        return chosen

    def attached_to(self, dataset: Dataset) -> Dataset:
        """`dataset` with these notes and doubts, each once."""
        doubts = {doubt.message: doubt for doubt in self.doubts}
        return replace(
            dataset, notes=tuple(dict.fromkeys(self.notes)), doubts=tuple(doubts.values())
        )
