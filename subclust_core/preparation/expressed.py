"""Normalised, adjusted values of all genes that passed the filters, selected or not."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Integers, Matrix
from ..dataset import Dataset
from ..runtime.progress import checkpoint
from ..settings import Preparation
from .adjustment import Effects, fit_effects
from .cleaning import Cleaned
from .factors import Design, design_of
from .sparse_view import SparseView

_BLOCK_CELLS = 2**22


class Moments(NamedTuple):
    """Sums over some samples' measured values, for each gene."""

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
class Expressed:
    """The samples `rows` of `cleaned`, minus `effects`. Sparse data is densified only in parts.

    Its methods take samples by their positions in `rows`, and genes by theirs in `cleaned.columns`.
    """

    cleaned: Cleaned
    rows: Integers
    design: Design
    effects: Effects | None

    @classmethod
    def of(
        cls, dataset: Dataset, cleaned: Cleaned, preparation: Preparation, rows: Integers
    ) -> "Expressed":
        """Fit the factors that `preparation` sets aside."""
        design, effects = design_of(dataset, preparation, rows), None
        if design.matrix.shape[1]:
            categorical = np.isin(cleaned.columns, list(dataset.levels))
            effects = fit_effects(cleaned.values[rows], design.matrix, categorical)
        return cls(cleaned, rows, design, effects)

    def positions(self, features: Integers) -> Integers:
        """Map dataset columns to positions in `cleaned.columns`; -1 for a filtered-out gene."""
        return pd.Index(self.cleaned.columns).get_indexer(pd.Index(features, dtype=int))

    def values(self, genes: Integers, samples: Integers | slice = slice(None)) -> Floats:
        """The adjusted values as a dense samples x genes array, with NaN for missing values."""
        matrix, rows = self.cleaned.values, self.rows[samples]
        if isinstance(matrix, SparseView):
            values = matrix[rows, genes].toarray()
        else:
            values = matrix[np.ix_(rows, genes)]
        if self.effects:
            values -= self.effects.design[samples] @ self.effects.coefficients[:, genes]
        return values

    def moments(self, samples: Integers) -> Moments:
        """The moments of every gene over `samples`."""
        if isinstance(matrix := self.cleaned.values, SparseView) and not self.effects:
            missing, _, sums, squares = matrix[self.rows[samples]].summary[1]
            return Moments(len(samples) - missing, sums, squares)
        total = np.zeros((3, len(self.cleaned.columns)))
        for block in self._blocks(samples):
            known = np.where(is_missing := np.isnan(block), 0, block)
            total += (~is_missing).sum(axis=0), known.sum(axis=0), (known**2).sum(axis=0)
        return Moments(*total)

    @cached_property
    def overall(self) -> Moments:
        """The moments of all the samples."""
        return self.moments(np.arange(len(self.rows)))

    def _blocks(self, samples: Integers) -> Iterator[Matrix]:
        genes = np.arange(len(self.cleaned.columns))
        for part in np.array_split(samples, len(samples) * len(genes) // _BLOCK_CELLS + 1):
            checkpoint()
            yield self.values(genes, part) if self.effects else self.cleaned.values[self.rows[part]]
