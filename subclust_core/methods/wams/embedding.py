"""Low-dimensional embedding of the weighted distances, for wide data. Not in the paper."""

import numpy as np

from ...arrays import Floats, random_rows
from ...geometry.components import scores_from_products
from . import subspace_kernels
from .climbing import kernel_terms
from .subspaces import Subspaces, run_rows

# The axes come from at most this many objects, so that no array holds all pairs.
_MOST_LANDMARKS = 500
# An axis with less than this share of the first one's variance is rounding error.
_LEAST_VARIANCE = 1e-6


def principal_coordinates(subspaces: Subspaces, n_axes: int) -> Floats:
    """Classical MDS of (D_ij + D_ji) / 2: objects x at most `n_axes`.

    Many objects are placed by their distances to landmarks among them.
    """
    rows, weights = subspaces.columns.T.copy(), subspaces.weights.T.copy()
    n_landmarks = min(len(rows), _MOST_LANDMARKS)
    # A fixed shuffle, since even spacing would skip whole groups of a periodic layout.
    landmarks = random_rows(len(rows), n_landmarks, 0)
    distances = np.empty((len(rows), n_landmarks))
    arguments = (rows, weights, landmarks, distances)
    run_rows(subspace_kernels.mutual_distances, len(rows), arguments, n_landmarks * rows.shape[1])
    inner = -0.5 * distances**2
    inner -= inner[landmarks].mean(axis=0)
    inner -= inner.mean(axis=1, keepdims=True)
    scores = scores_from_products(inner[landmarks], n_axes)
    sizes = np.sum(scores**2, axis=0)
    kept = max(1, np.count_nonzero(sizes > _LEAST_VARIANCE * sizes[0]))
    return inner @ (scores / np.maximum(sizes, 1e-300))[:, :kept]


def lift_modes(modes: Floats, embedded: Subspaces, sharpness: float, columns: Floats) -> Floats:
    """Map modes from the embedding back to the features of `columns` (features x objects).

    A mode is a weighted mean of the objects (eq. 3.4), and that mean exists in any space.
    """
    precisions, depths = kernel_terms(embedded.bandwidths, len(embedded.columns), sharpness)
    lifted = np.empty((len(modes), len(columns)))
    for index, mode in enumerate(modes):
        logs = -depths - precisions * ((embedded.columns - mode[:, None]) ** 2).sum(axis=0)
        pulls = np.exp(logs - logs.max(), dtype=np.float64)
        lifted[index] = np.einsum("ij,j->i", columns, pulls / pulls.sum())
    return lifted
