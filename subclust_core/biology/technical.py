"""Technical properties that the values themselves show, and whether they can explain a split."""

from itertools import combinations

import numpy as np
import pandas as pd

from ..arrays import Floats, Integers, evenly_spaced
from ..dataset import Dataset
from ..metadata.types import Column, Guess
from ..preparation.expressed import Expressed
from ..preparation.quality import total_counts
from ..preparation.summaries import ABOVE_ZERO, count_reaching
from ..result import Result

_MOST_CELLS = 200
# By how much more of one cluster's cells than of another's a gene of its own is detected.
_CLEARLY_MORE = 0.3


def measured_columns(dataset: Dataset, expressed: Expressed) -> list[Column]:
    """The "library size" of raw counts, and the "share missing" of data with gaps."""
    values, normalised, measured = dataset.values, expressed.measured.matrix, {}
    if dataset.value_kind.are_counts:
        measured["library size"] = total_counts(values)[expressed.rows]
    if isinstance(normalised, np.ndarray):
        missing = np.isnan(normalised).mean(axis=1)
        measured |= {"share missing": missing} if missing.any() else {}
    return [
        Column(title, pd.Series(x, name=title), Guess("numeric", ""), Guess("technical", ""))
        for title, x in measured.items()
        if title not in dataset.object_columns
    ]


def differs_by_cell_type(result: Result, labels: Integers, values: Floats) -> bool:
    """Whether groups of single cells that differ in `values` also each have genes of their own.

    Cell types differ in how much RNA they hold, so depth follows them without being their cause.
    Fewer reads can only lose genes: a shallow copy of a type detects none more often than it does.
    """
    prepared = result.prepared
    if not (prepared.of_samples and result.dataset.expression and prepared.cleaned.is_mostly_zeros):
        return False
    groups = []
    for label in np.unique(labels[(labels >= 0) & np.isfinite(values)]):
        rows = np.flatnonzero((labels == label) & np.isfinite(values))
        rows = rows[evenly_spaced(len(rows), _MOST_CELLS)]
        cells = prepared.expressed.measured.matrix[rows]
        quartiles = np.quantile(values[rows], [0.25, 0.75])
        groups.append((quartiles, count_reaching(cells, ABOVE_ZERO) / len(rows)))
    return all(
        min((detected - other).max(), (other - detected).max()) >= _CLEARLY_MORE
        for ((low, high), detected), ((other_low, other_high), other) in combinations(groups, 2)
        if low > other_high or other_low > high
    )
