"""Build the design matrix of the factors, such as batch, that a preparation regresses out."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..agreement import Classes
from ..arrays import Booleans, Floats, Integers
from ..dataset import Dataset
from ..errors import RefusalError, check_positions
from ..geometry.designs import free_dimensions, residuals
from ..metadata.columns import Columns
from ..metadata.types import as_numbers, how_to_treat
from ..settings import Preparation
from ..wording import counted, listed, shorten

_CONFOUNDED = 0.5
_MOST_COLUMNS = 300


class Factor(NamedTuple):
    """An annotation as it was fitted: categorical with `levels`, or else a standardised number."""

    title: str
    levels: tuple[str, ...] = ()
    mean: float = 0.0
    deviation: float = 1.0

    def __str__(self) -> str:
        kind = counted(len(self.levels), "levels") if self.levels else "as a number"
        return f"“{self.title}” ({kind})"

    @property
    def width(self) -> int:
        """How many columns of the design code this factor."""
        return max(len(self.levels) - 1, 1)

    def columns(self, annotations: pd.DataFrame) -> Floats:
        """This factor's design columns, in limma's sum-to-zero coding. NaN for an unknown value."""
        cells = _column(annotations, self.title)
        if not self.levels:
            return ((as_numbers(cells).to_numpy() - self.mean) / self.deviation)[:, np.newaxis]
        width, classes = self.width, Classes.of(cells)
        coding = np.vstack([np.eye(width), np.full(width, -1), np.full(width, np.nan)])
        places = [self.levels.index(x) if x in self.levels else -1 for x in classes.names]
        return coding[np.array([*places, -1])[classes.codes]]


class Design(NamedTuple):
    """A design matrix: the columns of each of `factors`, then one per `look_past` group."""

    matrix: Floats
    factors: tuple[Factor, ...]
    steps: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def is_categorical(self) -> Booleans:
        """Which columns of `matrix` code the levels of a factor."""
        flags = [bool(factor.levels) for factor in self.factors for _ in range(factor.width)]
        return np.pad(np.array(flags, bool), (0, self.matrix.shape[1] - len(flags)))

    @property
    def in_words(self) -> str:
        """What is set aside, as in "“batch” and 2 known groups"."""
        n_groups = self.matrix.shape[1] - sum(factor.width for factor in self.factors)
        named = [f"“{shorten(factor.title, 30)}”" for factor in self.factors]
        return " and ".join([*named, counted(n_groups, "known groups")] if n_groups else named)

    def rows_for(self, annotations: pd.DataFrame) -> Floats:
        """Design rows for new samples, with NaN where `annotations` lack a known value."""
        rows = np.full((len(annotations), self.matrix.shape[1]), np.nan)
        if self.factors:
            known = np.hstack([factor.columns(annotations) for factor in self.factors])
            rows[:, : known.shape[1]] = known
        return rows


def design_of(dataset: Dataset, preparation: Preparation, rows: Integers) -> Design:
    """Build the design for the samples `rows`, refusing factors that would leave no variation."""
    titles, annotations = preparation.adjust_for, dataset.object_annotations.iloc[rows]
    if not (isinstance(titles, tuple) and all(isinstance(title, str) for title in titles)):
        raise RefusalError("adjust_for must be a list of the names of sample annotations.")
    (samples, genes), steps = dataset.nouns, []
    warnings: list[str] = []
    columns = dataset.object_columns.of_rows(rows)
    fitted = [_factor(annotations, columns, title, samples) for title in dict.fromkeys(titles)]
    factors = tuple(factor for factor in fitted if factor)
    if constant := [title for title in titles if title not in {x.title for x in factors}]:
        steps.append(f"Found no effect of {listed(constant)} to remove: it has only one value.")
    blocks = [factor.columns(annotations) for factor in factors]
    if factors:
        named = " and ".join(map(str, factors))
        is_by_state = dataset.are_cells and any(factor.levels for factor in factors)
        how = "by comparing similar cells" if is_by_state else "by least squares"
        steps.append(f"Removed the effect of {named} from every {genes[:-1]}, {how}.")
    for factor, block in zip(factors, blocks, strict=True):
        warnings += filter(None, [columns[factor.title].type_doubt])
        warnings += _cautions(factor, block, annotations, samples)
    matrix = np.nan_to_num(np.hstack([np.empty((len(rows), 0)), *blocks]))
    if factors and free_dimensions(matrix) < 1:
        raise RefusalError(
            f"Together, {listed(titles)} tell every one of the {samples} apart, so nothing would "
            "be left. Set fewer factors aside."
        )
    warnings += _confounded(matrix, columns, titles) if factors else []
    if (groups := _groups(dataset, preparation, rows)).shape[1]:
        sizes = ", ".join(str(len(group)) for group in preparation.look_past)
        steps.append(
            f"Removed the mean difference of {counted(groups.shape[1], 'groups')} ({sizes} "
            f"{samples}) from every {genes[:-1]}."
        )
    return Design(np.hstack([matrix, groups]), factors, tuple(steps), tuple(warnings))


def _column(annotations: pd.DataFrame, title: str) -> pd.Series:
    """The first column of that title, or else one of missing values."""
    found = (cells for each, cells in annotations.items() if str(each) == title)
    return next(found, pd.Series(np.nan, annotations.index, name=title))


def _factor(annotations: pd.DataFrame, columns: Columns, title: str, samples: str) -> Factor | None:
    """Encode the annotation `title` as a `Factor`, or return None if it is constant."""
    if title not in columns:
        have = (
            f"They have {listed(annotations, 12)}." if annotations.shape[1] else "They have none."
        )
        raise RefusalError(
            f"The {samples} have no annotation {title!r} to set aside. {have} A sample sheet adds "
            "annotations."
        )
    # A placeholder such as "unknown" stays a level: those samples may well share a batch.
    is_numeric = columns[title].is_numeric
    cells = columns[title].values if is_numeric else _column(annotations, title)
    cells = cells.replace([np.inf, -np.inf], np.nan)
    if cells.nunique() < 2:
        return None
    if is_numeric:
        return Factor(title, (), float(cells.mean()), float(cells.std()))
    if cells.nunique() == cells.count():
        raise RefusalError(
            f"{title!r} has a level for each of the {samples}, so setting it aside would leave "
            f"nothing. Choose a factor that several {samples} share."
        )
    if cells.nunique() > _MOST_COLUMNS:
        raise RefusalError(
            f"{title!r} has {cells.nunique():,} levels, and at most {_MOST_COLUMNS} can be set "
            "aside. Choose a coarser factor."
        )
    return Factor(title, tuple(Classes.of(cells).names))


def _cautions(factor: Factor, block: Floats, annotations: pd.DataFrame, samples: str) -> list[str]:
    cautions, cells = [], _column(annotations, factor.title)
    if (unknown := np.isnan(block[:, 0])).any():
        cautions.append(
            f"“{factor.title}” is missing for {listed(annotations.index[unknown], 3)}, so it was "
            "not removed there."
        )
    is_numbers = pd.api.types.is_numeric_dtype(cells)
    if factor.levels and (alone := (~cells.duplicated(keep=False) & cells.notna())).any():
        cautions.append(
            f"No other {samples[:-1]} shares the “{factor.title}” of "
            f"{listed(annotations.index[alone], 3)}, so all that sets them apart was removed. "
            "Do not trust their clusters."
            + (f" Is it a number? {how_to_treat(factor.title, 'numeric')}" if is_numbers else "")
        )
    return cautions


def _confounded(matrix: Floats, columns: Columns, titles: tuple[str, ...]) -> list[str]:
    """Warnings for the other categorical annotations that are confounded with the factors."""
    warnings = []
    for title in columns.class_titles():
        if title in titles or columns[title].role.value in ("technical", "donor"):
            continue
        codes = Classes.of(columns[title].values).codes
        members, design = np.eye(codes.max() + 1)[codes[codes >= 0]], matrix[codes >= 0]
        left = (residuals(members, design) ** 2).sum() / (members.var(axis=0).sum() * len(members))
        # Factors with many levels explain much of anything, by chance.
        beyond_chance = 1 - left * (len(members) - 1) / max(free_dimensions(design), 1)
        if beyond_chance >= _CONFOUNDED:
            warnings.append(
                f"{' and '.join(f'“{x}”' for x in titles)} is confounded with “{title}”: setting "
                f"it aside also removes {1 - left:.0%} of the difference between those classes."
            )
    return warnings


def _groups(dataset: Dataset, preparation: Preparation, rows: Integers) -> Floats:
    if not isinstance(preparation.look_past, tuple):
        raise RefusalError("look_past must be a list of groups, each a list of row numbers.")
    design = np.zeros((len(rows), len(preparation.look_past)))
    for column, group in zip(design.T, preparation.look_past, strict=True):
        members = check_positions("Each group of look_past", group, dataset.values.shape[0])
        column[:] = np.isin(rows, members)
    return design - design.mean(axis=0)
