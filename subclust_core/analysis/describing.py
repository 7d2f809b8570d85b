"""What a prepared matrix looks like: whether it has groups, of which kind, and how many."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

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
from .cluster_count import CountEvidence, count_evidence
from .gaps import gap_p_value
from .rotations import sample_of
from .structure import can_be_tested, outline_of


@dataclass(frozen=True, eq=False)
class Groups:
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
    """Whether there are enough samples or cells for a neighbour graph to beat their centres."""
    are_cells = prepared.objects.noun == "cells"
    least = thresholds.LEAST_CELLS_FOR_GRAPH if are_cells else thresholds.LEAST_FOR_GRAPH
    return prepared.of_samples and is_wide(prepared) and len(prepared.complete) >= least


def features_covary(prepared: Prepared, seed: int, cache: Cache) -> bool:
    """Whether there are many features that vary together, as genes do."""
    if not is_wide(prepared):
        return False
    found = cache.get((prepared, _covariation, seed), partial(_covariation, prepared, seed))
    return found > thresholds.LEAST_COVARIATION


def groups_in(prepared: Prepared, settings: Settings, cache: Cache) -> Groups:
    """Count and test the clusters of `prepared`, which the preparation of `settings` gave."""
    return cache.get((prepared, Groups, settings.seed), partial(_groups, prepared, settings, cache))


def _groups(prepared: Prepared, settings: Settings, cache: Cache) -> Groups:
    seed = settings.seed
    covary = features_covary(prepared, seed, cache)
    with stage(0, 0.8 if covary else 0.4), reusing(cache, prepared):
        views = views_for(Points(prepared.complete), 2, seed)
        found = Groups(views, count_evidence(views, seed), seed)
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
        by_spread = Groups(views, count_evidence(views, seed), seed, True, True)
        to_beat = thresholds.SPREADS_MUST_WIN_BY * max(found.evidence.scores)
        if found.has_structure and max(by_spread.evidence.scores) <= to_beat:
            return found
        return by_spread if _has_gap(by_spread, prepared, settings) else found


def _covariation(prepared: Prepared, seed: int) -> float:
    """The `covariation` of the features, in a sample of the objects."""
    values, design = sample_of(prepared, Settings(seed=seed))
    return covariation(values, free_dimensions(design) + 1)


def _has_gap(found: Groups, prepared: Prepared, settings: Settings) -> bool:
    """Whether a gap lies between the consensus clusters that have the most evidence."""
    labels = found.consensus(found.evidence.ranked[0])
    return gap_p_value(prepared, settings.preparation, labels, found.views.rows) <= GAP_LEVEL


def _spreads(values: Floats) -> Floats:
    """Absolute deviations, in which clusters that differ only in spread differ in their means."""
    return np.abs(values - values.mean(axis=0))
