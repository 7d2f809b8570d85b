"""A DataFrame or an AnnData that is already in memory."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...dataset import Dataset
from ...errors import DataError
from ...wording import listed
from .. import vocabulary
from ..options import Findings, ReadOptions
from ..orientation import guess_objects, oriented
from ..review import review
from .anndata import from_anndata
from .frames import has_row_names, name_column


def recognises(data: Any) -> bool:
    """Whether `data` is a DataFrame or an AnnData, without importing anndata."""
    return isinstance(data, pd.DataFrame) or (hasattr(data, "obs") and hasattr(data, "var"))


def read(data: Any, options: ReadOptions) -> Dataset:
    """Copy `data` into a dataset, so that later changes to `data` cannot alter a result."""
    findings = Findings()
    if isinstance(data, pd.DataFrame):
        dataset = from_frame(data, options, findings)
    else:
        dataset = from_anndata(data, options, findings)
        dataset = oriented(
            replace(dataset, values=dataset.values.copy()), "rows", options, findings
        )
    return replace(review(dataset, options, findings), name=type(data).__name__)


def from_frame(frame: pd.DataFrame, options: ReadOptions, findings: Findings) -> Dataset:
    """Build a dataset from `frame`: numeric columns are values, and the others annotations."""
    frame = frame.infer_objects().set_axis(list(map(str, frame.columns)), axis=1)
    named = options.annotation_columns or ()
    is_value = np.array(
        [
            pd.api.types.is_numeric_dtype(dtype)
            and not (title in named or vocabulary.is_class(title))
            for title, dtype in frame.dtypes.items()
        ],
        dtype=bool,
    )
    if not (is_value.any() and len(frame)):
        raise DataError("The DataFrame has no numbers. Give one with rows, and numeric columns.")
    numbers, others = frame.loc[:, is_value], frame.loc[:, ~is_value]
    values = numbers.to_numpy(float, copy=True, na_value=np.nan)
    index = frame.index if has_row_names(frame) else pd.Index([])
    at = None if len(index) else name_column(others)
    if at is not None and vocabulary.names_rows(others.columns[at]):
        index = pd.Index(others.iloc[:, at])
    names = list(map(str, index))
    if others.shape[1]:
        findings.notes.append(f"Kept as annotations, not values: {listed(others)}.")
    if (objects := options.objects) is None:
        corner = str(index.name or "")
        objects = guess_objects(values, names, list(numbers), corner, list(others), False, findings)
    findings.used["objects"] = objects
    if objects == "rows":
        return Dataset(values, names, list(numbers), others)
    return Dataset(values.T, list(numbers), names, pd.DataFrame(), others)
