"""Whether a sample's genes rise and fall together as they do in the fitted samples.

Shuffled genes, noise and blank samples lie between the clusters and not beyond them, so no limit
on the distance finds them.
"""

import numpy as np
import scipy

from ..arrays import Booleans, Floats
from ..geometry.components import principal_components
from ..geometry.points import Points
from .rules import Training

_MOST_COMPONENTS, _FEATURES_PER_COMPONENT = 20, 4
_NOISE_COVERAGE = 0.999
# The limit stays this far below this quantile of the fitted samples, each tested while left out.
_MEMBER_MARGIN, _MEMBER_QUANTILE = 0.8, 0.02
# A sample is blank if it departs from the mean by under this share of what any fitted one does.
_BLANK = 0.5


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
    """The least concentration along the principal axes that tells a real sample from noise."""

    def __init__(self, data: Training) -> None:
        self._components = _Axes(data.values)
        members = [_Axes(data.values[~x]).concentration(data.values[x]) for x in data.folds()]
        self._of_members = np.quantile(np.concatenate(members or [np.zeros(1)]), _MEMBER_QUANTILE)
        count = self._components.axes.shape[1]
        self._of_noise = scipy.stats.chi2.ppf(_NOISE_COVERAGE, count) / count
        self._least_departure = _BLANK * self._components.departure(data.values).min()

    def is_shown_by(self, values: Floats) -> Booleans:
        """False for a blank sample, and for one that is like noise where fitted samples are not."""
        # Noise has a concentration of 1, and a member's excess over that shrinks with its gaps.
        of_members = 1 + (self._of_members - 1) * (~np.isnan(values)).mean(axis=1)
        limits = np.minimum(_MEMBER_MARGIN * of_members, self._of_noise)
        is_noise = (self._components.concentration(values) < limits) & (limits > 1)
        return ~is_noise & (self._components.departure(values) >= self._least_departure)
