"""Recognising what kind of raw values a matrix holds."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Matrix

_LEAST_CELLS = 50
_HIGHEST_MEDIAN_COUNT = 100_000


class Kind(NamedTuple):
    """A kind of raw values, and what it usually needs."""

    name: str
    normalisation: str
    min_expression: float | None = None


def recognise(values: Matrix) -> Kind | None:
    """What kind of raw values these are; None for values that are on a log scale already."""
    is_sparse = sparse.issparse(values)
    cells = values.data if is_sparse else values.ravel(order="K")
    cells = (
        cells[np.random.default_rng(0).integers(len(cells), size=200_000)]
        if len(cells) > 200_000
        else cells
    )
    if not len(cells := cells[~np.isnan(cells)]):
        return None
    low, median, high, top = np.quantile(cells, [0.01, 0.5, 0.99, 0.999])
    zeros = (
        1 - values.nnz / np.prod(values.shape, dtype=float) if is_sparse else np.mean(cells == 0)
    )
    # Raw values have a long upper tail, which logarithms and scores lack.
    skewed = high - median > 2 * (median - low)
    # Mass spectrometers give whole numbers too, but far larger ones.
    if cells.min() >= 0 and (cells % 1 == 0).all() and median < _HIGHEST_MEDIAN_COUNT:
        # A few bulk samples also have mostly zeros, when every known gene is listed.
        may_be_cells = is_sparse or values.shape[0] >= _LEAST_CELLS or top <= 30
        if may_be_cells and zeros > 0.6 and cells.max() > 2 and high < 1000:
            return Kind("raw counts with many zeros, as from single cells", "total", 1)
        if skewed and top > 30:
            return Kind("raw counts", "size factors", 10)
    if skewed and top > 50 and np.mean(cells < 0) < 0.4:
        return Kind(
            "intensities or abundances, such as TPM, that have not been logged",
            "size factors" if zeros < 0.6 else "log",
        )
    if cells.min() > 0 and 0.5 < median < 2 and top > 5 * median and low > 0.02 and skewed:
        return Kind("ratios that have not been logged", "size factors")
    return None
