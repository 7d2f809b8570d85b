"""Low-dimensional embedding of the weighted distances, for wide data. Not in the paper."""

import numpy as np
from scipy import linalg

from ...arrays import Floats, random_rows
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
    variances, directions = linalg.eigh(inner[landmarks], driver="evd")
    if variances[-1] <= 0:
        return np.zeros((len(rows), 1))
    axes = np.flatnonzero(variances > _LEAST_VARIANCE * variances[-1])[::-1][:n_axes]
    positions = inner @ (directions[:, axes] / np.sqrt(variances[axes]))
    # An eigenvector's sign is arbitrary, and must not vary with the linear algebra library.
    return positions * np.where((positions**3).sum(axis=0) < 0, -1, 1)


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
