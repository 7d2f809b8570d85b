"""Whether gaps lie between clusters, or they are slices of a gradient or of one cloud.

The clusters are joined two at a time, the closest first. For each join, every object is placed on
the line between the two sides' centres, which are computed without it. Two Gaussians are fitted to
those places, and the valley between them is compared with the valleys of evenly spread points. Of
all shapes with one peak, an even spread comes nearest to having two.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.spatial.distance import cdist

from ..arrays import Floats, Integers
from ..geometry.valleys import LEAST_GROUP, places_on_features
from ..runtime.progress import checkpoint

N_DRAWS = 999
_MOST_JOINS, _EM_STEPS = 10, 30
# A small side's variance is drawn towards that of both, as if by so many more members.
_PRIOR_MEMBERS = 2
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
        of_centres.append(_valley_p(places := places_on_features(both, len(first))))
        of_spreads.append(_valley_p(places_on_features(_spread_profiles(both), len(first))))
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


def _valley_p(places: Floats) -> float:
    if np.ptp(places) < 1e-9 * np.abs(places).max(initial=1e-300):
        return 1.0
    depth = _valley_depths(places[np.newaxis])[0]
    return float(1 + np.sum(_depths_by_chance(len(places)) >= depth)) / (N_DRAWS + 1)


@lru_cache(maxsize=256)
def _depths_by_chance(n_objects: int) -> Floats:
    # More objects would only narrow this distribution, so the limit errs on the safe side.
    return _valley_depths(np.random.default_rng(0).random((N_DRAWS, min(n_objects, 300))))


def _valley_depths(places: Floats) -> Floats:
    """For each row: the log of the lower peak over the valley, in a mixture of two Gaussians."""
    places, n = stats.zscore(np.sort(places), axis=1), places.shape[1]
    cuts = np.arange(2, n - 1)
    between = np.cumsum(places, axis=1)[:, cuts - 1] ** 2 / (cuts * (n - cuts))
    is_upper = np.arange(n) >= cuts[between.argmax(axis=1), np.newaxis]
    shares = np.stack([~is_upper, is_upper]).astype(float)  # 2 x rows x objects
    for _ in range(_EM_STEPS):
        sizes = shares.sum(axis=2, keepdims=True) + 1e-9
        means = (shares * places).sum(axis=2, keepdims=True) / sizes
        scatters = (shares * (places - means) ** 2).sum(axis=2, keepdims=True)
        pooled = scatters.sum(axis=0) / n
        variances = (scatters + _PRIOR_MEMBERS * pooled) / (sizes + _PRIOR_MEMBERS) + 1e-6
        logs = _log_densities(places, sizes, means, variances)
        shares = np.exp(logs - np.logaddexp(*logs))
    path = means[0] + (means[1] - means[0]) * np.linspace(0, 1, 41)
    heights = np.logaddexp(*_log_densities(path, sizes, means, variances))
    left = np.maximum.accumulate(heights, axis=1)
    right = np.maximum.accumulate(heights[:, ::-1], axis=1)[:, ::-1]
    are_groups = sizes.min(axis=0)[:, 0] > LEAST_GROUP - 0.5
    return (np.minimum(left, right) - heights).max(axis=1) * are_groups


def _log_densities(places: Floats, sizes: Floats, means: Floats, variances: Floats) -> Floats:
    return np.log(sizes) - np.log(variances) / 2 - (places - means) ** 2 / (2 * variances)
