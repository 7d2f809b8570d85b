"""The values of all genes that passed the filters: as measured, and with factors removed.

Measured values are what a user reads: shares detected, violins and fold changes. Adjusted values
are for finding groups. Their zeros are no longer zeros, and a difference along a factor is gone.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Integers, Matrix
from ..dataset import Dataset
from ..runtime.progress import checkpoint
from ..settings import Preparation
from .adjustment import Effects, contrasts_within_states, fit_effects
from .cleaning import Cleaned
from .factors import Design, design_of
from .sparse_view import SparseView

_BLOCK_CELLS = 2**22


class Moments(NamedTuple):
    """Sums over some samples' known values, for each gene."""

    counts: Floats
    sums: Floats
    squares: Floats

    @property
    def means(self) -> Floats:
        """Each gene's mean; NaN where nothing was measured."""
        return self.sums / np.where(self.counts > 0, self.counts, np.nan)

    @property
    def scatter(self) -> Floats:
        """The sum of squared deviations from the mean; exactly 0 for a constant gene."""
        scatter = self.squares - self.sums**2 / np.maximum(self.counts, 1)
        return np.where(scatter > 1e-12 * self.squares, scatter, 0)

    def without(self, part: "Moments") -> "Moments":
        """The moments that remain once the samples of `part` are removed."""
        return Moments(*map(np.subtract, self, part))


@dataclass(frozen=True, eq=False)
class GeneValues:
    """A normalised matrix of samples x genes, minus any `effects`. Sparse data stays sparse."""

    matrix: Matrix
    effects: Effects | None
    description: str
    """Which values these are, for captions: "measured values", or what they are adjusted for."""

    def values(self, genes: Integers, samples: Integers | slice = slice(None)) -> Floats:
        """A dense samples x genes array, with NaN for missing values."""
        rows = np.arange(self.matrix.shape[0])[samples]
        if isinstance(self.matrix, SparseView):
            values = self.matrix[rows, genes].toarray()
        else:
            values = self.matrix[np.ix_(rows, genes)]
        if self.effects:
            values -= self.effects.design[rows] @ self.effects.coefficients[:, genes]
        return values

    def moments(self, samples: Integers) -> Moments:
        """The moments of every gene over `samples`."""
        if isinstance(self.matrix, SparseView) and not self.effects:
            missing, _, sums, squares = self.matrix[samples].summary[1]
            return Moments(len(samples) - missing, sums, squares)
        genes = np.arange(self.matrix.shape[1])
        total = np.zeros((3, len(genes)))
        for part in np.array_split(samples, len(samples) * len(genes) // _BLOCK_CELLS + 1):
            checkpoint()
            block = self.values(genes, part) if self.effects else self.matrix[part]
            is_missing = np.isnan(block)
            known = np.where(is_missing, 0, block)
            total += (~is_missing).sum(axis=0), known.sum(axis=0), (known**2).sum(axis=0)
        return Moments(*total)

    @cached_property
    def overall(self) -> Moments:
        """The moments of all the samples."""
        return self.moments(np.arange(self.matrix.shape[0]))


@dataclass(frozen=True, eq=False)
class Expressed:
    """The samples `rows` of the dataset, on the genes `cleaned.columns`.

    `measured` and `adjusted` take samples and genes by their positions in those two.
    """

    cleaned: Cleaned
    rows: Integers
    design: Design
    measured: GeneValues
    adjusted: GeneValues
    """`measured` without the factors of `design`. It is the same object if there are none."""

    @classmethod
    def of(
        cls, dataset: Dataset, cleaned: Cleaned, preparation: Preparation, rows: Integers
    ) -> "Expressed":
        """Take `rows`, which are among `cleaned.rows`, and fit the factors that are set aside."""
        design, matrix = design_of(dataset, preparation, rows), cleaned.values
        if len(rows) < len(cleaned.rows):
            matrix = matrix[np.searchsorted(cleaned.rows, rows)]
        measured = adjusted = GeneValues(matrix, None, "measured values")
        if design.matrix.shape[1]:
            categorical = np.isin(cleaned.columns, list(dataset.levels))
            contrasts = None
            if dataset.are_cells and design.is_categorical.any():
                contrasts = contrasts_within_states(matrix, design.matrix, design.is_categorical)
            effects = fit_effects(matrix, design.matrix, categorical, contrasts)
            adjusted = GeneValues(matrix, effects, f"values adjusted for {design.in_words}")
        return cls(cleaned, rows, design, measured, adjusted)

    def positions(self, features: Integers) -> Integers:
        """Map dataset columns to positions in `cleaned.columns`; -1 for a filtered-out gene."""
        return pd.Index(self.cleaned.columns).get_indexer(pd.Index(features, dtype=int))
