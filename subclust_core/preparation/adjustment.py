"""Removing the effect of given factors from every feature, by least squares."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from ..arrays import Booleans, Floats, Integers, Matrix, evenly_spaced
from ..geometry.components import principal_components
from ..geometry.designs import residuals
from ..geometry.neighbours import indicators, regions_of, unit_rows
from ..geometry.points import Points
from ..runtime.progress import checkpoint
from .sparse_view import SparseView, dense
from .summaries import column_variances, count_missing

_RANK_TOLERANCE = 1e-9
_BLOCK_CELLS, _BLOCK_ROWS = 2**22, 5000

_N_GENES, _N_COMPONENTS, _MOST_FITTED = 1000, 10, 3000
# A batch contrast is estimated only if at least this share of it lies within cell states.
_LEAST_SHARED, _LEAST_GAIN = 0.05, 0.2


class Effects(NamedTuple):
    """A linear model of samples x features."""

    design: Floats  # samples x factors
    contrasts: Floats  # samples x factors: the comparisons of samples that measured each effect
    coefficients: Floats  # factors x features
    variances: Floats  # features: the variance that the model explains

    def of(self, columns: Integers) -> "Effects":
        """The model of some of the features."""
        return self._replace(
            coefficients=self.coefficients[:, columns], variances=self.variances[columns]
        )

    def refitted(
        self, values: Floats, skipped: Booleans, rows: Integers | slice = slice(None)
    ) -> "Effects":
        """The same model, fitted to other `values` of the samples `rows`."""
        return fit_effects(values, self.design[rows], skipped, self.contrasts[rows])

    def removed_from(self, values: Floats) -> Floats:
        """The dense `values` less the fitted effects."""
        return values - self.design @ self.coefficients


def fit_effects(
    values: Matrix, design: Floats, skipped: Booleans, contrasts: Floats | None = None
) -> Effects:
    """Regress each feature not `skipped` on `design`, ignoring NaN. Sparse data stays sparse.

    What is left of a feature is uncorrelated with `contrasts`, which have the shape of `design`.
    By default they are the design itself, which gives least squares.
    """
    centred = design - design.mean(axis=0)
    contrasts = centred if contrasts is None else contrasts - contrasts.mean(axis=0)
    both = np.hstack([centred, contrasts])
    if isinstance(values, SparseView):
        parts = np.array_split(np.arange(len(design)), len(design) // _BLOCK_ROWS + 1)
        products = np.sum([values[rows].tocsr().T @ both[rows] for rows in parts], axis=0)
    else:
        products = np.asarray(values.T @ both)
    covariances, compared = np.hsplit(products, 2)
    inverse = linalg.pinv(centred.T @ contrasts, atol=_RANK_TOLERANCE, rtol=_RANK_TOLERANCE)
    coefficients = compared @ inverse
    fitted_squares = (coefficients @ (centred.T @ centred) * coefficients).sum(axis=1)
    counts = len(design) - count_missing(values)
    incomplete = np.flatnonzero(counts < len(design))
    for block in np.array_split(incomplete, len(incomplete) * design.size // _BLOCK_CELLS + 1):
        checkpoint()
        part = dense(values[:, block]).T
        # Each of these features has a design of its own: that of the samples that measured it.
        known = ~np.isnan(part)
        means = known @ design / np.maximum(counts[block], 1)[:, np.newaxis]
        own = (design - means[:, np.newaxis]) * known[:, :, np.newaxis]
        covariances[block] = np.einsum("fs,fsi->fi", np.nan_to_num(part), own)
        inverses = _inverse(own.transpose(0, 2, 1) @ own)
        coefficients[block] = np.einsum("fi,fij->fj", covariances[block], inverses)
        fitted_squares[block] = (coefficients[block] * covariances[block]).sum(axis=1)
    explained = 2 * (coefficients * covariances).sum(axis=1) - fitted_squares
    coefficients[skipped], explained[skipped] = 0, 0
    return Effects(design, contrasts, coefficients.T, explained / np.maximum(counts, 1))


def _inverse(grams: Floats) -> Floats:
    """The pseudo-inverse of each matrix, so that factors may repeat each other."""
    sizes, axes = np.linalg.eigh(grams)
    usable = sizes > _RANK_TOLERANCE * np.maximum(sizes[..., -1:], 1)
    inverse = np.divide(1, sizes, out=np.zeros_like(sizes), where=usable)
    return (axes * inverse[..., np.newaxis, :]) @ np.swapaxes(axes, -1, -2)


def contrasts_within_states(values: Matrix, design: Floats, is_batch: Booleans) -> Floats:
    """The columns of `design`, with those that are `is_batch` centred within each cell state.

    A state is a group of cells that are alike on the components along which cells differ within
    their batches. Those components hold the cell types, and little of the batches' effect.
    Batches that share no state are not compared, so their difference is not removed.
    """
    variable = np.argsort(-column_variances(values), kind="stable")[:_N_GENES]
    values, n_cells = values[:, np.sort(variable)], len(design)
    fitted = evenly_spaced(n_cells, _MOST_FITTED)
    within = residuals(np.nan_to_num(dense(values[fitted]), posinf=0, neginf=0), design[fitted])
    found = principal_components(Points(within), _N_COMPONENTS)
    axes, sizes = found.axes, found.variances
    # Components that are no larger than the last are noise, which would blur the states.
    axes = axes * np.sqrt(np.maximum(sizes - sizes[-1], 0) / np.maximum(sizes, 1e-300))
    blocks = np.array_split(np.arange(n_cells), n_cells // _BLOCK_ROWS + 1)
    scores = np.vstack([np.nan_to_num(dense(values[x]), posinf=0, neginf=0) @ axes for x in blocks])
    contrasts = design - design.mean(axis=0)
    basis = linalg.orth(contrasts[:, is_batch])
    # A large batch effect also shifts these components. Centring each batch undoes that, but can
    # overlay different cell types, so it is used only if batches then overlap far more.
    plain = _centred_within_states(basis, scores - scores.mean(axis=0))
    moved = _centred_within_states(basis, residuals(scores, design))
    is_moved = np.sum(moved**2) > np.sum(plain**2) + _LEAST_GAIN
    comparisons, lengths, _ = linalg.svd(moved if is_moved else plain, full_matrices=False)
    shared = comparisons[:, lengths**2 >= _LEAST_SHARED]
    contrasts[:, is_batch] = shared @ (shared.T @ contrasts[:, is_batch])
    return contrasts


def _centred_within_states(columns: Floats, scores: Floats) -> Floats:
    """`columns`, less their mean in each compact group of the cells' centred `scores`."""
    # From a distant origin, cosine similarity ranks cells as Euclidean distance does.
    afar = np.column_stack([np.full(len(scores), 30 * scores.std() or 1), scores])
    states = indicators(regions_of(unit_rows(afar)))
    return columns - states @ ((states.T @ columns) / states.sum(axis=0)[:, np.newaxis])
