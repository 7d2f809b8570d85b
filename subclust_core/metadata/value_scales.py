"""The scale of values that came normalised: z-scores, or logarithms to some base."""

import math

import numpy as np
import pandas as pd

from ..arrays import Floats, evenly_spaced

_MOST_ROWS, _MOST_GENES, _LEAST_GENES = 50, 2000, 10
_BASES = (math.e, 2.0, 10.0)
_HIGHEST_NATURAL_LOG = math.log1p(1e6)


def are_z_scores(values: Floats) -> bool:
    """Whether each gene, or each sample, of samples x genes was centred and scaled.

    Cells that were taken from a larger, scaled set are only near that, but keep a long upper tail.
    """
    values = values[:, evenly_spaced(values.shape[1], _MOST_GENES)]
    values = values[:, np.fmax.reduce(values) > np.fmin.reduce(values)]
    values = values[np.isfinite(values).sum(axis=1) > 1]
    if min(values.shape) < 3 or not (values < 0).any():
        return False
    for axis in (0, 1):
        means, deviations = np.nanmean(values, axis), np.nanstd(values, axis, ddof=1)
        by_chance = values.shape[axis] ** -0.5
        off_centre, off_scale = np.median(np.abs(means)), np.median(np.abs(deviations - 1))
        if off_centre < 0.2 * by_chance and off_scale < 0.01 + by_chance**2:
            return True
    complete = np.nan_to_num(values)
    is_near = np.median(np.abs(complete.mean(axis=0))) < 0.25
    is_near &= 0.7 < np.median(complete.std(axis=0)) < 1.3
    return bool(is_near and pd.DataFrame(complete).skew().median() > 1)


def zero_levels(values: Floats) -> Floats:
    """Each gene's value for a count of 0. It is not 0 after centring or another pseudocount."""
    return np.nan_to_num(np.fmin.reduce(values)) * (np.nanmin(values, initial=0) < 0)


def base_of_log1p(values: Floats) -> float | None:
    """The base b of samples x genes that are log(1 + normalised counts), if the values tell it.

    Under the right base, a sample's values are whole multiples of its smallest, which was one
    count; or else all samples have the same total.
    """
    rows = _detected_values(values)
    if len(rows) < 2 or max(row.max() for row in rows) > 50 or not (np.hstack(rows) % 1).any():
        return None
    linear = {base: [np.expm1(row * math.log(base)) for row in rows] for base in _BASES}
    misfits = {base: np.median([_misfit_as_counts(x) for x in linear[base]]) for base in _BASES}
    spreads = {base: _variation_of_totals(linear[base]) for base in _BASES}
    for errors in (misfits, spreads):
        best, second = sorted(errors, key=errors.__getitem__)[:2]
        if errors[best] < min(0.05, errors[second] / 3):
            return best
    return None


def _variation_of_totals(rows: list[Floats]) -> float:
    """The coefficient of variation of the rows' sums, without the slow import of scipy.stats."""
    totals = np.array([row.sum() for row in rows])
    return float(totals.std() / totals.mean())


def are_proportions(values: Floats) -> bool:
    """Whether samples x genes were scaled to a small total, and not logged.

    They are then whole multiples of one count, or else have equal totals and a long upper tail.
    """
    if len(rows := _detected_values(values)) < 2:
        return False
    are_skewed = np.median([row.mean() / np.median(row) for row in rows]) > 1.5
    have_one_total = _variation_of_totals(rows) < 1e-3
    return bool(
        (are_skewed and have_one_total) or np.median([*map(_misfit_as_counts, rows)]) < 1e-3
    )


def usual_base_for_cells(values: Floats) -> float:
    """The default log base for single cells: e, as in scanpy and Seurat, or 2 for high values."""
    return math.e if np.nanmax(values) <= _HIGHEST_NATURAL_LOG else 2.0


def _detected_values(values: Floats) -> list[Floats]:
    """The values above 0 of some evenly spaced samples, less those samples that have few."""
    rows = (row[row > 0] for row in values[evenly_spaced(len(values), _MOST_ROWS)])
    return [row for row in rows if len(row) >= _LEAST_GENES]


def _misfit_as_counts(row: Floats) -> float:
    """How far the lowest distinct values are from being 2, 3, ... times the smallest."""
    levels = np.unique(row)[:4]
    multiples = levels[1:] / levels[0]
    return (
        float(np.mean(np.abs(multiples - np.maximum(multiples.round(), 2))))
        if len(multiples)
        else 1.0
    )
