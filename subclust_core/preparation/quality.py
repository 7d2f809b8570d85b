"""Which samples or cells are analysed: the measures of their quality, and the filters on those.

The filters come before every other step, so that a filtered analysis equals that of a file with
only the kept cells.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Floats, Integers, Matrix, evenly_spaced
from ..dataset import Dataset
from ..errors import DataError, check_number, check_positions
from ..metadata.flagged_features import mitochondrial_genes
from ..metadata.value_kinds import some_values
from ..settings import Preparation
from ..wording import counted, listed
from .sparse_view import dense
from .summaries import has_missing, some_rows

# An empty droplet typically has under 100 counts (Lun et al. 2019), and hardly ever 500.
_USUAL_IF_EMPTY, _MOST_IF_EMPTY = 100, 500
_EMPTIES_PER_CELL = 5  # No type of small cells outnumbers the rest by so much.
# The cliff between cells and empty droplets: totals fall fivefold while the rank grows by half.
_CLIFF_HEIGHT, _CLIFF_WIDTH = 5, 1.5
_LEAST_CELLS, _LEAST_FOLD_WITHOUT_CLIFF = 20, 20

_MOST_GENES, _LEAST_GENES, _LEAST_SAMPLES = 3000, 50, 4
# Values centred by gene, such as z-scores, hardly correlate with their average: flag none.
_LEAST_USUAL = 0.5
_LEAST_DROP, _LEAST_FOLD = 0.25, 4


class Filter(NamedTuple):
    """The measure that a field of `Preparation` limits, and whether that is from below."""

    measure: str
    is_least: bool


FILTERS = {
    "min_counts": Filter("total counts", True),
    "min_genes": Filter("genes detected", True),
    "max_genes": Filter("genes detected", False),
    "max_mitochondrial": Filter("mitochondrial share", False),
}
NEEDS = {
    "total counts": "raw counts",
    "genes detected": "expression values without negatives",
    "mitochondrial share": "raw counts, with mitochondrial genes such as MT-ND1 or mt:ND1",
}
"""What the data must hold for each measure."""


class Kept(NamedTuple):
    """The rows of the dataset that are analysed, with notes on those left out."""

    rows: Integers
    steps: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def quality_measure(dataset: Dataset, measure: str) -> Floats | None:
    """One of the measures in `NEEDS` for each sample, or None if the data cannot give it."""
    values, some = dataset.values, some_values(dataset.values)
    some = some[~np.isnan(some)]
    if not dataset.expression or not len(some) or some.min() < 0:
        return None
    if measure == "genes detected":
        return np.asarray((values > 0).sum(axis=1), float)
    if (some % 1).any() and not dataset.value_kind.are_counts:
        return None
    if measure == "total counts":
        return total_counts(values)
    columns = mitochondrial_genes(
        dataset.feature_names, dataset.gene_symbols.names, dataset.feature_annotations
    )
    return (
        total_counts(values[:, columns]) / np.maximum(total_counts(values), 1)
        if len(columns)
        else None
    )


def total_counts(values: Matrix) -> Floats:
    """Each row's sum, without its missing values."""
    if not sparse.issparse(values):
        return np.nansum(values, axis=1)
    if np.isnan(values.data.min(initial=0)):
        parts = np.nan_to_num(values.data), values.indices, values.indptr
        values = sparse.csr_array(parts, values.shape)
    return np.asarray(values.sum(axis=1), float)


def empty_droplet_limit(totals: Floats) -> float | None:
    """The total count under which barcodes are empty droplets, or None if the file has none.

    It lies on the first cliff of the barcode rank plot that ends among totals too low for cells.
    """
    ordered = np.sort(totals)[::-1]
    ranks = np.arange(_LEAST_CELLS, len(ordered) / _CLIFF_WIDTH).astype(int)
    tops, feet = ordered[ranks], np.maximum(ordered[(ranks * _CLIFF_WIDTH).astype(int)], 1)
    heights = np.where((tops >= _USUAL_IF_EMPTY) & (feet < _MOST_IF_EMPTY), tops / feet, 0)
    if not heights.any():
        return None
    has_cliff = heights.max() >= _CLIFF_HEIGHT
    if has_cliff:  # A later cliff is the end of the empty droplets' own plateau.
        first = ranks[np.argmax(heights >= _CLIFF_HEIGHT)]
        heights[ranks > first * _CLIFF_WIDTH] = 0
    steepest = np.argmax(heights)
    limit = float(np.ceil(np.sqrt(tops[steepest] * feet[steepest])))
    below, above = totals[totals < limit], totals[totals >= limit]
    most = _MOST_IF_EMPTY if len(below) >= _EMPTIES_PER_CELL * len(above) else _USUAL_IF_EMPTY
    if not (len(below) and len(above)) or np.median(below) >= most:
        return None
    are_apart = np.median(above) >= _LEAST_FOLD_WITHOUT_CLIFF * np.maximum(np.median(below), 1)
    return limit if has_cliff or are_apart else None


