"""Array types shared by the core."""

from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Integers: TypeAlias = NDArray[np.integer[Any]]
Booleans: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = Any
"""Objects x features: an array, a DataFrame or, where stated, a SciPy sparse matrix."""
Seed: TypeAlias = int | np.random.RandomState | None
Estimator: TypeAlias = Any
"""A scikit-learn estimator. Naming its class would import the library."""

Scalar = TypeVar("Scalar", bound=np.generic)


def read_only(array: NDArray[Scalar]) -> NDArray[Scalar]:
    """Return a view that cannot be written to, leaving `array` itself as it is."""
    view = array.view()
    view.flags.writeable = False
    return view


def evenly_spaced(count: int, most: int) -> Integers:
    """Up to `most` evenly spaced indices into `range(count)`, from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).astype(int)


def random_rows(
    count: int, most: int, seed: int | np.random.Generator | np.random.RandomState
) -> Integers:
    """Up to `most` of the numbers below `count`, drawn at random and in ascending order."""
    is_generator = isinstance(seed, np.random.Generator | np.random.RandomState)
    random: Any = seed if is_generator else np.random.default_rng(seed)
    return np.sort(random.permutation(count)[:most])


def centred_with_missing_as_zero(values: Floats) -> Floats:
    """Each column less the mean of its known values, with 0 for the missing ones."""
    known = ~np.isnan(values)
    centred = values - values.sum(axis=0, where=known) / np.maximum(known.sum(axis=0), 1)
    centred[~known] = 0
    return centred
