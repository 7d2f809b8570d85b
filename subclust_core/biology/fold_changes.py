"""Log2 fold changes between a group of samples and the rest, whatever scale the values are on."""

import math
from typing import NamedTuple

import numpy as np

from ..annotation.value_kinds import share_of_zeros
from ..annotation.value_scales import usual_base_for_cells, zero_levels
from ..arrays import Floats, Integers
from ..preparation.expressed import Expressed
from ..preparation.sparse_view import SparseView, dense
from ..result import Result
from ..runtime.progress import checkpoint
from .differences import Differences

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


def fold_changes(result: Result, members: Integers, found: Differences) -> FoldChanges:
    """The fold changes of the samples `members`, whose differences from the rest are `found`."""
    cleaned, inside, outside = result.prepared.cleaned, found.group.means, found.rest.means
    if (kind := result.dataset.value_kind).key == "z-scores":
        return FoldChanges(np.full(len(inside), np.nan), NOT_FOR_Z_SCORES)
    if not (result.dataset.expression and cleaned.is_logged):
        return FoldChanges(_log2_ratio(inside, outside), "A fold change is the ratio of the means.")
    values = dense(cleaned.normalised_rows)
    values = values - zero_levels(values)
    are_many = len(result.dataset.object_names) >= _LEAST_CELLS
    are_cells = share_of_zeros(values) > (_MANY_ZEROS if are_many else 0.5)
    base, taken = 2.0, ""
    if cleaned.recipe.normaliser is None:
        base = kind.log_base or (usual_base_for_cells(values) if are_cells else base)
        taken = f" The values {'are' if kind.log_base else 'were taken for'} {_BASE_NAMES[base]}."
    if are_cells:
        return FoldChanges(
            _of_linear_means(result.prepared.expressed, members, base),
            f"A fold change is the ratio of the means before logarithms were taken.{taken}",
        )
    return FoldChanges(
        (inside - outside) * math.log2(base),
        f"A fold change is the ratio of the geometric means.{taken}",
    )


def _of_linear_means(expressed: Expressed, members: Integers, base: float) -> Floats:
    """Log2 ratios of the linear means (base ** value - 1), adjusted for the factors set aside.

    A side in which a gene was never seen gets half a count among all the cells, so that the ratio
    is finite and does not depend on the total that the cells were scaled to.
    """
    is_member = np.isin(np.arange(len(expressed.rows)), members)
    if is_member.all() or not is_member.any():
        return np.full(len(expressed.cleaned.columns), np.nan)
    design = expressed.design.matrix - expressed.design.matrix.mean(axis=0)
    sides = np.column_stack([is_member, ~is_member]).astype(float)
    matrix, zeros = expressed.cleaned.values, np.zeros(1)
    if isinstance(matrix, np.ndarray) and np.nanmin(matrix) < 0:
        zeros = np.nan_to_num(np.fmin.reduce(matrix))
    sums, counts = _linear_sums(expressed, np.hstack([sides, design]), base, zeros)
    rows = np.nan_to_num(dense(expressed.cleaned.normalised_rows))
    rows = np.maximum(rows - np.fmin.reduce(rows), 0) if zeros.any() else rows
    one_count = np.median([base ** row[row > 0].min() - 1 for row in rows if row.any()] or [1])
    floor = 0.5 * one_count / len(is_member)
    means = np.maximum(sums[:2] / np.where(counts[:2] > 0, counts[:2], np.nan), floor)
    if design.shape[1]:
        effects = np.linalg.pinv(design.T @ design, hermitian=True, rcond=1e-9) @ sums[2:]
        expected = (
            sums[:2].sum(axis=0) / len(design) + (sides / sides.sum(axis=0)).T @ design @ effects
        )
        means /= np.maximum(expected, floor)
    return np.log2(means[0] / means[1])


def _linear_sums(
    expressed: Expressed, weights: Floats, base: float, zeros: Floats
) -> tuple[Floats, Floats]:
    """For each column of samples x `weights`: each gene's weighted sum, and the weight measured."""
    matrix, rows = expressed.cleaned.values, expressed.rows
    sums, counts = np.zeros((2, weights.shape[1], matrix.shape[1]))
    counts += weights.sum(axis=0)[:, np.newaxis]
    for part in np.array_split(
        np.arange(len(rows)), len(rows) * matrix.shape[1] // _BLOCK_CELLS + 1
    ):
        checkpoint()
        block = matrix[rows[part]]
        if isinstance(block, SparseView):
            block = block.tocsr()
            block.data = np.expm1(np.nan_to_num(block.data) * math.log(base))
        else:
            counts -= weights[part].T @ np.isnan(block)
            block = np.expm1(np.nan_to_num(block - zeros) * math.log(base))
        sums += weights[part].T @ block
    return sums, counts


def _log2_ratio(first: Floats, second: Floats) -> Floats:
    usable = (first > 0) & (second > 0)
    return np.log2(np.divide(first, second, out=np.full(len(first), np.nan), where=usable))
