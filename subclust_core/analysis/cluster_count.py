"""The evidence for each number of clusters: how distinct they are, and how well views agree."""

from typing import NamedTuple

import numpy as np

from .. import scikit_learn
from ..agreement import adjusted_rand
from ..arrays import Floats, Integers
from ..methods.centroid.consensus_start import Views, consensus_of
from ..runtime.progress import stage
from . import thresholds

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
        agreement = max(float(np.mean([adjusted_rand(labels, run) for run in runs])), 0)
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
