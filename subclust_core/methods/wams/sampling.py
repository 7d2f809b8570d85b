"""The sample that F-WAMS clusters (section 3.4)."""

from numbers import Integral, Real

import numpy as np

from ...arrays import Floats, Integers, random_rows
from ...errors import RefusalError
from ...geometry.components import principal_components
from ...geometry.points import Points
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
    raise RefusalError(
        "sample_size must be a whole number of at least 2, or a share above 0 and up to 1.0, "
        f"not {size!r}."
    )


def draw_sample(
    values: Floats, size: object, random: np.random.RandomState, *, balanced: bool
) -> Integers:
    """Choose the rows on which the mean shift runs, for a `sample_size`.

    The paper's experiments keep the balance between the known classes. A `balanced` sample needs no
    classes: it is spread evenly along the first principal component.
    """
    if (count := sample_count(size, len(values))) == len(values):
        return np.arange(count)
    if not balanced:
        return random_rows(len(values), count, random)
    positions = principal_components(Points(Scale.of(values).apply(values)), 1).scores[:, 0]
    edges = np.arange(count + 1) * len(values) // count
    return np.sort(positions.argsort(kind="stable")[random.randint(edges[:-1], edges[1:])])
