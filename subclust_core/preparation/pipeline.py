"""The steps of preparation, in order."""

import warnings

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers, read_only
from ..catalogue import Method
from ..dataset import Dataset
from ..errors import DataError
from ..methods.checks import check_choice, check_integer
from ..settings import Preparation
from .categories import with_categories
from .prepared import Axis, Prepared
from .scaling import SCALINGS, scale

# With more features than this, they are taken for genes: measured alike, in one unit.
_MOST_TABLE_COLUMNS = 200


def prepare(dataset: Dataset, preparation: Preparation, method: Method) -> Prepared:
    """Select, scale and orient `dataset` for `method`."""
    of_features = (
        check_choice("cluster", preparation.cluster, ("objects", "features")) == "features"
    )
    dataset = with_categories(dataset, preparation.categorical)
    wide = dataset.values.shape[1] > _MOST_TABLE_COLUMNS
    steps: list[str] = []
    keep_categories = method.takes_raw_values and not of_features
    columns = _select(dataset, preparation.n_features, keep_categories, steps)
    measured = dataset.values[:, columns]
    measured = measured.toarray() if sparse.issparse(measured) else measured
    levels = {
        at: dataset.levels[column] for at, column in enumerate(columns) if column in dataset.levels
    }

    scaling = check_choice("scaling", preparation.scaling, ("auto", *SCALINGS))
    usual = "common" if wide and not of_features else "z-score"
    if scaling == "auto":
        scaling = usual if of_features or (wide and not method.takes_raw_values) else method.scaling
    values = scale(measured, scaling)
    values = (
        np.where(np.isin(np.arange(len(columns)), list(levels)), measured, values)
        if levels
        else values
    )
    if scaling != "none" or not method.takes_raw_values:
        steps.append(SCALINGS[scaling])
    complete = _filled(scale(measured, usual) if method.takes_raw_values else values)
    if not method.takes_raw_values:
        if n_missing := int(np.isnan(values).sum()):
            steps.append(f"Filled {n_missing:,} missing values with their feature's median.")
        values = complete

    names = dataset.object_names
    objects = Axis(
        "samples" if wide else "objects",
        np.arange(len(names)),
        names,
        names,
        dataset.object_annotations,
    )
    features = Axis(
        "genes" if wide else "features",
        columns,
        [dataset.feature_names[column] for column in columns],
        [dataset.feature_labels[column] for column in columns],
        dataset.feature_annotations.iloc[columns],
    )
    matrices = [values, measured, complete]
    if of_features:
        objects, features, matrices = features, objects, [matrix.T for matrix in matrices]
    values, measured, complete = (read_only(np.ascontiguousarray(matrix)) for matrix in matrices)
    return Prepared(values, measured, complete, objects, features, levels, tuple(steps))


def _select(
    dataset: Dataset, most: int | None, keep_categories: bool, steps: list[str]
) -> Integers:
    values = dataset.values.toarray() if sparse.issparse(dataset.values) else dataset.values
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        variances = np.where(np.nanmax(values, 0) > np.nanmin(values, 0), np.nanvar(values, 0), 0)
    if n_constant := int((variances == 0).sum()):
        steps.append(f"Left out {n_constant:,} constant features.")
    if dataset.levels:
        categorical = [column for column in dataset.levels if variances[column] > 0]
        variances[categorical] = np.inf if keep_categories else 0
        if not keep_categories:
            steps.append(
                f"Left out {len(categorical)} categorical features, which only COSA can use."
            )
    columns = np.flatnonzero(variances > 0)
    if not len(columns):
        raise DataError("No numeric feature varies, so there is nothing to cluster.")
    if most is not None and check_integer("n_features", most, 1) < len(columns):
        steps.append(f"Kept the {most:,} most variable of {len(columns):,} features.")
        columns = np.sort(np.argsort(-variances, kind="stable")[:most])
    return columns


def _filled(values: Floats) -> Floats:
    missing = np.isnan(values)
    return np.where(missing, np.nanmedian(values, axis=0), values) if missing.any() else values
