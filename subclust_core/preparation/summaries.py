"""Summaries of a dense or sparse matrix with missing values, none of which makes it dense."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Booleans, Floats, Integers, Matrix, evenly_spaced

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_MOST_SAMPLES = 150
_BLOCK_CELLS = 2**18


class Moments(NamedTuple):
    """Of the measured values in each column, or each row. A constant's variance is exactly 0."""

    counts: Integers
    means: Floats
    variances: Floats


def row_blocks(values: Matrix) -> Iterator[tuple[slice, Matrix]]:
    """Some rows at a time, as views. Their temporary arrays stay in the cache, and take no room."""
    n_rows = values.shape[0]
    step = max(1, n_rows * max(_BLOCK_CELLS, 8 * values.shape[1]) // max(values.size, 1))
    for start in range(0, n_rows, step):
        rows = slice(start, min(start + step, n_rows))
        if not sparse.issparse(values):
            yield rows, values[rows]
            continue
        ends = values.indptr[start : rows.stop + 1]
        block = sparse.csr_array((len(ends) - 1, values.shape[1]))
        stored = slice(ends[0], ends[-1])  # The constructor would copy them.
        block.data, block.indices, block.indptr = (
            values.data[stored],
            values.indices[stored],
            ends - ends[0],
        )
        yield rows, block


def count_where(values: Matrix, test: Callable[[Floats], Booleans]) -> Integers:
    """How many values in each column pass `test`, which 0 must fail."""
    if not sparse.issparse(values):
        return test(values).sum(axis=0)
    counts = np.zeros(values.shape[1], dtype=int)
    for _, block in row_blocks(values):
        counts += np.bincount(block.indices[test(block.data)], minlength=len(counts))
    return counts


def column_moments(values: Matrix) -> Moments:
    """The moments of each column. An empty one has mean and variance 0."""
    counts = values.shape[0] - count_where(values, np.isnan)
    divisor, has_gaps = np.maximum(counts, 1), (counts < values.shape[0]).any()
    if sparse.issparse(values):
        sums = sum(_sparse_sums(block, 0, has_gaps) for _, block in row_blocks(values))
        return _from_sums(counts, np.asarray(sums))
    total = np.nansum if has_gaps else np.sum
    with np.errstate(over="ignore", invalid="ignore"):  # The caller refuses such values.
        means = total(values, axis=0) / divisor
        squares = sum(total((block - means) ** 2, axis=0) for _, block in row_blocks(values))
    varies = np.fmax.reduce(values) > np.fmin.reduce(values)
    return Moments(counts, means, np.where(varies, squares / divisor, 0))


def row_moments(values: Matrix) -> Moments:
    """The moments of each row."""

    def of_block(block: Matrix) -> Moments:
        if not sparse.issparse(block):
            return column_moments(block.T)
        gaps = np.flatnonzero(np.isnan(block.data))
        counts = block.shape[1] - np.diff(np.searchsorted(gaps, block.indptr))
        return _from_sums(counts, _sparse_sums(block, 1, len(gaps) > 0))

    parts = zip(*(of_block(block) for _, block in row_blocks(values)), strict=True)
    return Moments(*map(np.concatenate, parts))


def column_variances(values: Matrix) -> Floats:
    """Each column's variance; exactly 0 for one that is constant or empty."""
    return column_moments(values).variances


def _sparse_sums(block: Matrix, axis: int, has_gaps: bool) -> Floats:
    """The sums of the values, and those of their squares. `block` is spent."""
    ones, block = np.ones(block.shape[axis]), block if axis else block.T
    block.data = np.nan_to_num(block.data) if has_gaps else block.data
    first = block @ ones
    block.data = block.data**2
    return np.array([first, block @ ones])


def _from_sums(counts: Integers, sums: Floats) -> Moments:
    first, second = sums / np.maximum(counts, 1)
    return Moments(
        counts, first, np.where(second - first**2 > 1e-12 * second, second - first**2, 0)
    )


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
