"""How the genes differ between a group of samples and the rest, and rankings by that.

A high weight only says that a cluster is tight on a gene, which often means switched off. So
wherever a weight is shown, its shift is too.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Booleans, Floats, Integers
from ..geometry.designs import residuals
from ..methods.cosa.importance import Importance
from ..preparation import Prepared
from ..preparation.expressed import Expressed, GeneValues, Moments
from ..runtime.cache import Cache
from ..runtime.kernels import kernel

DIRECTIONS = {"raised": 1, "lowered": -1}
# If covariates explain more of the membership, they inflate the effect's variance over fivefold.
_MOST_EXPLAINED = 0.8

RANKINGS = ("raised", "lowered", "weight", "importance")
LEAST_SHIFT = 0.2
"""Smaller shifts are drawn as no change."""
_BLOCK_VALUES = 2**20


class Contrast(NamedTuple):
    """How a group is compared with the rest: on which values, and with which covariates."""

    values: GeneValues
    covariates: Floats
    """Samples x the design columns that were removed from `values`."""
    weights: Floats
    """Samples x 2: each one's weight in the group's mean, and in the rest's.

    The covariates have equal means under both. So the difference of the two weighted means is the
    group's coefficient in a linear model with those covariates (Li, Morgan and Zaslavsky 2018).
    """

    @classmethod
    def of(cls, expressed: Expressed, members: Integers) -> "Contrast":
        """Allow for the factors set aside, unless the group is nearly one of their levels.

        Adjusting would then remove the very difference that is asked for.
        """
        inside = np.isin(np.arange(len(expressed.rows)), members).astype(float)
        values, covariates = expressed.adjusted, expressed.design.matrix
        unexplained = residuals(inside, covariates)
        if unexplained.var() < (1 - _MOST_EXPLAINED) * inside.var():
            values, covariates = expressed.measured, covariates[:, :0]
            unexplained = inside - inside.mean()
        weights = unexplained[:, np.newaxis] * np.column_stack([inside, inside - 1])
        return cls(values, covariates, weights)


def shifts_of(differences: Floats, overall_variances: Floats) -> Floats:
    """Differences of means in overall standard deviations; 0 for a constant gene."""
    return differences / np.where(overall_variances > 0, np.sqrt(overall_variances), np.inf)


def marker_scores(differences: Floats, pooled_variances: Floats) -> Floats:
    """Differences of means over each gene's pooled standard deviation plus the median gene's.

    That addition, as in SAM (Tusher et al. 2001), keeps genes that barely vary from leading.
    """
    pooled = np.sqrt(pooled_variances)
    return differences / (pooled + (np.median(pooled[pooled > 0]) if pooled.any() else 1))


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
        return shifts_of(self.difference, whole.scatter / np.maximum(whole.counts, 1))

    @property
    def score(self) -> Floats:
        """The `marker_scores`, or the `shift` in a table whose columns have units of their own."""
        if not self.same_units:
            return self.shift
        freedom = np.maximum(self.group.counts + self.rest.counts - 2, 1)
        return marker_scores(self.difference, (self.group.scatter + self.rest.scatter) / freedom)

    @property
    def few_values(self) -> Booleans:
        """Whether a gene was measured in under half of the group or of the rest, or only once."""
        sides = (self.group, self.n_group), (self.rest, self.n_rest)
        return np.any([side.counts < max(size / 2, min(size, 2)) for side, size in sides], axis=0)

    def ranked(self, ranking: str) -> Integers:
        """The genes by `score` in one of `DIRECTIONS`, with those of `few_values` last."""
        return np.lexsort((-DIRECTIONS[ranking] * self.score, self.few_values))


def shifts(prepared: Prepared, members: Integers) -> Floats:
    """The group's mean minus the rest's, in overall standard deviations; 0 if categorical."""
    mean, deviation, counts = prepared.column_summary
    inside, total = np.zeros((2, len(mean)))
    members = np.asarray(members, dtype=np.intp)
    for rows in np.array_split(members, len(members) * len(mean) // _BLOCK_VALUES + 1):
        _add_deviations(np.ascontiguousarray(prepared.unscaled_rows(rows)), mean, inside, total)
    # The deviations of the others from the overall mean sum to minus those of the group.
    divisor = inside * (counts - inside) * deviation
    usable = (divisor > 0) & ~prepared.categorical
    difference = total * counts
    return np.divide(difference, divisor, out=np.zeros_like(difference), where=usable)


@kernel
def _add_deviations(values: Floats, mean: Floats, counts: Floats, totals: Floats) -> None:
    """Count each feature's measured values, and sum their deviations from `mean`."""
    for row in range(len(values)):
        for feature in range(len(mean)):
            deviation = values[row, feature] - mean[feature]
            is_known = deviation == deviation
            counts[feature] += 1.0 if is_known else 0.0
            totals[feature] += deviation if is_known else 0.0


class Scores(NamedTuple):
    """A group's weight, importance and shift for every feature."""

    weight: Floats
    importance: Floats
    shift: Floats


def feature_scores(prepared: Prepared, members: Integers, weights: Floats, cache: Cache) -> Scores:
    """The scores of the group `members`, whose `weights` are given."""
    return Scores(weights, importances(prepared, members, cache), shifts(prepared, members))


def ranked(scores: Scores, ranking: str) -> Integers:
    """The features, best first. Ties are common on sparse data; the larger shift then wins."""
    by = {"raised": scores.shift, "lowered": -scores.shift, **scores._asdict()}[ranking]
    return np.lexsort((-np.abs(scores.shift), -np.nan_to_num(by)))


def importances(prepared: Prepared, members: Integers, cache: Cache) -> Floats:
    """The importance of every feature for the objects `members`."""
    measure = cache.get(
        (prepared, Importance), lambda: Importance(prepared.unscaled_rows(), prepared.categorical)
    )
    return measure(members)
