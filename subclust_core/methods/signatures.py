"""Signature weights: each cluster weighs the features that set it apart from the other objects.

The papers weigh the features on which a cluster is tight, which in expression data are mostly genes
that it does not express. Here a feature's score is the cluster's shift from the rest over the
pooled spread, and its weight is the score's excess over a threshold. The threshold is set so that a
given number of features count in effect.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.optimize import brentq

from ..arrays import Floats, Integers, Matrix
from ..errors import RefusalError, check_number
from ..geometry.points import Points, points_of
from .weighting import effective_features

# What a shift downwards counts for. A gene that is off in a cluster is another cluster's marker.
_DOWNWARD_SHARE = 0.5
_NOTE = "Weights are each cluster's signature: the features shifted furthest from the other objects"
STEERING_NOTE = f"{_NOTE}, not the tightest. Objects join the cluster whose signature fits best."
DESCRIBING_NOTE = f"{_NOTE}. They describe the clusters, which the method found without them."


class Signatures(NamedTuple):
    """Each cluster's mean, that of the other objects, and its weights: clusters x features."""

    centers: Floats
    others: Floats
    weights: Floats
    spreads: Floats  # features: the pooled standard deviation, plus the median of those

    def affinities(self, points: Points) -> Floats:
        """The weighted mean log-likelihood ratio of cluster to rest: objects x clusters."""
        slopes = self.weights * (self.centers - self.others) / self.spreads**2
        return points.times(slopes.T) - (slopes * (self.centers + self.others)).sum(axis=1) / 2

    def reordered(self, order: Integers) -> "Signatures":
        """Return the signatures with the clusters in the given `order`."""
        centers, others, weights = (part[order] for part in self[:3])
        return Signatures(centers, others, weights, self.spreads)


def check_signature_size(size: object) -> float:
    """Return `size` if it is a valid effective number of features: at least 1."""
    if (number := check_number("signature_size", size, infinite=True)) < 1:
        raise RefusalError(f"signature_size must be at least 1, or None, not {size!r}.")
    return number


def signatures_of(points: Points, assignment: Integers | Floats, size: float) -> Signatures:
    """The signatures under labels from 0, or under memberships (objects x clusters)."""
    count = assignment.max() + 1 if assignment.ndim == 1 else assignment.shape[1]
    origin = points.rows([0] * int(count))
    mass, sums, scatter = points.moments(origin, assignment)
    inside = sums / np.maximum(mass, 1e-100)
    n_others = points.n_objects - mass
    outside = np.divide(sums.sum(axis=0) - sums, n_others, out=inside.copy(), where=n_others > 1e-6)
    residual = np.maximum(scatter - sums * inside, 0).sum(axis=0)
    spreads = np.sqrt(residual / max(points.n_objects - count, 1))
    varying = points.variances > 0 if points.variances.any() else np.ones(points.n_features, bool)
    # Without this floor, features that barely vary would lead.
    spreads += np.median(spreads[varying]) or np.sqrt(points.variances.mean()) or 1
    shifts = (inside - outside) / spreads
    scores = np.maximum(shifts, -_DOWNWARD_SHARE * shifts)
    weights = np.zeros_like(scores)
    weights[:, varying] = [thresholded(row, size) for row in scores[:, varying]]
    return Signatures(origin + inside, origin + outside, weights, spreads)


def thresholded(scores: Floats, size: float) -> Floats:
    """Weights proportional to max(scores - t, 0), with t set to give `size` effective features."""
    gaps = scores.max() - scores
    ordered = np.sort(gaps)
    if size >= len(gaps) or not ordered[-1]:
        return np.full(len(gaps), 1 / len(gaps))

    def surplus(log_depth: float) -> float:
        depth = np.exp(log_depth)
        excess = depth - ordered[: np.searchsorted(ordered, depth)]
        return float(effective_features(excess / excess.sum())) - size

    low, high = np.log(ordered[-1]) - 20, np.log(ordered[-1]) + 20
    if surplus(low) >= 0 or surplus(high) <= 0:  # Tied leaders, or all but even weights.
        log_depth = low if surplus(low) >= 0 else high
    else:
        log_depth = brentq(surplus, low, high, xtol=1e-9)
    excess = np.maximum(np.exp(log_depth) - gaps, 0)
    return excess / excess.sum()


class DescribedBySignatures:
    """Mixin for estimators whose `weights_`, but not clusters, depend on `signature_size`."""

    signature_size: float | None
    labels_: Integers
    weights_: Floats
    departures_: tuple[str, ...]

    def _describe(self, values: Matrix) -> Self:
        """With a `signature_size`, replace the method's own weights by signatures."""
        if self.signature_size is None:
            return self
        size, count = check_signature_size(self.signature_size), len(self.weights_)
        if isinstance(values, np.ndarray) and (missing := np.isnan(values)).any():
            means = np.nansum(values, axis=0) / np.maximum((~missing).sum(axis=0), 1)
            values = np.where(missing, means, values)
        labels = np.where(self.labels_ < 0, count, self.labels_)
        self.weights_ = signatures_of(points_of(values), labels, size).weights[:count]
        self.departures_ = (*self.departures_, DESCRIBING_NOTE)
        return self


def described(estimator: DescribedBySignatures, values: Matrix, size: float) -> None:
    """Give signature weights to an estimator that was fitted to `values` without them."""
    estimator.signature_size = size
    estimator._describe(values)
