"""Compare batches within groups of similar cells, so that their mix of types is no batch effect."""

import numpy as np
from scipy import linalg

from ..arrays import Booleans, Floats, Matrix, evenly_spaced
from ..geometry.components import principal_components
from ..geometry.designs import residuals
from ..geometry.neighbours import indicators, regions_of, unit_rows
from ..geometry.points import Points
from .sparse_view import dense
from .summaries import column_variances

_N_GENES, _N_COMPONENTS, _MOST_FITTED, _BLOCK_ROWS = 1000, 10, 3000, 5000
# With less of a comparison between batches left within states, only stray cells would measure it.
_LEAST_SHARED, _LEAST_GAIN = 0.05, 0.2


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
    # A large effect moves a whole batch along those components too. Centring each batch undoes
    # that, but also lays some unlike types over each other, so it must join far more to be used.
    plain = _centred_within_states(basis, scores - scores.mean(axis=0))
    moved = _centred_within_states(basis, residuals(scores, design))
    is_moved = np.sum(moved**2) > np.sum(plain**2) + _LEAST_GAIN
    comparisons, lengths, _ = linalg.svd(moved if is_moved else plain, full_matrices=False)
    shared = comparisons[:, lengths**2 >= _LEAST_SHARED]
    contrasts[:, is_batch] = shared @ (shared.T @ contrasts[:, is_batch])
    return contrasts


def _centred_within_states(columns: Floats, scores: Floats) -> Floats:
    """`columns`, less their mean in each compact group of the cells' centred `scores`."""
    # Seen from afar, angles are distances.
    afar = np.column_stack([np.full(len(scores), 30 * scores.std() or 1), scores])
    states = indicators(regions_of(unit_rows(afar)))
    return columns - states @ ((states.T @ columns) / states.sum(axis=0)[:, np.newaxis])
