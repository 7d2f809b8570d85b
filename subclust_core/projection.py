"""Two-dimensional maps of the objects."""

from typing import NamedTuple

import numpy as np
from scipy import linalg
from sklearn.utils.extmath import randomized_svd

from .arrays import Floats

# Above this size on both sides, an exact decomposition takes longer than a fit.
_LARGEST_EXACT = 1000


class Projection(NamedTuple):
    """Positions, objects x 2, and the title of each axis."""

    positions: Floats
    titles: tuple[str, str]


def principal_components(values: Floats) -> Projection:
    """The objects on the two directions of most variance."""
    centred = values - values.mean(axis=0)
    if min(centred.shape) > _LARGEST_EXACT:
        left, singular, _ = randomized_svd(centred, 2, n_iter=7, random_state=0)
        positions = left * singular
    elif len(centred) < centred.shape[1]:
        positions = _embed(centred @ centred.T)
    else:
        positions = centred @ _leading(centred.T @ centred)[1]
    shares = (positions**2).sum(axis=0) / (np.einsum("ij,ij", centred, centred) or 1)
    first, second = (f"PC{axis + 1} ({share:.0%} of variance)" for axis, share in enumerate(shares))
    return Projection(_oriented(positions), (first, second))


def multidimensional_scaling(distances: Floats) -> Projection:
    """Classical MDS: positions whose distances approach the square matrix given."""
    inner = -0.5 * distances**2
    inner -= inner.mean(axis=0)
    inner -= inner.mean(axis=1, keepdims=True)
    return Projection(_oriented(_embed(inner)), ("MDS 1", "MDS 2"))


def _embed(inner_products: Floats) -> Floats:
    eigenvalues, eigenvectors = _leading(inner_products)
    return eigenvectors * np.sqrt(np.maximum(eigenvalues, 0))


def _leading(symmetric: Floats) -> tuple[Floats, Floats]:
    """The two largest eigenvalues and their vectors, with zeros where there is only one."""
    size = len(symmetric)
    if size == 1:
        return np.array([symmetric[0, 0], 0]), np.array([[1.0, 0.0]])
    eigenvalues, eigenvectors = linalg.eigh(symmetric, subset_by_index=(size - 2, size - 1))
    if len(eigenvalues) < 2:  # LAPACK's partial solver can come back short on tied eigenvalues.
        eigenvalues, eigenvectors = linalg.eigh(symmetric)
    return eigenvalues[:-3:-1], eigenvectors[:, :-3:-1]


def _oriented(positions: Floats) -> Floats:
    """Point each axis towards its longer tail, so that the map does not flip at random."""
    return positions * np.where((positions**3).sum(axis=0) < 0, -1, 1)
