"""Impute missing values, for the methods that do not accept them."""

import numpy as np

from .. import scikit_learn
from ..arrays import Floats
from .summaries import has_gaps

IMPUTATIONS = {
    "median": "their feature's median",
    "minimum": "their feature's lowest value",
    "neighbours": "the mean of the five most similar samples",
}


def impute(values: Floats, imputation: str) -> Floats:
    """Impute `values` by one of `IMPUTATIONS`. No column may be entirely missing."""
    if not has_gaps(values):
        return values
    if imputation == "neighbours":
        return np.asarray(scikit_learn.impute.KNNImputer().fit_transform(values))
    return np.where(
        np.isnan(values),
        (np.nanmin if imputation == "minimum" else np.nanmedian)(values, axis=0),
        values,
    )
