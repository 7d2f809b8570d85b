"""Tests that use donors or samples as the replicates, to avoid pseudoreplication of their rows."""

import numpy as np
import pandas as pd
import scipy

from ..arrays import Booleans, Floats, Integers
from ..metadata.units import Units

_LEAST_EXPLAINED = 0.8  # Of the variance of membership, if the units each lie in one cluster.
_MOST_BORROWED = 3  # Degrees of freedom that a cluster's variance takes from the others.


class Composition:
    """How the rows `used` of each unit are spread over the clusters."""

    def __init__(self, units: Units, labels: Integers, used: Booleans) -> None:
        self._units, self._rows = units, np.flatnonzero(used & (units.codes >= 0))
        self._codes = pd.factorize(units.codes[self._rows])[0]
        self.first_rows = self._rows[np.unique(self._codes, return_index=True)[1]]
        self._clusters, columns = np.unique(labels[self._rows], return_inverse=True)
        counts = np.zeros((len(self.first_rows), len(self._clusters)))
        np.add.at(counts, (self._codes, columns), 1)
        self._sizes = counts.sum(axis=1)
        self._shares = counts / self._sizes[:, np.newaxis]

    @property
    def has_repeats(self) -> bool:
        """Whether any unit has several rows."""
        return len(self.first_rows) < len(self._rows)

    @property
    def are_spread(self) -> bool:
        """Whether the units are spread over the clusters, rather than each lying in one."""
        overall = self._shares.mean(axis=0)
        return bool(self._shares.var(axis=0).sum() < _LEAST_EXPLAINED * (1 - overall @ overall))

    @property
    def labels(self) -> Integers:
        """Each unit's cluster: that in which its share most exceeds the average unit's."""
        return self._clusters[np.argmax(self._shares - self._shares.mean(axis=0), axis=1)]

    @property
    def note(self) -> str:
        """A sentence on how the units were counted, when each stands in one cluster."""
        note = f"Rows that share a “{self._units.title}” count once"
        if (self._shares.max(axis=1) < 1).any():
            note += ", in the group where they are most over-represented"
        return f"{note}."

    def values(self, values: pd.Series, *, are_numeric: bool) -> pd.Series:
        """Each unit's value: for numbers, the median of its rows."""
        if not are_numeric:
            return values.iloc[self.first_rows]
        return values.iloc[self._rows].groupby(self._codes).median()

    @property
    def are_paired(self) -> bool:
        """Whether most donors have several units."""
        pairs = self._units.pairs
        return pairs is not None and pd.Series(pairs[self.first_rows]).value_counts().median() > 1

    def compare_shares(self, values: pd.Series, *, are_numeric: bool) -> tuple[float, float]:
        """Test whether any cluster's share depends on the units' `values`: the largest F, and p.

        Each cluster's arcsine-root shares get an F-test, within donors if the units are paired,
        with its variance shrunk toward the clusters' mean. Simes's rule combines the p-values.
        Both numbers are NaN without replicates.
        """
        levels = pd.factorize(values)[0]
        # A value that one unit alone has would only test whether that unit is an outlier.
        kept = np.bincount(levels)[levels] >= (1 if are_numeric else 2)
        if not kept.any():
            return np.nan, np.nan
        shares = np.arcsin(np.sqrt(self._shares[kept]))
        base = np.ones((len(shares), 1))
        if self._units.pairs is not None and self.are_paired:
            base = pd.get_dummies(self._units.pairs[self.first_rows[kept]]).to_numpy(float)
        terms = values.rank() if are_numeric else pd.get_dummies(levels[kept])
        before, base_rank = _residuals(base, shares)
        after, rank = _residuals(np.column_stack([base, terms]), shares)
        if not base_rank < rank < len(shares):
            return np.nan, np.nan
        freedom = len(shares) - rank
        borrowed = max(0, min(_MOST_BORROWED, freedom, shares.shape[1] - 2))
        variance = (after + borrowed * after.mean() / freedom) / (freedom + borrowed)
        # Drawing the cells alone gives this variance, however alike a few units happen to be.
        variance = np.maximum(variance, np.mean(0.25 / self._sizes[kept]))
        ratios = np.maximum(before - after, 0) / (rank - base_rank) / variance
        p_values = scipy.stats.f.sf(ratios, rank - base_rank, freedom + borrowed)
        return float(ratios.max()), float(scipy.stats.false_discovery_control(p_values).min())


def _residuals(design: Floats, outcomes: Floats) -> tuple[Floats, int]:
    """Each outcome's residual sum of squares, and the rank of `design`."""
    slopes, _, rank, _ = np.linalg.lstsq(design.astype(float), outcomes)
    return ((outcomes - design @ slopes) ** 2).sum(axis=0), int(rank)
