"""Choose a representative subsample when there are too many objects to fit, search or draw."""

from typing import Literal, NamedTuple, Self

import numpy as np

from .. import scikit_learn
from ..arrays import Integers, random_rows
from .points import Points
from .projections import principal_components
from .sketch import LEAST_WIDE, sketch_rows

LEAST_SKETCHED = 5000
"""Up to this many objects, a random sample is large enough to keep the rare groups."""


def needs_a_sketch(n_objects: int, n_features: int) -> bool:
    """Whether to subsample with a sketch, which keeps rare groups, instead of at random.

    With few features, a sketch would blur the groups.
    """
    return n_objects > LEAST_SKETCHED and n_features >= LEAST_WIDE


class SamplingPlan(NamedTuple):
    """How many objects to take, and how to choose them.

    - "random": any set is as likely as another, so the sample keeps the data's density.
    - "sketch": rare groups are about as well seen as common ones (see `sketch`).
    - "main axis": one object from each of equal slices along the first principal component.
    """

    size: int
    kind: Literal["random", "sketch", "main axis"] = "random"

    @classmethod
    def for_shape(cls, n_objects: int, n_features: int, size: int) -> Self:
        """Plan a sketch if the data `needs_a_sketch`, and otherwise a random sample."""
        return cls(size, "sketch" if needs_a_sketch(n_objects, n_features) else "random")

    def rows(self, points: Points, seed: int | np.random.RandomState) -> Integers:
        """The row numbers of the sample, in ascending order."""
        if self.kind == "random":
            return random_rows(points.n_objects, self.size, seed)
        if self.kind == "sketch":
            return sketch_rows(points, self.size, seed)
        positions = principal_components(points.rows(np.arange(points.n_objects))).positions
        edges = np.arange(self.size + 1) * points.n_objects // self.size
        drawn = scikit_learn.utils.check_random_state(seed).randint(edges[:-1], edges[1:])
        return np.sort(positions[:, 0].argsort(kind="stable")[drawn])
