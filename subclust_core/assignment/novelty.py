"""How far a sample lies from each cluster, against how far the cluster's own members do."""

import numpy as np
from scipy import stats

from ..arrays import Floats
from ..methods.centroid.points import Points
from ..methods.signatures import signatures_of
from .rules import Training, mean_squares

_COVERAGE = 0.9995
# A small cluster's typical distance is drawn towards everyone's, as if by so many more members.
_PRIOR_MEMBERS = 2


class Reach:
    """Prediction limits for the distance to each centre, on all features and its signature."""

    def __init__(self, data: Training) -> None:
        self._centers = data.means(data.values)
        signatures = signatures_of(Points(data.values), data.labels, data.signature_size)
        self._metrics = None, signatures.weights
        self._limits = [self._limit(data, metric) for metric in self._metrics]

    def distances(self, values: Floats) -> Floats:
        """Samples x clusters, in multiples of the limit. Above 1 is unlike the cluster."""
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
        counts = np.bincount(labels, minlength=len(sizes))
        typical = (np.bincount(labels, roots, len(sizes)) + _PRIOR_MEMBERS * roots.mean()) / (
            counts + _PRIOR_MEMBERS
        )
        relative, n = roots / typical[labels], len(roots)
        margin = stats.t.ppf(_COVERAGE, n - 1) * relative.std(ddof=1) * (1 + 1 / n) ** 0.5
        return (typical * (relative.mean() + margin)) ** 3 * (sizes + 1) / sizes
