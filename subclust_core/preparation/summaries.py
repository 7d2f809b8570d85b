"""Summaries of a dense or sparse matrix with missing values, none of which makes it dense."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..arrays import Booleans, Floats, Integers, Matrix, evenly_spaced

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_MOST_SAMPLES = 150
_BLOCK_CELLS = 2**20


def count_where(values: Matrix, test: Callable[[Floats], Booleans]) -> Integers:
    """How many values in each column pass `test`, which 0 must fail."""
    if sparse.issparse(values):
        return np.bincount(values.indices[test(values.data)], minlength=values.shape[1])
    return test(values).sum(axis=0)


def column_variances(values: Matrix) -> Floats:
    """Each column's variance; exactly 0 for one that is constant or empty."""
    n_rows, n_columns = values.shape
    if sparse.issparse(values):
        counts = np.maximum(n_rows - count_where(values, np.isnan), 1)
        stored = np.nan_to_num(values.data)
        first, second = (
            np.bincount(values.indices, stored**power, n_columns) / counts for power in (1, 2)
        )
        return np.where(second - first**2 > 1e-12 * second, second - first**2, 0)
    variances = np.zeros(n_columns)
    varying = np.flatnonzero(np.fmax.reduce(values) > np.fmin.reduce(values))
    for block in np.array_split(varying, len(varying) * n_rows // _BLOCK_CELLS + 1):
        variances[block] = np.nanvar(values[:, block], axis=0)
    return variances


def some_rows(n_rows: int) -> Integers:
    """The rows that `sample_quantiles` describes: all, or evenly spaced ones."""
    return evenly_spaced(n_rows, _MOST_SAMPLES)


def sample_quantiles(values: Matrix) -> Floats:
    """`some_rows` x `QUANTILES`. Sparse rows are described by their non-zero values."""
    chosen = values[some_rows(values.shape[0])]
    rows = np.split(chosen.data, chosen.indptr[1:-1]) if sparse.issparse(values) else chosen
    known = (np.sort(row[~np.isnan(row)]) for row in rows)
    return np.array(
        [
            np.interp(np.multiply(QUANTILES, len(row) - 1), np.arange(len(row)), row)
            if len(row)
            else np.full(len(QUANTILES), np.nan)
            for row in known
        ]
    )
