"""The matrix that is clustered, with the names of its rows and columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Booleans, Floats, Integers, Matrix
from ..geometry.projections import Projection, principal_plane
from ..metadata.columns import Columns
from .cleaning import Cleaned
from .expressed import Expressed
from .sparse_view import dense
from .summaries import column_moments


@dataclass(frozen=True)
class Axis:
    """The rows or the columns of the prepared matrix."""

    noun: str
    """The plural noun for the entries: "samples", "genes", "objects" or "features"."""
    indices: Integers
    """Each entry's row or column number in the dataset."""
    names: list[str]
    labels: list[str]
    annotations: pd.DataFrame
    columns: Columns
    """`annotations`, with the type and role of each column."""

    def title(self, at: int) -> str:
        """The label of entry `at`, followed by its id if that differs."""
        name, label = self.names[at], self.labels[at]
        return name if label == name else f"{label} ({name})"


@dataclass(frozen=True, eq=False)
class Prepared:
    """The prepared matrix, objects x features. The objects may be samples or genes."""

    values: Floats
    """The matrix that is passed to the clustering method."""
    unscaled: Matrix
    """The adjusted matrix before scaling, with NaN if missing. Of sparse data, a `SparseView`."""
    complete: Floats
    """The scaled and imputed matrix, for projections."""
    objects: Axis
    features: Axis
    levels: Mapping[int, tuple[str, ...]]
    steps: tuple[str, ...]
    """A sentence describing each preparation step."""
    expressed: Expressed
    """The measured and the adjusted samples x genes, from which the features were selected."""
    of_samples: bool
    """Whether the objects are the dataset's samples, and not its genes."""

    def unscaled_rows(self, rows: Integers | slice = slice(None)) -> Floats:
        """Rows of `unscaled` as an array, which for sparse data is made anew at each call."""
        return dense(self.unscaled[rows])

    @property
    def cleaned(self) -> Cleaned:
        """The normalised values of all samples that passed the filters, before any adjustment."""
        return self.expressed.cleaned

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons to distrust the preparation."""
        return *self.cleaned.warnings, *self.expressed.design.warnings

    @property
    def design(self) -> Floats:
        """The design matrix (objects x columns) of the factors that were regressed out."""
        return self.expressed.design.matrix if self.of_samples else np.empty((len(self.values), 0))

    def adjusted_anew(self, values: Floats, rows: Integers | slice = slice(None)) -> Floats:
        """Refit the design's factors on the objects `rows` alone, and remove them from `values`.

        What was removed before lies within the design, so this is as if nothing had been.
        """
        effects = self.expressed.adjusted.effects
        if not (effects and self.of_samples):
            return values
        return effects.refitted(values, self.categorical, rows).removed_from(values)

    @property
    def categorical(self) -> Booleans:
        """Which features are categorical."""
        return np.isin(np.arange(self.values.shape[1]), list(self.levels))

    @cached_property
    def components(self) -> Projection:
        """The objects on their first two principal components."""
        return principal_plane(self.complete)

    @cached_property
    def column_summary(self) -> tuple[Floats, Floats, Integers]:
        """Each feature's mean, standard deviation and count of values, in `unscaled`."""
        counts, means, variances = column_moments(self.unscaled)
        return means, np.sqrt(variances), counts
