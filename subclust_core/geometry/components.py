"""Principal components of a matrix, or of objects of which only the inner products are known."""

from functools import partial
from typing import NamedTuple

import numpy as np
import scipy
from scipy import linalg, sparse

from .. import scikit_learn
from ..arrays import Floats, Integers, evenly_spaced
from ..runtime.kernels import run_blocks, single_threaded_blas
from .points import Points

_BLOCK_ROWS = 2000
# Lanczos's method beats LAPACK's if there are at least this many rows per eigenvector wanted.
_LANCZOS_ROWS = 25
# From this many values, products of features are summed in single precision, to about six digits.
_LEAST_FOR_SINGLE = 4_000_000


class Components(NamedTuple):
    """Principal components, the largest first."""

    scores: Floats  # objects x components, centred
    axes: Floats  # features x components, each of length 1

    @property
    def variances(self) -> Floats:
        """The variance of the objects along each component."""
        return np.mean(self.scores**2, axis=0)


@single_threaded_blas()
def principal_components(
    points: Points, count: int, *, features: Integers | None = None, most_fitted: int = 20_000
) -> Components:
    """Up to `count` components, without those that are only rounding error. There is at least one.

    The axes come from `most_fitted` evenly spaced objects, and use only `features` if given.
    """
    rows = evenly_spaced(points.n_objects, most_fitted)
    columns = slice(None) if features is None else features
    n_columns = points.n_features if features is None else len(features)
    if not points.variances[columns].any():
        return Components(np.zeros((points.n_objects, 1)), np.eye(points.n_features, 1))
    # An exact answer costs a pass over the data for each row or column of its shorter side.
    is_sparse, shorter = sparse.issparse(points.values), min(len(rows), n_columns)
    if shorter > (count if is_sparse else 100 * (count + 10)):
        solver = "arpack" if is_sparse else "randomized"
        found = scikit_learn.decomposition.PCA(count, svd_solver=solver, random_state=0)
        found.fit(points.values[rows][:, columns])
        used = found.components_[_are_above_rounding(found.explained_variance_)].T
    elif len(rows) < n_columns:
        used = _axes_of_wide(points.rows(rows, columns), count)
    else:
        used = _axes_of_tall(points, rows, columns, count)
    axes = np.zeros((points.n_features, used.shape[1]))
    axes[columns] = used
    scores = points.times(axes)
    scores -= scores.mean(axis=0)
    signs = _towards_longer_tail(scores)
    return Components(scores * signs, axes * signs)


def _axes_of_wide(values: Floats, count: int) -> Floats:
    """The axes from the objects' inner products, since objects are fewer than features."""
    values -= values.mean(axis=0)
    values /= np.abs(values).max() or 1
    axes = values.T @ scores_from_products(values @ values.T, count)
    return axes / np.maximum(np.linalg.norm(axes, axis=0), 1e-300)


def _axes_of_tall(points: Points, rows: Integers, columns: Integers | slice, count: int) -> Floats:
    """The axes from the features' scatter matrix, which is summed over blocks of `rows`."""
    centre = points.rows(rows[:: len(rows) // 500 + 1], columns).mean(axis=0)
    unit = np.sqrt(points.variances[columns].max())
    is_single = len(rows) * len(centre) >= _LEAST_FOR_SINGLE

    def products_and_sums(start: int, stop: int) -> Floats:
        total = np.zeros((len(centre) + 1, len(centre)))
        for part in np.array_split(rows[start:stop], (stop - start) // _BLOCK_ROWS + 1):
            block = points.rows(part, columns)
            block -= centre
            block = np.divide(block, unit, out=block).astype(np.float32 if is_single else float)
            total[:-1] += block.T @ block
            total[-1] += block.sum(axis=0)
        return total

    total = np.asarray(sum(run_blocks(products_and_sums, len(rows), cost=400, max_blocks=8)))
    scatter = total[:-1] - np.outer(total[-1], total[-1]) / len(rows)
    sizes, axes = top_eigenpairs(scatter, count)
    return axes[:, _are_above_rounding(sizes, 1e-6 if is_single else 1e-12)]


def scores_from_products(products: Floats, count: int) -> Floats:
    """The objects on up to `count` components, given their inner products (classical MDS)."""
    centred = products - products.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    sizes, axes = top_eigenpairs(centred, count)
    scores = (axes * np.sqrt(np.maximum(sizes, 0)))[:, _are_above_rounding(sizes)]
    return (scores * _towards_longer_tail(scores)).astype(products.dtype)


def top_eigenpairs(symmetric: Floats, count: int) -> tuple[Floats, Floats]:
    """Up to `count` eigenvalues, the largest first, and their eigenvectors as columns."""
    size, count = len(symmetric), min(count, len(symmetric))
    if size >= max(_LANCZOS_ROWS * count, 200) and symmetric.any():
        times = partial(linalg.blas.dsymv, 1, np.asfortranarray(symmetric.T, float))
        operator = scipy.sparse.linalg.LinearOperator(symmetric.shape, times, dtype=float)
        start = np.random.default_rng(0).normal(size=size)
        values, vectors = scipy.sparse.linalg.eigsh(operator, count, which="LA", v0=start, tol=1e-9)
    else:
        values, vectors = linalg.eigh(symmetric, subset_by_index=(size - count, size - 1))
    if len(values) < count:  # LAPACK's partial solver can come back short on tied eigenvalues.
        values, vectors = linalg.eigh(symmetric, driver="evd")
    return values[: -count - 1 : -1], vectors[:, : -count - 1 : -1]


def covariation(values: Floats, n_independent: int) -> float:
    """The largest eigenvalue of the features' correlations, over the largest that noise gives.

    `n_independent` is the number of objects, less one for each factor that was regressed out.
    """
    deviations = values.std(axis=0)
    scaled = Points(values / np.where(deviations > 0, deviations, 1))
    largest = principal_components(scaled, 1).variances[0]
    return float(largest * n_independent / (n_independent**0.5 + values.shape[1] ** 0.5) ** 2)


def _are_above_rounding(sizes: Floats, tolerance: float = 1e-12) -> slice:
    """The leading eigenvalues in `sizes` that are not rounding error, and always the first."""
    return slice(max(1, int(np.count_nonzero(sizes > tolerance * max(sizes[0], 0)))))


def _towards_longer_tail(scores: Floats) -> Floats:
    """A sign for each column. An eigenvector's own varies with the linear algebra library."""
    scaled = scores / np.maximum(np.abs(scores).max(axis=0), 1e-30)
    return np.where((scaled * scaled * scaled).sum(axis=0) < 0, -1.0, 1.0)
