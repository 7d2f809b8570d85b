"""Recognising raw expression values, and making samples comparable on a log scale."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.stats import rankdata

from ..arrays import Floats, Matrix

NORMALISATIONS = ("none", "log", "size factors", "total", "cpm")
_LEAST_COMMON_GENES = 5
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


def normalise(values: Matrix, method: str, steps: list[str]) -> Matrix:
    """Apply one of `NORMALISATIONS` to objects x features, and say so in `steps`."""
    if method == "none":
        return values
    is_sparse = sparse.issparse(values)
    stored = values.data if is_sparse else values
    if is_sparse and (stored < 0).any():
        raise ValueError(
            "These values go below 0, so they have no logarithm. Turn normalisation off."
        )
    factors = np.ones(values.shape[0]) if method == "log" else _factors(values, method, steps)
    scaled = stored / (
        np.repeat(factors, np.diff(values.indptr)) if is_sparse else factors[:, np.newaxis]
    )
    if (scaled < 0).any():
        # Negative intensities are background noise, and so show its size.
        floor = float(-np.median(scaled[scaled < 0]))
        steps.append(
            f"Raised values under {floor:.3g}, the size of the negative ones, to it; took log2."
        )
        return np.log2(np.maximum(scaled, floor, out=scaled), out=scaled)
    offset = int(is_sparse or (scaled == 0).any())
    steps.append("Took log2(1 + value)." if offset else "Took log2.")
    logs = np.log2(np.add(scaled, offset, out=scaled), out=scaled)
    return (
        sparse.csr_array((logs, values.indices, values.indptr), shape=values.shape)
        if is_sparse
        else logs
    )


def _factors(values: Matrix, method: str, steps: list[str]) -> Floats:
    """What to divide each sample by."""
    if method == "size factors" and (factors := _size_factors(values)) is not None:
        steps.append(
            f"Divided each sample by its size factor ({factors.min():.2g} to {factors.max():.2g})."
        )
        return factors
    if sparse.issparse(values):
        totals = sparse.csr_array(
            (np.nan_to_num(values.data), values.indices, values.indptr), shape=values.shape
        ).sum(axis=1)
    else:
        totals = np.nansum(np.maximum(values, 0), axis=1)
    if not totals.any():
        raise ValueError(
            "No value is above 0, so there is nothing to normalise. Turn normalisation off."
        )
    goal = 1e6 if method == "cpm" else float(np.median(totals[totals > 0]))
    steps.append(f"Scaled each sample to a total of {goal:,.0f}.")
    return np.where(totals > 0, totals / goal, 1)


def _size_factors(values: Matrix) -> Floats | None:
    """Median ratios to the geometric mean, over the genes seen in every sample, if any."""
    if sparse.issparse(values):
        everywhere = (
            np.bincount(values.indices[values.data > 0], minlength=values.shape[1])
            == values.shape[0]
        )
        common = values[:, np.flatnonzero(everywhere)].toarray()
    else:
        common = values[:, (values > 0).all(axis=0)]
    if common.shape[1] < _LEAST_COMMON_GENES:
        return None
    logs = np.log(common)
    return np.exp(np.median(logs - logs.mean(axis=0), axis=1))


def quantile_normalise(values: Matrix) -> Floats:
    """Give every row the rows' mean distribution. Ties stay tied, and missing values missing."""
    if sparse.issparse(values):
        raise ValueError(
            "Quantile normalisation makes no sense for mostly zeros. Turn it off for this data."
        )
    grid = np.linspace(0, 1, values.shape[1])
    rows = [(at, ~np.isnan(row)) for at, row in enumerate(values) if not np.isnan(row).all()]
    reference = np.zeros(len(grid))
    for at, known in rows:
        reference += np.interp(
            grid, np.linspace(0, 1, known.sum()), np.sort(values[at, known])
        ) / len(rows)
    out = np.full(values.shape, np.nan)
    for at, known in rows:
        out[at, known] = np.interp(
            (rankdata(values[at, known]) - 1) / max(known.sum() - 1, 1), grid, reference
        )
    return out
