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
    only_raised: bool

    def scope(self, features: str) -> str:
        """Words for the features that the curves rank, such as "best genes"."""
        return f"best raised {features}" if self.only_raised else f"best {features}"

    @property
    def arrows(self) -> np.ndarray:
        """For each feature, a sign of whether the group is up, down or level."""
        return np.select([self.shift > LEAST_SHIFT, self.shift < -LEAST_SHIFT], ["▲", "▼"], "–")


def importance_curves(
    prepared: Prepared, members: Integers, seed: int, cache: Cache, *, only_raised: bool = False
) -> Curves:
    """The curve of `members`, and of random groups of the same size.

    A group is tightest on genes that it does not express. With `only_raised`, a feature counts
    only where the group's mean is above the rest's.
    """

    def importance_for(group: Integers) -> Floats:
        values = importances(prepared, group, cache)
        return np.where(shifts(prepared, group) > 0, values, 0) if only_raised else values

    def random_curves() -> Floats:
        random = np.random.default_rng(seed)
        curves = []
        for index in range(_RANDOM_GROUPS):
            checkpoint(index / _RANDOM_GROUPS)
            group = random.choice(len(prepared.measured), len(members), replace=False)
            curves.append(np.sort(importance_for(group))[::-1][:_LENGTH])
        return np.array(curves)

    importance, shift = importance_for(members), shifts(prepared, members)
    top = np.lexsort((-np.abs(shift), -importance))[:_LENGTH]
    random = cache.get((prepared, Curves, len(members), seed, only_raised), random_curves)
    return Curves(top, importance[top], shift[top], random, only_raised)
