"""The few coordinates in which neighbours are sought, with any batches aligned."""

import numpy as np

from ..arrays import Floats
from ..runtime.progress import checkpoint
from ..runtime.threads import single_threaded_blas
from .components import principal_components
from .neighbours import indicators, regions_of, unit_rows
from .points import Points
from .sketch import LEAST_WIDE

N_COMPONENTS = 30
_SOFTNESS, _ROUNDS = 0.05, 8


def neighbour_space(points: Points, n_components: int, design: Floats | None = None) -> Floats:
    """Principal components, whose angles say how alike the objects are: objects x components.

    `design` has a row for each object, and codes the factors that were set aside.
    """
    scores = principal_components(points, n_components).scores
    scores /= np.abs(scores).max() or 1
    if points.n_features < LEAST_WIDE:
        # On few features an angle says little. From a distant origin, angles follow distances.
        scores = np.column_stack([scores, np.full(len(scores), 10 * scores.std() or 1)])
    return scores if design is None or not design.shape[1] else _aligned(scores, design)


@single_threaded_blas()
def _aligned(scores: Floats, design: Floats) -> Floats:
    """Remove the effect of `design` within each of many soft regions, in several rounds.

    Each cell type can respond to a batch in its own way, which one fit to all cells leaves behind.
    This is Harmony's correction (Korsunsky et al. 2019), without its penalty on unmixed regions.
    """
    directions, aligned = unit_rows(scores), scores
    centres = unit_rows(indicators(regions_of(directions)).T @ directions)
    terms = np.column_stack([np.ones(len(design)), design])
    ridge = np.diag([1e-9, *np.ones(design.shape[1])])
    for done in range(_ROUNDS):
        checkpoint(done / _ROUNDS)
        directions = unit_rows(aligned)
        for _ in range(3):
            closeness = directions @ centres.T
            shares = np.exp((closeness - closeness.max(axis=1, keepdims=True)) / _SOFTNESS)
            shares /= shares.sum(axis=1, keepdims=True)
            centres = unit_rows(shares.T @ directions)
        aligned = scores.copy()
        for share in shares.T:
            rows = np.flatnonzero(share > 1e-3)
            weighted = terms[rows] * share[rows, np.newaxis]
            effects = np.linalg.solve(weighted.T @ terms[rows] + ridge, weighted.T @ scores[rows])
            aligned[rows] -= weighted[:, 1:] @ effects[1:]
    return aligned
