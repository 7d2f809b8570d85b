"""Rules that tell clusters apart, and the choice among them by cross-validation.

Most of the methods have no rule for a sample that they have not seen, so one is learnt from their
labels. Every rule skips a sample's missing values.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy
from scipy import special

from ..arrays import Booleans, Floats, Integers
from ..geometry.points import Points
from ..methods.separation import Separation
from ..methods.weighting import signatures_of
from ..runtime.progress import checkpoint

_FOLDS, _NEIGHBOURS = 5, 3
# Shrink a cluster's variances towards the pooled ones, with this many pseudo-members.
_PRIOR_MEMBERS = 5


class Training(NamedTuple):
    """Training data: complete objects x features, consecutive labels from 0, and their weights."""

    values: Floats
    labels: Integers
    weights: Floats
    signature_size: float

    def part(self, rows: Integers) -> "Training":
        """The training data of `rows`, which must include every label."""
        return self._replace(values=self.values[rows], labels=self.labels[rows])

    def folds(self) -> list[Booleans]:
        """The objects to leave out in each round of cross-validation; never a cluster of one."""
        folds = np.empty(len(self.labels), dtype=int)
        folds[np.argsort(self.labels, kind="stable")] = np.arange(len(folds)) % _FOLDS
        is_tested = self.sizes[self.labels] > 1
        return [is_tested & (folds == fold) for fold in np.unique(folds[is_tested])]

    @property
    def sizes(self) -> Integers:
        """The number of objects with each label."""
        return np.bincount(self.labels)

    def means(self, values: Floats) -> Floats:
        """The mean of the rows of `values` under each label."""
        return np.array([values[self.labels == x].mean(axis=0) for x in range(len(self.weights))])


Rule = Callable[[Floats], Floats]
"""From samples x features to a cost for each cluster. The lowest wins."""


def mean_squares(values: Floats, centers: Floats, weights: Floats | None = None) -> Floats:
    """Weighted sums of squared differences, samples x centres, scaled up for missing values."""
    weights = np.full(centers.shape, 1 / centers.shape[1]) if weights is None else weights
    origin = centers.mean(axis=0)
    known, filled, centers = ~np.isnan(values), np.nan_to_num(values - origin), centers - origin
    sums = filled**2 @ weights.T - 2 * filled @ (centers * weights).T
    sums += known @ (centers**2 * weights).T
    return np.maximum(sums, 0) * weights.sum(axis=1) / np.maximum(known @ weights.T, 1e-300)


def _signatures(data: Training) -> Rule:
    centers, others, variances, _ = separation = Separation.of(Points(data.values), data.labels)
    metric = signatures_of(separation, data.signature_size) / variances
    return lambda new: mean_squares(new, centers, metric) - mean_squares(new, others, metric)


def _centres(data: Training) -> Rule:
    centers = data.means(data.values)
    return lambda new: mean_squares(new, centers)


def _weighted_centres(data: Training) -> Rule:
    centers = data.means(data.values)
    return lambda new: mean_squares(new, centers, data.weights)


def _gaussians(data: Training) -> Rule:
    centers, sizes = data.means(data.values), data.sizes[:, np.newaxis]
    own = data.means((data.values - centers[data.labels]) ** 2) * sizes
    pooled = own.sum(axis=0) / sizes.sum() + 1e-6 * data.values.var(axis=0).mean() + 1e-300
    variances = (own + _PRIOR_MEMBERS * pooled) / (sizes + _PRIOR_MEMBERS - 1)

    def costs(new: Floats) -> Floats:
        known = ~np.isnan(new)
        share = known @ (1 / variances).T / (1 / variances).sum(axis=1)
        return mean_squares(new, centers, 1 / variances) * share + known @ np.log(variances).T

    return costs


def _neighbours(data: Training) -> Rule:
    def costs(new: Floats) -> Floats:
        distances = np.sqrt(mean_squares(new, data.values))
        each = (distances[:, data.labels == label] for label in range(len(data.weights)))
        return np.column_stack([np.sort(x, axis=1)[:, :_NEIGHBOURS].mean(axis=1) for x in each])

    return costs


RULES: dict[str, Callable[[Training], Rule]] = {
    "the best-fitting signature": _signatures,
    "the nearest centre": _centres,
    "the nearest centre under each cluster's weights": _weighted_centres,
    "a Gaussian for each cluster": _gaussians,
    "the nearest neighbours": _neighbours,
}


class Classifier(NamedTuple):
    """The rule that best recovers the labels of left-out objects, and how often it does."""

    name: str
    rule: Rule
    accuracy: float
    temperature: float

    def probabilities(self, values: Floats) -> Floats:
        """Each sample's probability of each cluster: samples x clusters."""
        return special.softmax(-self.rule(values) / self.temperature, axis=1)


def best_classifier(data: Training) -> Classifier:
    """Choose among `RULES`; a tie goes to the first. A cluster of one is not tested."""
    is_tested = data.sizes[data.labels] > 1
    costs = np.zeros((len(RULES), len(data.labels), len(data.weights)))
    for fold, left_out in enumerate(data.folds()):
        rest = data.part(np.flatnonzero(~left_out))
        for each, learn in zip(costs, RULES.values(), strict=True):
            checkpoint(fold / _FOLDS)
            each[left_out] = learn(rest)(data.values[left_out])
    costs, labels = costs[:, is_tested], data.labels[is_tested]
    accuracies = (costs.argmin(axis=2) == labels).sum(axis=1) / max(len(labels), 1)
    name = list(RULES)[best := int(accuracies.argmax())]
    return Classifier(name, RULES[name](data), accuracies[best], _temperature(costs[best], labels))


def _temperature(costs: Floats, labels: Integers) -> float:
    """The scale of the costs that predicts `labels` best.

    As in Platt scaling, n correct answers count as (n + 1) / (n + 2) sure, and never as certain.
    """
    if not (spread := float(np.ptp(costs, axis=1).mean()) if len(labels) else 0):
        return 1.0
    doubt, count = 1 / (len(labels) + 2), costs.shape[1]
    targets = np.where(labels[:, np.newaxis] == np.arange(count), 1 - doubt, doubt / (count - 1))

    def loss(exponent: float) -> float:
        return -np.sum(targets * special.log_softmax(-costs / spread / np.exp(exponent), axis=1))

    return spread * float(np.exp(scipy.optimize.minimize_scalar(loss, bounds=(-12, 4)).x))
