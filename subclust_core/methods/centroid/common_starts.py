"""The common set of starts, of which the focus (LAC's h or COSA's lambda) picks the best.

A search stays near its start, so the start decides which grouping is found. The set holds broad
groupings, from the consensus and the leading components, and narrow ones, each seeded on one gene
and those that correlate with it. They are ranked by the variance between their clusters on their
best features. The focus says how many features count: a low one favours a few decisive genes, and a
high one many weak ones.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import RandomState

from ...agreement import adjusted_rand
from ...arrays import Floats, Integers, Seed
from ...errors import check_cluster_count
from ...geometry.components import scores_from_products
from ...geometry.k_means import best_k_means
from ...geometry.points import Points
from ...runtime.cache import reused
from ...runtime.kernels import single_threaded_blas
from ...runtime.progress import checkpoint
from ..parameters import ADAPTED_FOCUS_STOPS
from ..separation import Separation
from ..weighting import entropy_weights
from .consensus_start import FEATURE_COUNTS, consensus_labels, fixed_seed, views_for

NOTE = (
    "The start is the best, under this focus, of a common set: the consensus of k-means, splits "
    "along the leading components, and groupings seeded on a few features."
)
_N_SEEDS, _SEED_SIZES, _N_COMPONENTS = 30, (2, 10, 50), 5
# A seed's closest features are not used as seeds again.
_N_SPENT, _SPENT_CORRELATION = 20, 0.7
# Values are clipped at so many standard deviations, or a few outliers would make the best cluster.
_CLIP = 3
# Below this focus, even a broad grouping has its weight on a handful of features.
_LEAST_OPENING = 0.05
# Adjusted Rand indices: the least for two groupings to be alike, and a negligible difference.
_ALIKE, _TIE = 0.5, 0.05


class Starts(NamedTuple):
    """Labellings of the objects `rows`. The first is the consensus."""

    rows: Integers
    labels: Integers  # starts x objects
    explained: Floats  # starts x features: variance between clusters on the best 1, 2, ... features

    def best_at(self, focus: float) -> int:
        """The start that explains the most on as many features as count at this focus.

        Their number grows geometrically along the slider, from one feature to all.
        """
        ends = np.log([ADAPTED_FOCUS_STOPS[0], ADAPTED_FOCUS_STOPS[-1]])
        position = np.interp(np.log(max(focus, ADAPTED_FOCUS_STOPS[0])), ends, [0, 1])
        return int(self.explained[:, round(self.explained.shape[1] ** position) - 1].argmax())

    def first_like(self, labels: Integers) -> Integers:
        """The first start on the slider that gives about the grouping `labels`, or else `labels`.

        It is the same along a band of the slider, so clusters that are numbered by it keep their
        colours. Objects outside `rows` get -1.
        """
        winners = {0, *map(self.best_at, ADAPTED_FOCUS_STOPS)}
        for start in self.labels[sorted(winners)]:
            if adjusted_rand(start, labels[self.rows]) >= _ALIKE:
                like = np.full(len(labels), -1)
                like[self.rows] = start
                return like
        return labels


def common_starts(points: Points, n_clusters: int, seed: int) -> Starts:
    """The starts for `n_clusters` clusters, which do not depend on the focus."""
    return reused((Starts, n_clusters, seed), lambda: _starts(points, n_clusters, seed))


def best_start(points: Points, n_clusters: int, focus: float, seed: Seed) -> Integers:
    """Every object's label, from 0, under the start that is best at this `focus`."""
    seed = fixed_seed(seed)
    starts = common_starts(points, n_clusters, seed)
    if not (best := starts.best_at(focus)):
        return consensus_labels(points, n_clusters, seed)
    if len(starts.rows) == points.n_objects:
        return starts.labels[best]
    separation = Separation.of(points.subset(starts.rows), starts.labels[best])
    weights = entropy_weights(separation.dispersion, focus)
    labels = separation.distances(points, separation.centers, weights).argmin(axis=1)
    labels[starts.rows] = starts.labels[best]
    return labels


