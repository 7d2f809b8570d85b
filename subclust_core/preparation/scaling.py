"""The last steps before a fit: standardising samples, scaling features and filling gaps."""

import numpy as np

from .. import scikit_learn
from ..arrays import Booleans, Floats, Matrix
from ..errors import DataError, RefusalError
from .adjustment import Effects
from .expressed import Expressed
from .sparse_view import dense
from .summaries import column_moments, column_variances, has_missing, row_moments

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

IMPUTATIONS = {
    "median": "their feature's median",
    "minimum": "their feature's lowest value",
    "neighbours": "the mean of the five most similar samples",
}

STANDARDISING_STEP = (
    "Gave each sample mean 0 and standard deviation 1 over all its genes, for clustering only."
)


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


def impute(values: Floats, imputation: str) -> Floats:
    """Impute `values` by one of `IMPUTATIONS`. No column may be entirely missing."""
    if not has_missing(values):
        return values
    if imputation == "neighbours":
        return np.asarray(scikit_learn.impute.KNNImputer().fit_transform(values))
    return np.where(
        np.isnan(values),
        (np.nanmin if imputation == "minimum" else np.nanmedian)(values, axis=0),
        values,
    )


def sample_moments(values: Matrix) -> tuple[Floats, Floats]:
    """Each row's mean and standard deviation over its known values, as columns."""
    _, means, variances = row_moments(values)
    return means[:, np.newaxis], np.sqrt(np.where(variances > 0, variances, 1))[:, np.newaxis]


def standardised_samples(
    selected: Matrix, expressed: Expressed, skipped: Booleans
) -> tuple[Floats, Effects | None]:
    """Standardise `selected` by each sample's mean and spread over all genes of `expressed`.

    Samples' means and spreads may differ with the factors set aside, so those are removed again.
    These second effects are returned too.
    """
    if skipped.any():
        raise RefusalError(
            "Samples with categorical features cannot be standardised. Turn that step off."
        )
    means, deviations = sample_moments(expressed.measured.matrix)
    values = dense(selected)
    values = np.subtract(values, means, out=None if values is selected else values)
    values /= deviations
    effects = expressed.adjusted.effects
    again = effects and effects.refitted(values, skipped)
    values = again.removed_from(values) if again else values
    if not (column_variances(values) > 1e-24).all():
        raise DataError(
            "Some genes no longer vary once each sample is standardised. Turn that step off."
        )
    return values, again
