"""Recognising what kind of raw values a matrix holds."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Matrix
from ..dataset import Dataset

_LEAST_CELLS, _MOST_CELLS = 50, 200_000
_SITE = re.compile(r"(cg|ch\.|rs)\d.*|chr\w+[:._-]\d+")
_MOST_IN_PANEL = 200
_HIGHEST_MEDIAN_COUNT = 100_000


class Kind(NamedTuple):
    """A kind of raw values, with its usual normalisation and expression threshold."""

    name: str
    normalisation: str
    min_expression: float | None = None


def is_from_maxquant(dataset: Dataset) -> bool:
    """Whether `dataset` is MaxQuant output, where 0 is "not measured" and decoys are flagged."""
    return "Majority protein IDs" in dataset.feature_annotations


def some_cells(values: Matrix) -> Floats:
    """Up to 200,000 of the stored values."""
    cells = values.data if sparse.issparse(values) else values.ravel(order="K")
    if len(cells) <= _MOST_CELLS:
        return cells
    drawn = np.random.default_rng(0).integers(len(cells), size=_MOST_CELLS)
    return cells[drawn].astype(float)


def recognise(values: Matrix, names: Sequence[str] = ()) -> Kind | None:
    """Classify raw values as counts, intensities, ratios or percentages.

    Returns None if they are none of these, as when they are already on a log scale.
    """
    is_sparse, cells = sparse.issparse(values), some_cells(values)
    if not len(cells := cells[~np.isnan(cells)]):
        return None
    low, median, high, top = np.quantile(cells, [0.01, 0.5, 0.99, 0.999])
    zeros = (
        1 - values.nnz / np.prod(values.shape, dtype=float) if is_sparse else np.mean(cells == 0)
    )
    # Raw values have a long upper tail, which logarithms and scores lack.
    skewed = high - median > 2 * (median - low)
    if not is_sparse and _are_percentages(cells, names, skewed):
        return Kind("percentages, as of methylation", "none")
    # Mass spectrometers give whole numbers too, but far larger ones.
    if cells.min() >= 0 and (cells % 1 == 0).all() and median < _HIGHEST_MEDIAN_COUNT:
        # A few bulk samples also have mostly zeros, when every known gene is listed.
        may_be_cells = is_sparse or values.shape[0] >= _LEAST_CELLS or top <= 30
        # A targeted panel leaves out the genes that would be zeros.
        is_panel = is_sparse and values.shape[1] <= _MOST_IN_PANEL
        if may_be_cells and (zeros > 0.6 or is_panel) and cells.max() > 2 and high < 1000:
            return Kind("raw counts with many zeros, as from single cells", "total", 1)
        if skewed and top > 30:
            return Kind("raw counts", "size factors", 10)
    if skewed and top > 50 and np.mean(cells < 0) < 0.4:
        return Kind(
            "intensities or abundances, such as TPM, that have not been logged",
            "size factors" if zeros < 0.6 else "log",
        )
    if (
        not zeros
        and cells.min() > 0
        and 0.5 < median < 2
        and top > 5 * median
        and low > 0.02
        and skewed
    ):
        return Kind("ratios that have not been logged", "size factors")
    return None


def _are_percentages(cells: Floats, names: Sequence[str], skewed: bool) -> bool:
    """Whether `cells` are percentages, such as methylation levels.

    Percentages are still common just under 100, where counts that end there have thinned out.
    """
    if cells.min() < 0 or not 30 < cells.max() <= 100:
        return False
    are_sites = bool(names) and all(map(_SITE.fullmatch, names[:: len(names) // 20 + 1]))
    return are_sites or bool(skewed and (cells > 80).sum() > max(15, 0.025 * len(cells)))
