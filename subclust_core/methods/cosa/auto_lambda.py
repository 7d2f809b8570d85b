"""Choosing lambda from the data."""

import numpy as np

from ...arrays import Floats
from ...geometry.components import covariation

_AUTO_LAMBDAS = np.array([0.2, 0.25, 0.32, 0.4, 0.5, 0.63, 0.8, 1.0])


def suitable_lambda(values: Floats) -> float:
    """Choose lambda: the paper's 0.2 for nearly independent features, up to 1 if many covary.

    Groups can only span many features if those features are correlated.
    """
    wanted = 0.2 * covariation(values, len(values)) ** 1.2
    return float(_AUTO_LAMBDAS[np.abs(_AUTO_LAMBDAS - wanted).argmin()])
