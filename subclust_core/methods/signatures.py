"""Signature weights: each cluster weighs the features that set it apart from the other objects.

The papers weigh the features on which a cluster is tight, which in expression data are mostly genes
that it does not express. Here a feature's score is the cluster's shift from the rest over the
pooled spread, and its weight is the score's excess over a threshold. The threshold follows from
LAC's h, or is set so that a given number of features count in effect.
"""

from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np

from ..arrays import Floats, Integers, Matrix
from ..errors import RefusalError, check_choice, check_number
from ..geometry.points import Points, points_of
from ..importing import deferred
from .weighting import effective_features

brentq = deferred("scipy.optimize", "brentq")

# What a shift downwards counts for. A gene that is off in a cluster is another cluster's marker.
_DOWNWARD_SHARE = 0.5
_USUAL_SIZE, _USUAL_SHARE = 100, 0.09
# A method's own weights can spread a signature out, so the one that they multiply is smaller.
_MASK_SHARE = 0.75
_N_BEST = 20
WEIGHTINGS = ("spread", "signature")
_NOTE = "Weights are each cluster's signature: the features shifted furthest from the other objects"
STEERING_NOTE = f"{_NOTE}, not the tightest. Objects join the cluster whose signature fits best."
DESCRIBING_NOTE = f"{_NOTE}. They describe the clusters, which the method found without them."
_MASKING_NOTE = (
    "Each weight is the method's own, times the feature's weight in the cluster's signature: the "
    "features shifted furthest from the other objects. The clusters were found with its own."
)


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


Weigh = Callable[[Floats], Floats]
"""Turns one cluster's scores into weights that sum to 1."""


def usual_size(n_features: int) -> float:
    """How many of `n_features` count in a signature, unless the user says otherwise."""
    return max(1.0, min(_USUAL_SIZE, _USUAL_SHARE * n_features))


def of_size(size: object) -> Weigh:
    """The rule that gives each signature `size` features in effect, which must be at least 1."""
    if (number := check_number("signature_size", size, infinite=True)) < 1:
        raise RefusalError(f"signature_size must be at least 1, or None, not {size!r}.")
    return partial(weights_of_size, size=number)


def uses_signatures(arguments: Mapping[str, Any]) -> bool:
    """Whether an estimator with these arguments has signature weights, and not its paper's."""
    weighting = check_choice("weighting", arguments.get("weighting", "spread"), WEIGHTINGS)
    return weighting == "signature" or arguments.get("signature_size") is not None


def signatures_of(points: Points, assignment: Integers | Floats, weigh: Weigh) -> Signatures:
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
    weights[:, varying] = [weigh(row) for row in scores[:, varying]]
    return Signatures(origin + inside, origin + outside, weights, spreads)


def weights_at_h(scores: Floats, h: float) -> Floats:
    """The weights that maximise sum(w * scores) - h * sum(w^2) / 2: max(scores - t, 0) / h.

    That is LAC's objective (eq. 4), with a quadratic penalty in place of the entropy. The scores
    are first divided by the mean of the best few, or a clear cluster would get far fewer features
    than a faint one at the same h.
    """
    if h == np.inf:
        return np.full(len(scores), 1 / len(scores))
    gaps = (scores.max() - scores) / (np.sort(scores)[-_N_BEST:].mean() or 1)
    depth = ((np.cumsum(np.sort(gaps)) + h) / np.arange(1, len(gaps) + 1)).min()
    excess = np.maximum(depth - gaps, 0) if depth > 0 else gaps == 0
    return excess / excess.sum()


def suitable_h(points: Points, labels: Integers, choices: Sequence[float]) -> float:
    """The h among `choices` that gives the median cluster a signature of about the usual size.

    It is lowered until no cluster's signature has more than the usual share of the features.
    """
    scores: list[Floats] = []

    def remember(row: Floats) -> Floats:
        scores.append(row)
        return row

    def is_too_wide(h: float) -> bool:
        sizes = [effective_features(weights_at_h(row, h)) for row in scores]
        return bool(np.median(sizes) > wanted or np.max(sizes) > most)

    signatures_of(points, labels, remember)
    wanted, most = 1.1 * usual_size(points.n_features), _USUAL_SHARE * points.n_features
    return float(choices[max(bisect_left(choices, True, key=is_too_wide) - 1, 0)])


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
        log_depth = brentq(surplus, low, high, xtol=1e-9)
    excess = np.maximum(np.exp(log_depth) - gaps, 0)
    return excess / excess.sum()


class DescribedBySignatures:
    """Mixin for estimators whose `weights_`, but not clusters, can come from signatures."""

    signature_size: float | None
    labels_: Integers
    weights_: Floats
    departures_: tuple[str, ...]

    def _describe(self, values: Matrix) -> Self:
        """Replace the method's own weights by signatures of `signature_size`, if that is given.

        Otherwise, under the `weighting` "signature", multiply them by signatures of the usual size.
        """
        if not uses_signatures(vars(self)):
            return self
        (count, n_features), is_sized = self.weights_.shape, self.signature_size is not None
        weigh = of_size(self.signature_size if is_sized else _MASK_SHARE * usual_size(n_features))
        if isinstance(values, np.ndarray) and (missing := np.isnan(values)).any():
            means = np.nansum(values, axis=0) / np.maximum((~missing).sum(axis=0), 1)
            values = np.where(missing, means, values)
        labels = np.where(self.labels_ < 0, count, self.labels_)
        weights = signatures_of(points_of(values), labels, weigh).weights[:count]
        if not is_sized:
            weights *= np.maximum(self.weights_, 1e-200)  # A low focus can round them all to 0.
            weights /= weights.sum(axis=1, keepdims=True)
        self.weights_ = weights
        self.departures_ = (*self.departures_, DESCRIBING_NOTE if is_sized else _MASKING_NOTE)
        return self


def add_signatures(estimator: DescribedBySignatures, values: Matrix, **arguments: Any) -> None:
    """Give signature weights to an estimator that was fitted to `values` without them."""
    vars(estimator).update(arguments)
    estimator._describe(values)