def kept_samples(dataset: Dataset, preparation: Preparation) -> Kept:
    """The samples that are neither `excluded` nor stopped by a filter of `preparation`."""
    noun, rows = dataset.nouns[0], np.arange(dataset.values.shape[0])
    steps, warnings = [], []
    if preparation.excluded != ():
        excluded = np.unique(check_positions("excluded", preparation.excluded, len(rows)))
        names = [dataset.object_names[row] for row in excluded]
        steps.append(f"Left out {counted(len(names), f'chosen {noun}')}: {listed(names, 8)}.")
        if len(rows := np.delete(rows, excluded)) < 2:
            raise DataError(f"That would leave fewer than two {noun}. Leave fewer out.")
    limits = {name: getattr(preparation, name) for name in FILTERS}
    if limits["min_counts"] == "auto":
        limits["min_counts"] = None
        if dataset.value_kind.key == "cell counts":
            totals = total_counts(dataset.values)
            if limit := empty_droplet_limit(totals):
                limits["min_counts"] = limit
                warnings.append(
                    f"{np.sum(totals < limit):,} of the {len(totals):,} barcodes look like empty "
                    f"droplets, with under {limit:,g} counts, and were left out. To choose "
                    "another limit, set the fewest counts under Quality, or min_counts."
                )
    for name, limit in limits.items():
        if limit is None:
            continue
        (measure, is_least), limit = FILTERS[name], check_number(name, limit, zero=True)
        if name == "max_mitochondrial" and limit > 1:
            raise DataError(f"{name} is a share from 0 to 1, not {limit:g}. For 5 %, give 0.05.")
        values = quality_measure(dataset, measure)
        if values is None:
            raise DataError(
                f"These values do not give the {measure}, which needs {NEEDS[measure]}. Turn off "
                f"the filter {name}."
            )
        passes = values[rows] >= limit if is_least else values[rows] <= limit
        rule = f"{measure} {'under' if is_least else 'over'} {limit:,g}"
        steps.append(f"Left out {counted(int((~passes).sum()), noun)} with {rule}.")
        if len(rows := rows[passes]) < 2:
            raise DataError(f"{steps[-1]} That leaves too few: relax the filter {name}.")
    return Kept(rows, tuple(steps), tuple(warnings))


def cell_quality(dataset: Dataset) -> pd.DataFrame:
    """A row for each sample, with those of the measures in `NEEDS` that the data can give."""
    found = {measure: quality_measure(dataset, measure) for measure in NEEDS}
    known = {measure: values for measure, values in found.items() if values is not None}
    return pd.DataFrame(known, index=range(dataset.values.shape[0]), dtype=float)


def correlations_with_average(values: Matrix) -> Floats | None:
    """How each sample correlates with the genes' medians. None if there are too few to tell."""
    some = dense(values[:, evenly_spaced(values.shape[1], _MOST_GENES)])
    some = some[:, np.isfinite(some).any(axis=0) & ~np.isinf(some).any(axis=0)]
    if len(some) < _LEAST_SAMPLES or some.shape[1] < _LEAST_GENES:
        return None
    with np.errstate(all="ignore"):  # A constant sample has no correlation, and gets 0.
        some = (
            np.where(np.isnan(some), np.nanmedian(some, axis=0), some)
            if has_missing(some)
            else some
        )
        some = some - some.mean(axis=1, keepdims=True)
        average = np.median(some[some_rows(len(some))], axis=0)
        average -= average.mean()
        lengths = np.linalg.norm(some, axis=1) * np.linalg.norm(average)
        return np.nan_to_num(some @ average / lengths)


def unlike_the_rest(correlations: Floats) -> Integers:
    """The samples whose correlation with the average sample is far below the median one."""
    usual = np.median(correlations)
    if usual < _LEAST_USUAL:
        return np.empty(0, int)
    limit = min(usual - _LEAST_DROP, 1 - _LEAST_FOLD * (1 - usual))
    return np.flatnonzero(correlations < max(usual / 2, limit))
