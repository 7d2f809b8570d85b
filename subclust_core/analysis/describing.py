"""What a prepared matrix looks like: whether it has groups, of which kind, and how many."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import scikit_learn
from ..agreement import adjusted_rand
from ..arrays import Floats, Integers
from ..geometry.components import covariation
from ..geometry.designs import free_dimensions
from ..geometry.points import Points
from ..geometry.sketch import LEAST_WIDE
from ..geometry.valleys import GAP_LEVEL
from ..methods.centroid.consensus_start import Views, consensus_of, views_for
from ..preparation import Prepared
from ..runtime.cache import Cache, reusing
from ..runtime.progress import stage
from ..settings import Settings
from . import thresholds
from .verdict import can_be_tested, gap_p_value, outline_of, sample_of

MEASURE = "silhouette × agreement, adjusted for k"


class CountEvidence(NamedTuple):
    """Numbers of clusters, and the score of each."""

    counts: tuple[int, ...]
    scores: tuple[float, ...]

    @property
    def ranked(self) -> tuple[int, ...]:
        """The counts, best first."""
        return tuple(self.counts[at] for at in np.argsort(np.negative(self.scores), kind="stable"))


def count_evidence(views: Views, seed: int) -> CountEvidence:
    """Score the consensus for 2, 3, ... clusters.

    The silhouette alone favours peeling off outliers, and agreement alone favours the coarsest cut.
    """
    most = min(thresholds.MOST_CLUSTERS, max(2, len(views.rows) // thresholds.LEAST_MEAN_SIZE))
    scores: list[float] = []
    for count in range(2, most + 1):
        with stage(1 - 0.85 ** (count - 2), 1 - 0.85 ** (count - 1)):
            labels, runs = consensus_of(views, count, seed)
        distinct, repeats = np.unique(runs, axis=0, return_counts=True)
        agreements = [adjusted_rand(labels, run) for run in distinct]
        agreement = max(float(np.average(agreements, weights=repeats)), 0)
        scores.append(
            _silhouette(views.distances, labels) * agreement * count**thresholds.COUNT_POWER
        )
        if count >= max(
            thresholds.COUNTS_ALWAYS_TRIED,
            int(np.argmax(scores)) + 2 + thresholds.COUNTS_PAST_THE_BEST,
        ):
            break
    return CountEvidence(tuple(range(2, len(scores) + 2)), tuple(scores))


def _silhouette(distances: Floats, labels: Integers) -> float:
    """The mean silhouette of labels from 0; 0 for one cluster, or if every object is alone."""
    if not 0 < labels.max() < len(labels) - 1:
        return 0.0
    return float(scikit_learn.metrics.silhouette_score(distances, labels, metric="precomputed"))


@dataclass(frozen=True, eq=False)
class ClusterEvidence:
    """The evidence for clusters in a matrix."""

    views: Views
    evidence: CountEvidence
    seed: int
    has_structure: bool = False
    """Whether the clusters have a gap between them, or may be groups that overlap."""
    differ_in_spread: bool = False
    """Whether they differ in their spreads, rather than in their means."""

    def consensus(self, n_clusters: int) -> Integers:
        """The consensus labels of the objects `views.rows`."""
        return consensus_of(self.views, n_clusters, self.seed).labels


def is_wide(prepared: Prepared) -> bool:
    """Whether there are many features, and enough objects to test for groups."""
    return can_be_tested(prepared) and prepared.complete.shape[1] >= LEAST_WIDE


def are_many(prepared: Prepared) -> bool:
    """Whether there are enough samples or cells for Graph to be the default method."""
    are_cells = prepared.objects.noun == "cells"
    least = thresholds.LEAST_CELLS_FOR_GRAPH if are_cells else thresholds.LEAST_FOR_GRAPH
    return prepared.of_samples and is_wide(prepared) and len(prepared.complete) >= least


def features_covary(prepared: Prepared, seed: int, cache: Cache) -> bool:
    """Whether there are many features that vary together, as genes do."""
    if not is_wide(prepared):
        return False
    found = cache.get((prepared, _covariation, seed), partial(_covariation, prepared, seed))
    return found > thresholds.LEAST_COVARIATION


def cluster_evidence(prepared: Prepared, settings: Settings, cache: Cache) -> ClusterEvidence:
    """Estimate the number of clusters in `prepared`, and test whether it has any."""
    return cache.get(
        (prepared, ClusterEvidence, settings.seed),
        partial(_cluster_evidence, prepared, settings, cache),
    )


def _cluster_evidence(prepared: Prepared, settings: Settings, cache: Cache) -> ClusterEvidence:
    seed = settings.seed
    covary = features_covary(prepared, seed, cache)
    with stage(0, 0.8 if covary else 0.4), reusing(cache, prepared):
        views = views_for(Points(prepared.complete), 2, seed)
        found = ClusterEvidence(views, count_evidence(views, seed), seed)
    if not can_be_tested(prepared):
        return found
    with stage(0.8, 1) if covary else stage(0.4, 0.55):
        is_divided = _has_gap(found, prepared, settings)
        if is_divided or outline_of(prepared, settings, cache).may_hold_groups:
            found = replace(found, has_structure=True)
    if covary:
        return found
    with stage(0.55, 1), reusing(cache, (prepared, _spreads)):
        views = views_for(Points(_spreads(prepared.complete)), 2, seed)
        by_spread = ClusterEvidence(views, count_evidence(views, seed), seed, True, True)
        to_beat = thresholds.SPREADS_MUST_WIN_BY * max(found.evidence.scores)
        if found.has_structure and max(by_spread.evidence.scores) <= to_beat:
            return found
        return by_spread if _has_gap(by_spread, prepared, settings) else found


def _covariation(prepared: Prepared, seed: int) -> float:
    """The `covariation` of the features, in a sample of the objects."""
    values, design = sample_of(prepared, Settings(seed=seed))
    return covariation(values, free_dimensions(design) + 1)


def _has_gap(found: ClusterEvidence, prepared: Prepared, settings: Settings) -> bool:
    """Whether a gap lies between the consensus clusters that have the most evidence."""
    labels = found.consensus(found.evidence.ranked[0])
    return gap_p_value(prepared, settings.preparation, labels, found.views.rows) <= GAP_LEVEL


def _spreads(values: Floats) -> Floats:
    """Absolute deviations, in which clusters that differ only in spread differ in their means."""
    return np.abs(values - values.mean(axis=0))
