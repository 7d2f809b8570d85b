"""Filling gaps, for the methods that cannot take them."""

import numpy as np
from sklearn.impute import KNNImputer

from ..arrays import Floats

IMPUTATIONS = {
    "median": "their feature's median",
    "minimum": "their feature's lowest value",
    "neighbours": "the mean of the five most similar samples",
}


def impute(values: Floats, imputation: str) -> Floats:
    """`values` without gaps, by one of `IMPUTATIONS`. No column may be empty."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    if imputation == "neighbours":
        return np.asarray(KNNImputer().fit_transform(values))
    return np.where(
        missing, (np.nanmin if imputation == "minimum" else np.nanmedian)(values, axis=0), values
    )