def opening_focus(points: Points, n_clusters: int, seed: Seed) -> float:
    """The stop to open on: a little way into the band that is most like the consensus.

    A low focus shows the clusters' own features best. The band's very edge is avoided, since
    leaving a few samples out would there give another grouping.
    """
    count = check_cluster_count(n_clusters, points.n_objects)
    starts = common_starts(points, count, fixed_seed(seed))
    usable = [stop for stop in ADAPTED_FOCUS_STOPS if stop >= _LEAST_OPENING]
    winners, of_stop = np.unique([starts.best_at(stop) for stop in usable], return_inverse=True)
    agreement = np.array([adjusted_rand(starts.labels[0], x) for x in starts.labels[winners]])[
        of_stop
    ]
    band = np.flatnonzero(agreement >= agreement.max() - _TIE)
    return usable[band[min(2, len(band) // 2)]]


@single_threaded_blas()
def _starts(points: Points, n_clusters: int, seed: int) -> Starts:
    rows, random = views_for(points, n_clusters, seed).rows, RandomState(seed)
    found = [consensus_labels(points, n_clusters, seed)[rows]]
    values = points.rows(rows, np.argsort(-points.variances, kind="stable")[: max(FEATURE_COUNTS)])
    values = values[:, np.ptp(values, axis=0) > 0]
    if not values.size:
        return Starts(rows, np.array(found), np.ones((1, 1)))
    values -= values.mean(axis=0)
    deviations = values.std(axis=0)
    values = np.clip(values, -_CLIP * deviations, _CLIP * deviations) / deviations.max()
    values = (values - values.mean(axis=0)).astype(np.float32)
    # Every feature that varies well gets about the same say.
    scaled = values / (values.std(axis=0) + np.median(values.std(axis=0)))
    found += _broad_starts(scaled, n_clusters, random)
    found += _seeded_starts(scaled, n_clusters, random)
    distinct = {pd.factorize(labels)[0].tobytes(): labels for labels in found[:0:-1]}
    distinct.pop(pd.factorize(found[0])[0].tobytes(), None)
    whole = [labels for labels in distinct.values() if len(np.unique(labels)) == n_clusters]
    labels = np.array([found[0], *whole])
    best_first = np.sort(_variance_between(scaled, labels, n_clusters))[:, ::-1]
    return Starts(rows, labels, best_first.cumsum(axis=1))


def _broad_starts(values: Floats, n_clusters: int, random: RandomState) -> Iterator[Integers]:
    """k-means on the leading principal components together, and on a few of them at a time."""
    products = (values @ values.T).astype(float)
    components = scores_from_products(products, n_clusters + _N_COMPONENTS)
    yield best_k_means(components, n_clusters, random)
    for first in range(min(_N_COMPONENTS, components.shape[1])):
        yield best_k_means(
            components[:, first : first + max(n_clusters - 1, 1)], n_clusters, random
        )


def _seeded_starts(values: Floats, n_clusters: int, random: RandomState) -> list[Integers]:
    """k-means on each seed's closest features, and again on those that its clusters differ on."""

    def cluster_on(features: Integers) -> Integers:
        checkpoint()
        return best_k_means(values[:, features], n_clusters, random, n_init=2)

    groups = [closest[:size] for closest in _seeds(values) for size in _SEED_SIZES]
    labels = np.array([cluster_on(features) for features in groups])
    ranked = np.argsort(-_variance_between(values, labels, n_clusters), axis=1, kind="stable")
    return [cluster_on(best[: len(group)]) for best, group in zip(ranked, groups, strict=True)]


def _seeds(values: Floats) -> Iterator[Integers]:
    """For each feature that alone divides the objects best, all features by their correlation."""
    n_below = np.arange(1, len(values))[:, np.newaxis]
    sums_below = np.sort(values, axis=0).cumsum(axis=0)[:-1]
    merit = (sums_below**2 / (n_below * (len(values) - n_below))).max(axis=0)
    directions = values / np.maximum(np.linalg.norm(values, axis=0), 1e-30)
    for _ in range(_N_SEEDS):
        if merit.max() < 0:
            return
        correlations = np.abs(directions[:, merit.argmax()] @ directions)
        closest = np.argsort(-correlations, kind="stable")
        merit[closest[:_N_SPENT]] = merit[correlations > _SPENT_CORRELATION] = -1
        yield closest


def _variance_between(values: Floats, labels: Integers, n_clusters: int) -> Floats:
    """The variance between clusters of the centred `values`, for each row of `labels`."""
    between = np.zeros((len(labels), values.shape[1]), np.float32)
    for cluster in range(n_clusters):
        members = (labels == cluster).astype(np.float32)
        between += (members @ values) ** 2 / np.maximum(members.sum(axis=1, keepdims=True), 1)
    return between / len(values)
