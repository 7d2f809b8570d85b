"""Whether a new sample is like any of the fitted ones.

One test compares its distance from a cluster with that of the cluster's own members. Shuffled
genes, noise and blank samples lie between the clusters, where no limit on the distance finds them.
So a second test asks whether its genes rise and fall together as they do in the fitted samples.
"""

from typing import NamedTuple, Self

import numpy as np
import scipy
from scipy import special

from ..arrays import Booleans, Floats, Integers
from ..geometry.components import principal_components
from ..geometry.points import Points
from ..methods.weighting import signatures_for
from .rules import Training, mean_squares

_COVERAGE = 0.9995
# Shrink a cluster's typical distance towards the overall one, with this many pseudo-members.
_PRIOR_MEMBERS = 2
_PRIOR_MEMBERS_FOR_SPREAD, _FREEDOM = 5, 10
_NEW_KIND_SHARE = 0.3
"""The prior probability that a new sample is of a subtype that the fitted data lacks."""
# Quantiles of how far a new kind lies from a cluster, in multiples of the nearest other cluster.
_NEW_KIND_OFFSETS = -np.log1p(-(np.arange(40) + 0.5) / 40)

_MOST_COMPONENTS, _FEATURES_PER_COMPONENT = 20, 4
_NOISE_COVERAGE = 0.999
# The limit is this fraction of this quantile of the fitted samples' cross-validated scores.
_MEMBER_MARGIN, _MEMBER_QUANTILE = 0.8, 0.02
# A sample is blank if its distance from the mean is under this share of the least fitted one's.
_BLANK = 0.5


class Reach:
    """Prediction limits for the distance to each centre, on all features and its signature."""

    def __init__(self, data: Training) -> None:
        self._centers = data.means(data.values)
        points, count = Points(data.values), len(self._centers)
        self._metrics = None, signatures_for(points, data.labels, count, data.signature_size)
        self._limits = [self._limit(data, metric) for metric in self._metrics]

    def distances(self, values: Floats) -> Floats:
        """Distances, samples x clusters, in multiples of the limit. Above 1 is an outlier."""
        pairs = zip(self._metrics, self._limits, strict=True)
        ratios = [mean_squares(values, self._centers, metric) / limit for metric, limit in pairs]
        return np.sqrt(np.max(ratios, axis=0))

    def _limit(self, data: Training, metric: Floats | None) -> Floats:
        """The squared distance from each centre that a new member stays within."""
        sizes, labels = data.sizes, data.labels[usable := data.sizes[data.labels] > 1]
        if len(labels) < 3:
            return np.full(len(sizes), np.inf)
        squares = mean_squares(data.values[usable], self._centers, metric)
        # Members lie nearer to their own mean than to the true centre, and new samples further.
        squares = squares[np.arange(len(labels)), labels] * sizes[labels] / (sizes[labels] - 1)
        # The cube root of a sum of squares is close to Gaussian (Wilson and Hilferty 1931).
        roots = np.cbrt(squares + 1e-9 * data.values.var(axis=0).mean() + 1e-300)
        typical = _shrunk_means(roots, labels, len(sizes), _PRIOR_MEMBERS)
        relative, n = roots / typical[labels], len(roots)
        margin = scipy.stats.t.ppf(_COVERAGE, n - 1) * relative.std(ddof=1) * (1 + 1 / n) ** 0.5
        return (typical * (relative.mean() + margin)) ** 3 * (sizes + 1) / sizes


class Familiarity:
    """The probability that a sample is a member of its cluster, and not of a new kind beside it.

    It weighs two accounts of the sample's distance from the centre: that it is as the members'
    are, and that it has an offset of about the size that separates the known clusters. It does so
    on all features, and on those that tell the clusters apart.
    """

    def __init__(self, data: Training) -> None:
        self._centers, metrics = _centers_and_metrics(data)
        # Members are measured while left out, or they would seem nearer than any new sample.
        squares = np.zeros((len(data.labels), len(metrics)))
        for left_out in data.folds():
            rest, labels = data.part(np.flatnonzero(~left_out)), data.labels[left_out]
            centers, weights = _centers_and_metrics(rest)
            squares[left_out] = (data.values[left_out] - centers[labels]) ** 2 @ weights.T
            squares[left_out] /= 1 + 1 / rest.sizes[labels, np.newaxis]  # The centre's own error.
        self._models = [
            _DistanceModel.of(data, self._centers, np.tile(metric, (len(self._centers), 1)), own)
            for metric, own in zip(metrics, squares.T, strict=True)
            if metric.any() and np.sum(data.sizes[data.labels] > 1) >= 3
        ]

    def probabilities(self, values: Floats, labels: Integers) -> Floats:
        """The probability that each sample is a true member of its cluster in `labels`."""
        ratios = [model.log_ratios(values, self._centers, labels) for model in self._models]
        evidence = np.mean(ratios, axis=0) if ratios else np.zeros(len(values))
        return special.expit(-evidence - special.logit(_NEW_KIND_SHARE))


