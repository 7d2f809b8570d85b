"""Whether gaps lie between clusters, or they are slices of a gradient or of one cloud.

The clusters are joined two at a time, the closest first. For each join, every object is placed on
the line between the two sides' centres, which are computed without it. Two Gaussians are fitted to
those places, and the valley between them is compared with the valleys of evenly spread points. Of
all shapes with one peak, an even spread comes nearest to having two.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..geometry.valleys import LEAST_GROUP, mixture_valley_p, places_on_features
from ..importing import deferred
from ..runtime.progress import checkpoint

stats = deferred("scipy.stats")
cdist = deferred("scipy.spatial.distance", "cdist")

_MOST_JOINS = 10
# The share of the significance level that goes to clusters that differ only in their spreads.
_SPREADS_SHARE = 0.2


class Gaps(NamedTuple):
    """The test for a gap, and what the widest split looks like."""

    p_value: float
    tails: float
    """The excess kurtosis along the widest split: -1.2 for an even gradient, and high for outliers.

    It is infinite if that split is of a few objects, or does not hold for left-out ones.
    """


def gaps_between(values: Floats, labels: Integers) -> Gaps:
    """Test the clusters `labels` of complete objects x features. Noise counts as a cluster."""
    joins = list(_joins(values, labels))[-_MOST_JOINS:]
    tested = [sides for sides in joins if min(map(len, sides)) >= LEAST_GROUP]
    if not tested:
        return Gaps(1.0, np.inf if joins else 0.0)
    of_centres, of_spreads = [], []
    for first, second in tested:
        checkpoint()
        both = values[np.r_[first, second]]
        of_centres.append(mixture_valley_p(places := places_on_features(both, len(first))))
        of_spreads.append(mixture_valley_p(places_on_features(_spread_profiles(both), len(first))))
    # The least Benjamini-Hochberg value is Simes's test that no join has a gap.
    centres, spreads = (stats.false_discovery_control(x).min() for x in (of_centres, of_spreads))
    p_value = min(1, centres / (1 - _SPREADS_SHARE), spreads / _SPREADS_SHARE)
    return Gaps(float(p_value), _tails(places, len(first)))


def _joins(values: Floats, labels: Integers) -> Iterator[tuple[Integers, Integers]]:
    """The rows of the two sides of each step, as Ward's method joins the clusters."""
    groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    centres = [values[rows].mean(axis=0) for rows in groups]
    while len(groups) > 1:
        inverses = 1 / np.array([len(rows) for rows in groups])
        costs = cdist(centres, centres, "sqeuclidean") / (inverses + inverses[:, np.newaxis])
        np.fill_diagonal(costs, np.inf)
        kept, joined = sorted(np.unravel_index(costs.argmin(), costs.shape))
        yield groups[kept], groups[joined]
        groups[kept] = np.r_[groups[kept], groups.pop(joined)]
        centres.pop(joined)
        centres[kept] = values[groups[kept]].mean(axis=0)


def _spread_profiles(values: Floats) -> Floats:
    """Each row's absolute deviations from the feature means, scaled to a mean of 1."""
    deviations = np.abs(values - values.mean(axis=0))
    return deviations / np.maximum(deviations.mean(axis=1, keepdims=True), 1e-300)


def _tails(places: Floats, n_first: int) -> float:
    n_pairs = n_first * (len(places) - n_first)
    in_order = np.sum(places[:n_first, np.newaxis] > places[n_first:]) / n_pairs
    return float(stats.kurtosis(places)) if in_order >= 0.9 else np.inf
