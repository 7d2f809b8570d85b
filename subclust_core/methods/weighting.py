"""Feature weights: the exponential ones that make clusters, and signatures that describe them.

In a signature, a feature's weight is the excess of its `Separation.scores` over a threshold, which
is set so that a given number of features count in effect. Signatures never change the clusters.
"""

from typing import TypeVar

import numpy as np
import scipy

from ..arrays import Estimator, Floats, Integers, Matrix, centred_with_missing_as_zero
from ..errors import RefusalError, check_number
from ..geometry.points import Points, points_of
from .separation import Separation

Fitted = TypeVar("Fitted", bound=Estimator)

_USUAL_SIZE, _USUAL_SHARE = 100, 0.09
DESCRIBING_NOTE = (
    "The weights shown are each cluster's signature: the features shifted furthest from the other "
    "objects. They describe the clusters, which the method found without them."
)


def entropy_weights(dispersion: Floats, temperature: float) -> Floats:
    """Weights proportional to exp(-dispersion / temperature), summing to 1 along the last axis.

    An infinite dispersion gets no weight, unless the whole row is infinite. Temperature 0 shares
    the weight among the tightest features, and infinity among all.
    """
    least = dispersion.min(axis=-1, keepdims=True)
    excess = np.subtract(dispersion, least, out=np.zeros_like(dispersion), where=least < np.inf)
    if temperature == 0:
        weights = (excess == 0).astype(dispersion.dtype)
    elif temperature == np.inf:
        weights = np.isfinite(excess).astype(dispersion.dtype)
    else:
        with np.errstate(over="ignore"):
            weights = np.exp(np.divide(excess, -temperature, out=excess), out=excess)
    weights /= weights.sum(axis=-1, keepdims=True)
    return weights


def effective_features(weights: Floats) -> Floats:
    """How many equally weighted features have the entropy of each row of `weights`."""
    logs = np.log(weights, out=np.zeros_like(weights), where=weights > 0)
    return np.exp(-(weights * logs).sum(axis=-1))


def usual_size(n_features: int) -> float:
    """How many of `n_features` count in a signature, unless the user says otherwise."""
    return max(1.0, min(_USUAL_SIZE, _USUAL_SHARE * n_features))


def signatures_of(separation: Separation, size: object) -> Floats:
    """Weights on about `size` features for each cluster: clusters x features. Rows sum to 1."""
    if (number := check_number("signature_size", size, infinite=True)) < 1:
        raise RefusalError(f"signature_size must be at least 1, or None, not {size!r}.")
    scores, varies = separation.scores, separation.varies
    weights = np.zeros_like(scores)
    weights[:, varies] = [weights_of_size(row, number) for row in scores[:, varies]]
    return weights


def signatures_for(points: Points, labels: Integers, n_clusters: int, size: object) -> Floats:
    """The signatures of the first `n_clusters` labels. Objects labelled -1 count as others."""
    separation = Separation.of(points, np.where(labels < 0, n_clusters, labels))
    return signatures_of(separation, size)[:n_clusters]


def weights_of_size(scores: Floats, size: float) -> Floats:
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
        log_depth = scipy.optimize.brentq(surplus, low, high, xtol=1e-9)
    excess = np.maximum(np.exp(log_depth) - gaps, 0)
    return excess / excess.sum()


def with_signatures(estimator: Fitted, values: Matrix) -> Fitted:
    """Replace the `weights_` of an estimator fitted to `values`, if it has a `signature_size`."""
    if estimator.signature_size is None:
        return estimator
    if isinstance(values, np.ndarray) and np.isnan(values).any():
        values = centred_with_missing_as_zero(values)
    own, size = estimator.weights_, estimator.signature_size
    found = signatures_for(points_of(values), estimator.labels_, len(own), size)
    estimator.weights_ = np.vstack([found, own[len(found) :]])  # For clusters that won no object.
    estimator.departures_ = (*estimator.departures_, DESCRIBING_NOTE)
    return estimator
