"""Checks of an estimator's data and arguments, with messages that say what to change."""

from typing import Any

import numpy as np
from scipy import sparse

from .. import scikit_learn
from ..arrays import Estimator, Matrix, read_only
from ..errors import RefusalError, check_integer


def check_matrix(estimator: Estimator, X: Matrix, **options: Any) -> Matrix:
    """Validate `X` as scikit-learn does, and record or compare its feature names.

    Dense data always comes back as read-only float64 in C order: numba would compile each kernel
    again for every other combination.
    """
    X = scikit_learn.utils.validation.validate_data(
        estimator, X, dtype=np.float64, order="C", **options
    )
    return X if sparse.issparse(X) else read_only(X)


def check_cluster_count(value: Any, n_objects: int) -> int:
    """Return `value` if that many clusters can be made of `n_objects` objects."""
    n_clusters = check_integer("n_clusters", value, 1)
    if n_clusters > n_objects:
        raise RefusalError(
            f"Cannot make {n_clusters} clusters of {n_objects} objects (n_samples={n_objects}). "
            f"Ask for at most {n_objects}."
        )
    return n_clusters
