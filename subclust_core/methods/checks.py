"""Checks of an estimator's data and arguments, with messages that say what to change."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator
from sklearn.utils.validation import validate_data

from ..arrays import Matrix, read_only


def check_matrix(estimator: BaseEstimator, X: Matrix, **options: Any) -> Matrix:
    """Validate `X` as scikit-learn does, and record or compare its feature names.

    Dense data always comes back as read-only float64 in C order: numba would compile each kernel
    again for every other combination.
    """
    X = validate_data(estimator, X, dtype=np.float64, order="C", **options)
    return X if sparse.issparse(X) else read_only(X)


def check_integer(name: str, value: Any, minimum: int) -> int:
    """Return `value` if it is a whole number of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value)


def check_number(name: str, value: Any, *, zero: bool = False, infinite: bool = False) -> float:
    """Return `value` if it is positive and finite, or at one of the limits allowed."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if 0 < number < math.inf or (zero and number == 0) or (infinite and number == math.inf):
        return number
    kind = "number" if infinite else "finite number"
    bound = "of at least 0" if zero else "above 0"
    raise ValueError(f"{name} must be a {kind} {bound}, not {value!r}.")


def check_choice(name: str, value: Any, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return value


def check_cluster_count(value: Any, n_objects: int) -> int:
    """Return `value` if that many clusters can be made of `n_objects` objects."""
    n_clusters = check_integer("n_clusters", value, 1)
    if n_clusters > n_objects:
        raise ValueError(
            f"Cannot make {n_clusters} clusters of {n_objects} objects (n_samples={n_objects}). "
            f"Ask for at most {n_objects}."
        )
    return n_clusters
