"""Principal components, from the inner products of objects or the scatter matrix of features."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy
from scipy import linalg

from ..arrays import Floats, Integers
from ..runtime.threads import run_blocks, single_threaded_blas

_BLOCK_ROWS, _LEAST_FOR_LANCZOS = 2000, 25


def top_eigenpairs(symmetric: Floats, count: int) -> tuple[Floats, Floats]:
    """Up to `count` eigenvalues, the largest first, and their eigenvectors as columns."""
    size, count = len(symmetric), min(count, len(symmetric))
    values, vectors = linalg.eigh(symmetric, subset_by_index=(size - count, size - 1))
    if len(values) < count:  # LAPACK's partial solver can come back short on tied eigenvalues.
        values, vectors = linalg.eigh(symmetric, driver="evd")
    return values[: -count - 1 : -1], vectors[:, : -count - 1 : -1]


def top_eigenpairs_of_many(symmetric: Floats, count: int) -> tuple[Floats, Floats]:
    """As `top_eigenpairs`, but for signs. On a large matrix, Lanczos's method is far quicker."""
    if len(symmetric) < _LEAST_FOR_LANCZOS * count or not symmetric.any():
        return top_eigenpairs(symmetric, count)
    times = partial(linalg.blas.dsymv, 1, np.asfortranarray(symmetric.T, float))
    start = np.random.default_rng(0).normal(size=len(symmetric))
    operator = scipy.sparse.linalg.LinearOperator(symmetric.shape, times, dtype=float)
    values, vectors = scipy.sparse.linalg.eigsh(operator, count, which="LA", v0=start, tol=1e-9)
    return values[::-1], vectors[:, ::-1]


def leading_components(products: Floats, count: int) -> Floats:
    """Up to `count` principal components from the objects' inner products, the largest first."""
    centred = products - products.mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    variances, axes = top_eigenpairs(centred, count)
    kept = np.flatnonzero(variances > 1e-12 * max(variances[0], 0))
    return axes[:, kept] * np.sqrt(variances[kept]) if len(kept) else np.zeros((len(centred), 1))


def scatter_matrix(read: Callable[[Integers], Floats], rows: Integers) -> Floats:
    """The sums of centred products of the features in `read(rows)`, to about six digits.

    `read` gives values that are roughly centred and of size near 1, since they become float32.
    """

    def add_up(start: int, stop: int) -> Floats:
        total: Floats | float = 0.0
        for part in np.array_split(rows[start:stop], (stop - start) // _BLOCK_ROWS + 1):
            block = read(part).astype(np.float32)
            total += np.vstack([block.T @ block, block.sum(axis=0)], dtype=float)
        return np.asarray(total)

    with single_threaded_blas():
        total = sum(run_blocks(add_up, len(rows), cost=400, max_blocks=8))
    products, sums = np.asarray(total)[:-1], np.asarray(total)[-1]
    return products - np.outer(sums, sums) / len(rows)
