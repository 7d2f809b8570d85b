"""A group's ordered importances over those of random groups (Friedman and Meulman 2004, Fig. 3)."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, evenly_spaced
from ..biology.scores import LEAST_SHIFT, importances, shifts
from ..methods.cosa.importance import Importance
from ..preparation import Prepared
from ..runtime.cache import Cache
from ..runtime.progress import checkpoint

_RANDOM_GROUPS = 10
_LENGTH = 100
# Beyond this many objects, the curves are estimated from evenly spaced ones.
_MOST_OBJECTS, _MOST_MEMBERS = 5000, 1000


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

    is_large = len(prepared.measured) > _MOST_OBJECTS
    size = min(len(members), _MOST_MEMBERS) if is_large else len(members)

    def importance_for(group: Integers) -> Floats:
        values = (_estimates if is_large else importances)(prepared, group, cache)
        return np.where(shifts(prepared, group) > 0, values, 0) if only_raised else values

    def random_curves() -> Floats:
        random = np.random.default_rng(seed)
        curves = []
        for index in range(_RANDOM_GROUPS):
            checkpoint(index / _RANDOM_GROUPS)
            group = random.choice(len(prepared.measured), size, replace=False)
            curves.append(np.sort(importance_for(group))[::-1][:_LENGTH])
        return np.array(curves)

    importance, shift = importance_for(members), shifts(prepared, members)
    top = np.lexsort((-np.abs(shift), -importance))[:_LENGTH]
    random = cache.get((prepared, Curves, size, seed, only_raised), random_curves)
    return Curves(top, importance[top], shift[top], random, only_raised)


def _estimates(prepared: Prepared, members: Integers, cache: Cache) -> Floats:
    values = prepared.measured
    measure = cache.get(
        (prepared, _estimates),
        lambda: Importance(values[evenly_spaced(len(values), _MOST_OBJECTS)], prepared.categorical),
    )
    return measure.of_values(values[members[evenly_spaced(len(members), _MOST_MEMBERS)]])