def _centers_and_metrics(data: Training) -> tuple[Floats, Floats]:
    """Cluster centres, and two rows of weights: for all features, and for discriminating ones."""
    centers = data.means(data.values)
    deviations = np.sqrt(np.mean((data.values - centers[data.labels]) ** 2, axis=0))
    variances = (deviations + np.median(deviations) / 2) ** 2
    variances += 1e-9 * data.values.var(axis=0).mean() + 1e-100
    metrics = np.array([1 / variances, centers.var(axis=0) / variances**2])
    return centers, metrics / np.maximum(metrics.sum(axis=1, keepdims=True), 1e-300)


class _DistanceModel(NamedTuple):
    """Each cluster's distribution of log squared distances, and its nearest cluster's distance."""

    metric: Floats
    typical: Floats
    spreads: Floats
    separations: Floats  # squared, in multiples of the typical squared distance

    @classmethod
    def of(cls, data: Training, centers: Floats, metric: Floats, squares: Floats) -> Self:
        sizes, labels = data.sizes, data.labels[usable := data.sizes[data.labels] > 1]
        logs = np.log(np.maximum(squares[usable], 0.01 * squares[usable].mean() + 1e-100))
        typical = _shrunk_means(logs, labels, len(sizes), _PRIOR_MEMBERS)
        errors = (logs - typical[labels]) ** 2 * len(logs) / max(len(logs) - len(sizes), 1)
        spreads = np.sqrt(_shrunk_means(errors, labels, len(sizes), _PRIOR_MEMBERS_FOR_SPREAD))
        typical += np.log1p(1 / sizes)
        between = mean_squares(centers, centers, metric) + np.diag(np.full(len(sizes), np.inf))
        separations = between.min(axis=0) / np.exp(typical) if len(sizes) > 1 else np.ones(1)
        return cls(metric, typical, np.maximum(spreads, 1e-3), separations)

    def log_ratios(self, values: Floats, centers: Floats, labels: Integers) -> Floats:
        """The log-likelihood ratio of a new subtype against membership of the cluster."""
        squares = mean_squares(values, centers, self.metric)[np.arange(len(labels)), labels]
        spreads = self.spreads[labels, np.newaxis]
        scores = (np.log(squares + 1e-100) - self.typical[labels])[:, np.newaxis] / spreads
        scores = np.maximum(scores, -2)  # To be very near the centre is no sign of a new kind.
        shifts = np.log1p(self.separations[labels, np.newaxis] * _NEW_KIND_OFFSETS) / spreads
        ratios = scipy.stats.t.logpdf(scores - shifts, _FREEDOM) - scipy.stats.t.logpdf(
            scores, _FREEDOM
        )
        return special.logsumexp(ratios, axis=1) - np.log(len(_NEW_KIND_OFFSETS))


def _shrunk_means(values: Floats, labels: Integers, n_clusters: int, n_prior: int) -> Floats:
    """Each cluster's mean, shrunk towards the overall mean with `n_prior` pseudo-members."""
    sums, counts = (np.bincount(labels, x, n_clusters) for x in (values, None))
    return (sums + n_prior * values.mean()) / (counts + n_prior)


class _Axes:
    """The mean and the leading principal axes of complete objects x features."""

    def __init__(self, values: Floats) -> None:
        self.mean = values.mean(axis=0)
        count = int(np.clip(values.shape[1] // _FEATURES_PER_COMPONENT, 1, _MOST_COMPONENTS))
        self.axes = principal_components(Points(values), count).axes

    def concentration(self, values: Floats) -> Floats:
        """Each sample's sum of squares along the axes, over that of independent features."""
        centred = np.nan_to_num(values - self.mean)
        by_chance = centred**2 @ (self.axes**2).sum(axis=1)
        return ((centred @ self.axes) ** 2).sum(axis=1) / np.maximum(by_chance, 1e-300)

    def departure(self, values: Floats) -> Floats:
        """Each sample's root mean square difference from the mean, over its known features."""
        n_known = np.maximum((~np.isnan(values)).sum(axis=1), 1)
        return np.sqrt(np.nansum((values - self.mean) ** 2, axis=1) / n_known)


class Pattern:
    """Detects noise and blank samples by how little they vary along the fitted principal axes."""

    def __init__(self, data: Training) -> None:
        self._components = _Axes(data.values)
        members = [_Axes(data.values[~x]).concentration(data.values[x]) for x in data.folds()]
        self._of_members = np.quantile(np.concatenate(members or [np.zeros(1)]), _MEMBER_QUANTILE)
        count = self._components.axes.shape[1]
        self._of_noise = scipy.stats.chi2.ppf(_NOISE_COVERAGE, count) / count
        self._least_departure = _BLANK * self._components.departure(data.values).min()

    def is_shown_by(self, values: Floats) -> Booleans:
        """False for a blank sample, and for one that is like noise where fitted samples are not."""
        # Noise has a concentration of 1. A member's excess over 1 shrinks with its missing values.
        of_members = 1 + (self._of_members - 1) * (~np.isnan(values)).mean(axis=1)
        limits = np.minimum(_MEMBER_MARGIN * of_members, self._of_noise)
        is_noise = (self._components.concentration(values) < limits) & (limits > 1)
        return ~is_noise & (self._components.departure(values) >= self._least_departure)
