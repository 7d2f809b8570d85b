"""Log2 fold changes between a group of samples and the rest, whatever scale the values are on."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..metadata.value_kinds import share_of_zeros
from ..metadata.value_scales import usual_base_for_cells, zero_levels
from ..preparation.expressed import Expressed, GeneValues
from ..preparation.sparse_view import SparseView, dense
from ..result import Result
from ..runtime.progress import checkpoint
from .differences import Contrast

# With this share of zeros, a mean of logarithms says more about the zeros than about the level.
_MANY_ZEROS, _LEAST_CELLS = 0.1, 50
_BLOCK_CELLS = 2**24
_BASE_NAMES = {math.e: "natural logarithms", 2: "log2", 10: "log10"}
NOT_FOR_Z_SCORES = (
    "There are no fold changes: the values are z-scores, which no longer hold the genes' levels. "
    "Open the counts or log-normalised values to get them."
)


class FoldChanges(NamedTuple):
    """Each expressed gene's log2 fold change, and a sentence on how they were computed."""

    log2: Floats
    method: str


def fold_changes(result: Result, contrast: Contrast) -> FoldChanges:
    """The fold changes of a group over the rest, with the covariates of `contrast`."""
    expressed, cleaned = result.prepared.expressed, result.prepared.cleaned
    if (kind := result.dataset.value_kind).key == "z-scores":
        return FoldChanges(np.full(len(cleaned.columns), np.nan), NOT_FOR_Z_SCORES)
    note = ""
    if contrast.covariates.shape[1]:
        note = f" Fold changes and scores allow for {expressed.design.in_words}."
    elif expressed.design.matrix.shape[1]:
        note = (
            f" Nothing here is adjusted for {expressed.design.in_words}, since this group "
            "cannot be told apart from that."
        )
    if not (result.dataset.expression and cleaned.is_logged):
        ratios = _log2_ratio(*_weighted_means(contrast.values, contrast.weights))
        return FoldChanges(ratios, f"A fold change is the ratio of the means.{note}")
    values = dense(cleaned.normalised_rows)
    values = values - zero_levels(values)
    are_cells = share_of_zeros(values) > (_MANY_ZEROS if len(cleaned.rows) >= _LEAST_CELLS else 0.5)
    base = 2.0
    if cleaned.recipe.normaliser is None:
        base = kind.log_base or (usual_base_for_cells(values) if are_cells else base)
        note = (
            f" The values {'are' if kind.log_base else 'were taken for'} {_BASE_NAMES[base]}.{note}"
        )
    if are_cells:
        return FoldChanges(
            _of_linear_means(expressed, contrast.weights, base),
            f"A fold change is the ratio of the means before logarithms were taken.{note}",
        )
    inside, outside = _weighted_means(contrast.values, contrast.weights)
    return FoldChanges(
        (inside - outside) * math.log2(base),
        f"A fold change is the ratio of the geometric means.{note}",
    )


def _of_linear_means(expressed: Expressed, weights: Floats, base: float) -> Floats:
    """Log2 ratios of two weighted means of the measured values on the linear scale.

    A side in which a gene was never seen gets half a count among all the cells, so that the ratio
    is finite and does not depend on the total that the cells were scaled to.
    """
    matrix, zeros = expressed.cleaned.values, np.zeros(1)
    if isinstance(matrix, np.ndarray) and np.nanmin(matrix) < 0:
        zeros = np.nan_to_num(np.fmin.reduce(matrix))

    def unlogged(values: Floats) -> Floats:
        return np.expm1((values - zeros if zeros.any() else values) * math.log(base))

    rows = np.nan_to_num(dense(expressed.cleaned.normalised_rows))
    rows = np.maximum(rows - np.fmin.reduce(rows), 0) if zeros.any() else rows
    one_count = np.median([base ** row[row > 0].min() - 1 for row in rows if row.any()] or [1])
    means = _weighted_means(expressed.measured, weights, unlogged)
    inside, outside = np.maximum(means, 0.5 * one_count / len(weights))
    return np.log2(inside / outside)


def _weighted_means(
    values: GeneValues, weights: Floats, transform: Callable[[Floats], Floats] = np.asarray
) -> Floats:
    """For each column of samples x `weights`, each gene's mean. `transform` must keep 0 as 0."""
    n_samples, n_genes = values.matrix.shape
    sums, totals = np.zeros((2, weights.shape[1], n_genes))
    totals += weights.sum(axis=0)[:, np.newaxis]
    for rows in np.array_split(np.arange(n_samples), n_samples * n_genes // _BLOCK_CELLS + 1):
        checkpoint()
        if isinstance(values.matrix, SparseView) and not values.effects:
            block = values.matrix[rows].tocsr()
            block.data = np.nan_to_num(transform(block.data))
        else:
            block = transform(values.values(np.arange(n_genes), rows))
            totals -= weights[rows].T @ np.isnan(block)
            block = np.nan_to_num(block)
        sums += weights[rows].T @ block
    return sums / np.where(totals > 1e-9, totals, np.nan)


def _log2_ratio(first: Floats, second: Floats) -> Floats:
    usable = (first > 0) & (second > 0)
    return np.log2(np.divide(first, second, out=np.full(len(first), np.nan), where=usable))
