"""The sample that F-WAMS clusters (section 3.4)."""

from numbers import Integral, Real

import numpy as np

from ...arrays import Floats, Integers
from ...geometry.projections import principal_components
from .scale import Scale


def sample_count(size: object, n_objects: int) -> int:
    """How many objects a `sample_size` asks for: all, a count, or a share."""
    if size is None:
        return n_objects
    if isinstance(size, Integral):
        if int(size) >= 2:
            return min(int(size), n_objects)
    elif isinstance(size, Real) and 0 < float(size) <= 1:
        return max(2, round(float(size) * n_objects))
    raise ValueError(
        "sample_size must be a whole number of at least 2, or a share above 0 and up to 1.0, "
        f"not {size!r}."
    )


def simple_sample(values: Floats, count: int, random: np.random.RandomState) -> Integers:
    """The numbers of `count` rows, any set being as likely as another."""
    return np.sort(random.permutation(len(values))[:count])


def balanced_sample(values: Floats, count: int, random: np.random.RandomState) -> Integers:
    """One random row from each of `count` equal slices along the first principal component.

    The paper's experiments keep the balance between the known classes. This needs no classes.
    """
    scaled = Scale.of(values).apply(values).astype(np.float64)
    order = principal_components(scaled).positions[:, 0].argsort(kind="stable")
    edges = np.arange(count + 1) * len(values) // count
    return np.sort(order[random.randint(edges[:-1], edges[1:])])
