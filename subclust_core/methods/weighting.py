"""The exponential weighting that LAC, COSA and WAMS share."""

import numpy as np

from ..arrays import Floats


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
