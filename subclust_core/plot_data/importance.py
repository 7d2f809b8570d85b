"""A group's ordered importances over those of random groups (Friedman and Meulman 2004, Fig. 3)."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..biology.scores import LEAST_SHIFT, importances, shifts
from ..preparation import Prepared
from ..runtime.cache import Cache
from ..runtime.progress import checkpoint

_RANDOM_GROUPS = 10
_LENGTH = 100


class Curves(NamedTuple):
    """The most important features, in descending order."""

    features: Integers
    importance: Floats
    shift: Floats
    random: Floats  # random groups x ranks

    @property
    def arrows(self) -> np.ndarray:
        """For each feature, a sign of whether the group is up, down or level."""
        return np.select([self.shift > LEAST_SHIFT, self.shift < -LEAST_SHIFT], ["▲", "▼"], "–")


def importance_curves(prepared: Prepared, members: Integers, seed: int, cache: Cache) -> Curves:
    """The curve of `members`, and of random groups of the same size."""

    def random_curves() -> Floats:
        random = np.random.default_rng(seed)
        curves = []
        for index in range(_RANDOM_GROUPS):
            checkpoint(index / _RANDOM_GROUPS)
            group = random.choice(len(prepared.measured), len(members), replace=False)
            curves.append(np.sort(importances(prepared, group, cache))[::-1][:_LENGTH])
        return np.array(curves)

    importance, shift = importances(prepared, members, cache), shifts(prepared, members)
    top = np.lexsort((-np.abs(shift), -importance))[:_LENGTH]
    random = cache.get((prepared, Curves, len(members), seed), random_curves)
    return Curves(top, importance[top], shift[top], random)
