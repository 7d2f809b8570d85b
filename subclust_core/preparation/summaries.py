"""Summaries of a dense or sparse matrix with missing values, none of which makes it dense."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, Matrix, evenly_spaced
from .sparse_view import SparseView, Sums

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_MOST_SAMPLES = 150
_BLOCK_CELLS = 2**18
ABOVE_ZERO = float(np.finfo(float).smallest_subnormal)


class Moments(NamedTuple):
    """Count, mean and variance of each column or row, ignoring NaN.

    A constant's variance is exactly 0.
    """

    counts: Integers
    means: Floats
    variances: Floats


def row_blocks(values: Floats) -> Iterator[Floats]:
    """Yield blocks of rows as views, small enough that temporary arrays stay in the CPU cache."""
    step = max(8, _BLOCK_CELLS // max(values.shape[1], 1))
    return (values[start : start + step] for start in range(0, len(values), step))


def count_missing(values: Matrix) -> Integers:
    """Count the missing values in each column."""
    if not isinstance(values, np.ndarray):
        return SparseView.of(values).summary[1].missing.astype(int)
    return np.isnan(values).sum(axis=0) if has_missing(values) else np.zeros(values.shape[1], int)


def has_missing(values: Floats) -> bool:
    """Whether any value is NaN."""
    return bool(np.isnan(values.min(initial=0)))


def count_reaching(values: Matrix, level: float) -> Integers:
    """How many values in each column are at least `level`, which is above 0."""
    if isinstance(values, np.ndarray):
        return (values >= level).sum(axis=0)
    return SparseView.of(values).sums_with(level)[1].reaching.astype(int)


def column_moments(values: Matrix) -> Moments:
    """The moments of each column. An empty one has mean and variance 0."""
    if not isinstance(values, np.ndarray):
        return _from_sums(SparseView.of(values).summary[1], values.shape[0])
    counts = values.shape[0] - count_missing(values)
    divisor, total = np.maximum(counts, 1), np.nansum if (counts < len(values)).any() else np.sum
    with np.errstate(over="ignore", invalid="ignore"):  # The caller refuses such values.
        means = total(values, axis=0) / divisor
        squares = sum(total((block - means) ** 2, axis=0) for block in row_blocks(values))
    varies = np.fmax.reduce(values) > np.fmin.reduce(values)
    return Moments(counts, means, np.where(varies, squares / divisor, 0))


def row_moments(values: Matrix) -> Moments:
    """The moments of each row."""
    if not isinstance(values, np.ndarray):
        return _from_sums(SparseView.of(values).summary[0], values.shape[1])
    parts = zip(*(column_moments(block.T) for block in row_blocks(values)), strict=True)
    return Moments(*map(np.concatenate, parts))


def column_variances(values: Matrix) -> Floats:
    """Each column's variance; exactly 0 for one that is constant or empty."""
    return column_moments(values).variances


def _from_sums(found: Sums, length: int) -> Moments:
    counts = length - found.missing.astype(int)
    first, second = found.sums / np.maximum(counts, 1), found.squares / np.maximum(counts, 1)
    return Moments(
        counts, first, np.where(second - first**2 > 1e-12 * second, second - first**2, 0)
    )


def some_rows(n_rows: int) -> Integers:
    """The rows that `sample_quantiles` describes: all, or evenly spaced ones."""
    return evenly_spaced(n_rows, _MOST_SAMPLES)


def sample_quantiles(values: Matrix) -> Floats:
    """The `QUANTILES` of each of `some_rows`. For sparse rows, only non-zero values count."""
    chosen = values[some_rows(values.shape[0])]
    rows = chosen
    if not isinstance(chosen, np.ndarray):
        chosen = chosen.tocsr()
        rows = np.split(chosen.data, chosen.indptr[1:-1])
    known = (np.sort(row[~np.isnan(row)]) for row in rows)
    return np.array(
        [
            np.interp(np.multiply(QUANTILES, len(row) - 1), np.arange(len(row)), row)
            if len(row)
            else np.full(len(QUANTILES), np.nan)
            for row in known
        ]
    )
