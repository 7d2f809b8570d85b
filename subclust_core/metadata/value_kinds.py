"""The kind of values that a matrix holds: raw counts, intensities, logarithms and so on.

`Dataset.value_kind` decides it once. Normalisation, filtering and fold changes read it there.
"""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Matrix, evenly_spaced
from .value_scales import are_proportions, are_z_scores, base_of_log1p, zero_levels

_LEAST_CELLS, _MOST_VALUES, _MOST_ROWS = 50, 200_000, 150
_SITE = re.compile(r"(cg|ch\.|rs)\d.*|chr\w+[:._-]\d+")
_MOST_IN_PANEL, _HIGHEST_CELL_TOTAL = 200, 10_000
_HIGHEST_MEDIAN_COUNT, _HIGHEST_LOGARITHM = 100_000, 50
# Salmon and RSEM share out only the ambiguous reads, so many of their counts stay whole. TPM
# that was rounded to one decimal is whole a tenth of the time.
_LEAST_WHOLE = 0.25
AS_GIVEN = "you said so"


class Kind(NamedTuple):
    """A kind of values, with the preparation that it usually gets."""

    key: str
    """What the option `value_kind` calls it."""
    name: str
    normalisation: str = "none"
    min_expression: float | None = None
    log_base: float | None = None
    reason: str = "of the values themselves"

    @property
    def is_raw(self) -> bool:
        """Whether the values are as they were measured: neither logarithms nor scores."""
        return self.normalisation != "none" or self.key == "percentages"

    @property
    def are_counts(self) -> bool:
        """Whether the values count reads or molecules."""
        return self.min_expression is not None


_ABUNDANCES = "intensities or abundances, such as TPM, that have not been logged"
KINDS = {
    kind.key: kind
    for kind in (
        Kind("counts", "raw counts", "size factors", 10),
        Kind("cell counts", "raw counts with many zeros, as from single cells", "total", 1),
        Kind("abundances", _ABUNDANCES, "size factors"),
        Kind("cell abundances", f"{_ABUNDANCES}, and are mostly zeros", "log"),
        Kind("ratios", "ratios that have not been logged", "size factors"),
        Kind("percentages", "percentages, as of methylation"),
        Kind("proportions", "proportions that have not been logged"),
        Kind("log2", "logarithms to base 2", log_base=2.0),
        Kind("ln", "natural logarithms", log_base=math.e),
        Kind("log10", "logarithms to base 10", log_base=10.0),
        Kind("z-scores", "z-scores"),
        Kind("normalised", "normalised values"),
    )
}


class Declaration(NamedTuple):
    """What a file or its user says that the values are."""

    key: str
    """One of `KINDS`."""
    reason: str
    """A clause that follows "because"."""
    is_binding: bool = False
    """Whether it holds even if the values contradict it."""


def logarithms_to(base: float) -> Kind:
    """The kind that is logarithms to `base`, or "normalised" for an unusual base."""
    return next((x for x in KINDS.values() if x.log_base == base), KINDS["normalised"])


def judge_kind(
    values: Matrix,
    names: Sequence[str],
    declared: Declaration | None,
    *,
    are_genes: bool,
    are_barcoded: bool = False,
) -> Kind:
    """The kind of the samples x features `values`: as `declared`, unless they cannot be that.

    Only the values of genes are ever taken for raw, since only those can be normalised.
    """
    if declared and declared.is_binding:
        return KINDS[declared.key]._replace(reason=declared.reason)
    seen = (raw_kind(values, names) if are_genes else None) or _normalised_kind(values)
    kind = declared and _as_declared(KINDS[declared.key], seen, values)
    if declared and kind and (are_genes or not kind.is_raw):
        seen = kind._replace(reason=declared.reason)
    if are_barcoded and seen.key == "counts":
        return KINDS["cell counts"]._replace(reason="the samples are named by barcodes")
    return seen


def _as_declared(declared: Kind, seen: Kind, values: Matrix) -> Kind | None:
    """The declared kind, or None if the values rule it out.

    Declarations go stale: a slot named "counts" is often filled with logarithms, and scanpy's
    record of `log1p` stays after the matrix is scaled or the counts are put back.
    """
    cells = some_values(values)
    if not len(cells := cells[~np.isnan(cells)]):
        return None
    are_whole, has_negatives = not (cells % 1).any(), cells.min() < 0
    if declared.key == "z-scores":
        return declared if has_negatives else None
    if has_negatives:
        return None
    if declared.log_base:
        is_possible = not are_whole and cells.max() < _HIGHEST_LOGARITHM
        return declared if is_possible and seen.log_base in (None, declared.log_base) else None
    if not declared.are_counts:
        is_possible = cells.max() > _HIGHEST_LOGARITHM and not are_whole
        return (seen if seen.key.endswith("abundances") else declared) if is_possible else None
    if seen.are_counts:
        return seen
    if are_whole and not seen.is_raw:
        return KINDS["cell counts"]
    if seen.key.endswith("abundances") and not (are_whole or _sum_to_a_million(values)):
        return KINDS["cell counts" if seen.key == "cell abundances" else "counts"]
    return None


