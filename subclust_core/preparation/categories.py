"""Numeric features that are really codes for categories."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from ..dataset import Dataset
from ..errors import RefusalError

_MOST_LEVELS = 12
_MOST_FEATURES = 500


def possible_categories(dataset: Dataset) -> list[str]:
    """The numeric features of a table that have few enough values to be codes."""
    if sparse.issparse(dataset.values) or len(dataset.feature_names) > _MOST_FEATURES:
        return []
    counts = pd.DataFrame(dataset.values).nunique()
    return [
        name
        for column, name in enumerate(dataset.feature_names)
        if column not in dataset.levels and 2 <= counts[column] <= _MOST_LEVELS
    ]


def with_categories(dataset: Dataset, names: tuple[str, ...]) -> Dataset:
    """`dataset` with the features `names` made categorical."""
    if not names:
        return dataset
    if unknown := set(names) - set(dataset.feature_names):
        raise RefusalError(
            f"categorical names {min(unknown)!r}, which is not a feature of this data."
        )
    values = dataset.values.toarray() if sparse.issparse(dataset.values) else dataset.values.copy()
    levels = dict(dataset.levels)
    for column in set(map(dataset.feature_names.index, names)) - set(levels):
        codes, numbers = pd.factorize(values[:, column], sort=True)
        values[:, column] = np.where(codes < 0, np.nan, codes)
        levels[column] = tuple(f"{number:g}" for number in numbers)
    return replace(dataset, values=values, levels=levels)
