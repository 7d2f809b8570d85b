"""How every expressed gene differs between a group of samples and the rest."""

from typing import NamedTuple

import numpy as np

from ..arrays import Booleans, Floats, Integers
from ..preparation.expressed import Moments

DIRECTIONS = {"raised": 1, "lowered": -1}


class Differences(NamedTuple):
    """The moments of a group and of the rest, and how many samples each has."""

    group: Moments
    rest: Moments
    n_group: int
    n_rest: int
    same_units: bool

    @property
    def difference(self) -> Floats:
        """The group's mean less the rest's; 0 where either is unknown."""
        return np.nan_to_num(self.group.means - self.rest.means)

    @property
    def shift(self) -> Floats:
        """The difference in overall standard deviations, which cannot exceed 2 for two halves."""
        whole = Moments(*map(np.add, self.group, self.rest))
        deviations = np.sqrt(whole.scatter / np.maximum(whole.counts, 1))
        return self.difference / np.where(deviations > 0, deviations, np.inf)

    @property
    def score(self) -> Floats:
        """The difference over the gene's pooled standard deviation plus the median gene's.

        That addition, as in SAM (Tusher et al. 2001), keeps genes that barely vary from leading.
        It needs genes that are measured alike, so other tables get the `shift`.
        """
        if not self.same_units:
            return self.shift
        freedom = np.maximum(self.group.counts + self.rest.counts - 2, 1)
        pooled = np.sqrt((self.group.scatter + self.rest.scatter) / freedom)
        return self.difference / (pooled + (np.median(pooled[pooled > 0]) if pooled.any() else 1))

    @property
    def few_values(self) -> Booleans:
        """Whether a gene was measured in under half of the group or of the rest, or only once."""
        sides = (self.group, self.n_group), (self.rest, self.n_rest)
        return np.any([side.counts < max(size / 2, min(size, 2)) for side, size in sides], axis=0)

    def ranked(self, ranking: str) -> Integers:
        """The genes by `score` in one of `DIRECTIONS`, with those of `few_values` last."""
        return np.lexsort((-DIRECTIONS[ranking] * self.score, self.few_values))