def some_values(values: Matrix) -> Floats:
    """Up to 200,000 of the stored values."""
    cells = values.data if sparse.issparse(values) else values.ravel(order="K")
    if len(cells) <= _MOST_VALUES:
        return cells
    drawn = np.random.default_rng(0).integers(len(cells), size=_MOST_VALUES)
    return cells[drawn].astype(float)


def raw_kind(values: Matrix, names: Sequence[str] = ()) -> Kind | None:
    """Classify values as counts, abundances, ratios or percentages; None if they are not raw."""
    is_sparse, cells = sparse.issparse(values), some_values(values)
    if not len(cells := cells[~np.isnan(cells)]):
        return None
    low, median, high, top = np.quantile(cells, [0.01, 0.5, 0.99, 0.999])
    zeros = (
        1 - values.nnz / np.prod(values.shape, dtype=float) if is_sparse else np.mean(cells == 0)
    )
    # Raw values have a long upper tail, which logarithms and scores lack.
    skewed = high - median > 2 * (median - low)
    if not is_sparse and _are_percentages(cells, names, skewed):
        return KINDS["percentages"]
    if _could_be_counts(cells, values):
        # A few bulk samples also have mostly zeros, when every known gene is listed.
        may_be_cells = is_sparse or values.shape[0] >= _LEAST_CELLS or top <= 30
        # A targeted panel leaves out the genes that would be zeros.
        total = cells.mean() * values.size / values.shape[0]
        are_many_and_shallow = values.shape[0] >= _LEAST_CELLS and total < _HIGHEST_CELL_TOTAL
        is_panel = (are_many_and_shallow and zeros > 0.1) or (
            is_sparse and values.shape[1] <= _MOST_IN_PANEL
        )
        if may_be_cells and (zeros > 0.6 or is_panel) and cells.max() > 2 and high < 1000:
            return KINDS["cell counts"]
        if skewed and top > 30:
            return KINDS["counts"]
        # Small counts thin out towards their highest, unlike scores and genotypes.
        thin_out = np.mean(cells > cells.max() / 2) < 0.1
        if cells.max() > 2 and thin_out and (is_sparse or zeros > 0.1):
            return KINDS["cell counts"]
    if skewed and top > _HIGHEST_LOGARITHM and np.mean(cells < 0) < 0.4:
        return KINDS["abundances" if zeros < 0.6 else "cell abundances"]
    are_positive = not zeros and cells.min() > 0 and low > 0.02
    if are_positive and 0.5 < median < 2 and top > 5 * median and skewed:
        return KINDS["ratios"]
    return None


def _could_be_counts(cells: Floats, values: Matrix) -> bool:
    """Whether the values are whole numbers, or estimated counts of which many are whole."""
    # Mass spectrometers give whole numbers too, but far larger ones.
    if cells.min() < 0 or np.median(cells) >= _HIGHEST_MEDIAN_COUNT:
        return False
    # Rounding to a few digits makes large values whole, and a floor makes one value common.
    small = cells[(cells > cells.min()) & (cells < 100)]
    are_whole = small % 1 == 0
    return not (cells % 1).any() or (
        len(np.unique(small[are_whole])) >= 10
        and are_whole.mean() > _LEAST_WHOLE
        and bool((small * 4 % 1).any())  # Means of two or four counts are no estimates.
        and not _sum_to_a_million(values)
    )


def _sum_to_a_million(values: Matrix) -> bool:
    return bool(np.allclose(np.nansum(_some_rows(values), axis=1), 1e6, rtol=0.01))


def _are_percentages(cells: Floats, names: Sequence[str], skewed: bool) -> bool:
    """Whether `cells` are percentages, such as methylation levels.

    Percentages are still common just under 100, where counts that end there have thinned out.
    """
    if cells.min() < 0 or not 30 < cells.max() <= 100:
        return False
    are_sites = bool(names) and all(map(_SITE.fullmatch, names[:: len(names) // 20 + 1]))
    return are_sites or bool(skewed and (cells > 80).sum() > max(15, 0.025 * len(cells)))


def _normalised_kind(values: Matrix) -> Kind:
    """Classify values that are not raw as z-scores, logarithms or proportions, if they tell."""
    rows = _some_rows(values)
    rows = np.where(np.isfinite(rows), rows, np.nan)
    if are_z_scores(rows):
        return KINDS["z-scores"]
    rows = rows - zero_levels(rows)
    if share_of_zeros(rows) > 0 and (base := base_of_log1p(rows)):
        return logarithms_to(base)
    return KINDS["proportions" if are_proportions(rows) else "normalised"]


def share_of_zeros(rows: Floats) -> float:
    """The share of zeros, less the one that each gene has once its lowest value is subtracted."""
    return float(np.mean(rows == 0) - (rows == 0).any(axis=0).mean() / len(rows))


def _some_rows(values: Matrix) -> Floats:
    rows = values[evenly_spaced(values.shape[0], _MOST_ROWS)]
    return rows.toarray().astype(float) if sparse.issparse(rows) else rows
