"""LAC's and FPC's alternation of weights and assignment, under signature weights."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers, Seed
from ...geometry.k_means import lloyd
from ...geometry.points import Points
from ...runtime.progress import checkpoint
from ..signatures import Signatures, Weigh, signatures_of
from .consensus_start import consensus_labels
from .restarts import Outcome, best_restart

# Each step also chooses the features anew, so a long search drifts away from a good start.
_MOST_STEPS = 20


class SignatureRun(NamedTuple):
    """The final state of a run."""

    labels: Integers
    signatures: Signatures
    n_iter: int


def starting_labels(
    points: Points, n_clusters: int, init: str | Floats, n_init: int, seed: Seed
) -> Integers:
    """Labels from 0 without gaps: the consensus, or those of the best k-means from `init`."""
    if isinstance(init, str) and init == "consensus":
        return consensus_labels(points, n_clusters, seed)

    def restart(points: Points, centers: Floats, index: int) -> Outcome[None]:
        centers, labels = lloyd(points, centers)
        return Outcome(None, labels, float(points.moments(centers, labels).scatter.sum()))

    labels = best_restart(points, n_clusters, init, n_init, seed, restart).labels
    return np.unique(labels, return_inverse=True)[1]


def signature_search(
    points: Points,
    labels: Integers,
    weigh: Weigh,
    max_iter: int,
    soften: Callable[[Floats], Floats] | None = None,
) -> SignatureRun:
    """Alternate signatures and labels until the labels repeat, or a cluster would be emptied.

    With `soften`, which turns affinities into memberships, signatures are learnt from those.
    """
    assignment: Integers | Floats = labels
    seen, n_iter = {labels.tobytes()}, 0
    while True:
        checkpoint(n_iter / _MOST_STEPS)
        n_iter += 1
        signatures = signatures_of(points, assignment, weigh)
        affinities = signatures.affinities(points)
        moved = affinities.argmax(axis=1)
        if not np.bincount(moved, minlength=affinities.shape[1]).all():
            return SignatureRun(labels, signatures, n_iter)
        if moved.tobytes() in seen or n_iter == min(max_iter, _MOST_STEPS):
            return SignatureRun(moved, signatures, n_iter)
        seen.add(moved.tobytes())
        labels, assignment = moved, soften(affinities) if soften else moved
