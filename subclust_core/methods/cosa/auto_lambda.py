"""Choosing lambda from the data."""

import numpy as np

from ... import scikit_learn
from ...arrays import Floats

_CHOICES = np.array([0.2, 0.25, 0.32, 0.4, 0.5, 0.63, 0.8, 1.0])


def suitable_lambda(values: Floats) -> float:
    """Choose lambda: the paper's 0.2 for nearly independent features, up to 1 if many covary.

    Groups can only span many features if those features are correlated. The measure of that is the
    largest eigenvalue of their correlations, over the largest that noise would give.
    """
    deviations = values.std(axis=0)
    scores = (values - values.mean(axis=0)) / np.where(deviations > 0, deviations, 1)
    largest = scikit_learn.utils.extmath.randomized_svd(scores, 1, n_iter=7, random_state=0)[1][0]
    excess = (largest / np.sqrt(values.shape).sum()) ** 2
    return float(_CHOICES[np.abs(_CHOICES - 0.2 * excess**1.2).argmin()])
