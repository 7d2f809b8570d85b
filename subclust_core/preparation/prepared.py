"""The matrix that is clustered, with the names of its rows and columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Booleans, Floats, Integers
from ..geometry.projections import Projection, principal_components
from .cleaning import Cleaned


@dataclass(frozen=True)
class Axis:
    """The rows or the columns of the prepared matrix."""

    noun: str
    """What they are, in the plural: "samples", "genes", "objects" or "features"."""
    indices: Integers
    """Where each stands in the dataset."""
    names: list[str]
    labels: list[str]
    annotations: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Prepared:
    """Objects x features, where the objects are whatever is clustered: samples or genes."""

    values: Floats
    """What the method is given."""
    measured: Floats
    """The same matrix before scaling, with NaN for missing values."""
    complete: Floats
    """Scaled and imputed, for projections."""
    objects: Axis
    features: Axis
    levels: Mapping[int, tuple[str, ...]]
    steps: tuple[str, ...]
    """What was done, in words."""
    cleaned: Cleaned
    """The samples x genes from which these were selected."""

    @property
    def categorical(self) -> Booleans:
        """Which features are categorical."""
        return np.isin(np.arange(self.values.shape[1]), list(self.levels))

    @cached_property
    def components(self) -> Projection:
        """The objects on their first two principal components."""
        return principal_components(self.complete)

    @cached_property
    def column_summary(self) -> tuple[Floats, Floats, Integers]:
        """Each feature's mean, standard deviation and count of values, as measured."""
        counts = (~np.isnan(self.measured)).sum(axis=0)
        mean = np.nansum(self.measured, axis=0) / np.maximum(counts, 1)
        variance = np.nansum((self.measured - mean) ** 2, axis=0) / np.maximum(counts, 1)
        return mean, np.sqrt(variance), counts

    def cell_text(self, row: int, column: int) -> str:
        """A measured value, or the name of its category."""
        value = self.measured[row, column]
        return self.levels[column][int(value)] if column in self.levels else f"{value:.4g}"
