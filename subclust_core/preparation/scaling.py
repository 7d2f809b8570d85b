"""Feature scaling. Missing values stay missing."""

import numpy as np

from ..arrays import Floats
from .summaries import column_moments

SCALINGS = {
    "common": (
        "Centred each feature and divided all by one factor, so that variable ones count more."
    ),
    "z-score": "Scaled each feature to mean 0 and standard deviation 1.",
    "robust": "Scaled each feature by its median and interquartile range.",
    "min-max": "Scaled each feature to run from 0 to 1.",
    "unit length": "Scaled each object to length 1.",
    "none": "Left the values unscaled.",
}


def scale(
    values: Floats, scaling: str, like: Floats | None = None, *, in_place: bool = False
) -> Floats:
    """Scale objects x features by one of `SCALINGS`, as fitted to `like` or else to themselves.

    No feature may be constant where the scaling is fitted. `in_place` allows overwriting `values`.
    """
    if scaling == "none":
        return values
    if scaling == "unit length":
        lengths = np.sqrt(np.nansum(values**2, axis=1, keepdims=True))
        return values / np.where(lengths > 0, lengths, 1)
    like = values if like is None else like
    if scaling == "min-max":
        lowest = np.nanmin(like, axis=0)
        return (values - lowest) / (np.nanmax(like, axis=0) - lowest)
    _, means, variances = column_moments(like)
    deviations = np.sqrt(variances)
    if scaling == "robust":
        quantile = np.nanquantile if np.isnan(like).any() else np.quantile
        lower, median, upper = quantile(like, [0.25, 0.5, 0.75], axis=0)
        return (values - median) / np.where(upper > lower, (upper - lower) / 1.35, deviations)
    scaled = np.subtract(values, means, out=values if in_place else None)
    scaled /= deviations if scaling == "z-score" else np.sqrt(np.mean(deviations**2))
    return scaled
