"""Each cell's counts, genes detected and mitochondrial share, and the filters on them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Integers
from ..dataset import Dataset
from ..errors import DataError, check_number
from ..settings import Preparation
from ..wording import counted


class Filter(NamedTuple):
    """The measure that a field of `Preparation` limits, and whether that is from below."""

    measure: str
    is_least: bool


FILTERS = {
    "min_counts": Filter("total counts", True),
    "min_genes": Filter("genes detected", True),
    "max_genes": Filter("genes detected", False),
    "max_mitochondrial": Filter("mitochondrial share", False),
}


def cell_quality(dataset: Dataset) -> pd.DataFrame:
    """A row for each sample, with those of the measures that its values allow.

    Genes detected need values without negatives. The other two need whole counts, and the share
    needs genes whose symbols begin with MT-.
    """
    values, measures = dataset.values, {}
    stored = values.data if sparse.issparse(values) else values
    if dataset.expression and stored.size and stored.min() >= 0:
        are_counts = not (stored.flat[:: stored.size // 100_000 + 1] % 1).any()
        totals = np.asarray(values.sum(axis=1), float)
        measures = {"total counts": totals} if are_counts else {}
        measures["genes detected"] = (values > 0).sum(axis=1)
        names = zip(dataset.gene_symbols.names, dataset.feature_names, strict=True)
        is_mitochondrial = np.array([(x or y).upper().startswith("MT-") for x, y in names])
        if are_counts and is_mitochondrial.any():
            shares = values @ is_mitochondrial.astype(values.dtype) / np.maximum(totals, 1)
            measures["mitochondrial share"] = shares
    return pd.DataFrame(measures, index=range(values.shape[0]), dtype=float)


def passing_rows(
    dataset: Dataset, preparation: Preparation, rows: Integers, steps: list[str]
) -> Integers:
    """Those of `rows` that pass the filters. A sentence on each filter is added to `steps`."""
    limits = {name: x for name in FILTERS if (x := getattr(preparation, name)) is not None}
    quality, noun = cell_quality(dataset) if limits else pd.DataFrame(), dataset.nouns[0]
    for name, limit in limits.items():
        (measure, is_least), limit = FILTERS[name], check_number(name, limit, zero=True)
        if name == "max_mitochondrial" and limit > 1:
            raise DataError(f"{name} is a share from 0 to 1, not {limit:g}. For 5 %, give 0.05.")
        if measure not in quality:
            raise DataError(
                f"These values do not give the {measure}, which needs raw counts, and for the "
                f"mitochondrial share genes named MT-. Turn off the filter {name}."
            )
        values = quality[measure].to_numpy()[rows]
        passes = values >= limit if is_least else values <= limit
        rule = f"{measure} {'under' if is_least else 'over'} {limit:,g}"
        steps.append(f"Left out {counted(int((~passes).sum()), noun)} with {rule}.")
        if len(rows := rows[passes]) < 2:
            raise DataError(f"{steps[-1]} That leaves too few: relax the filter {name}.")
    return rows
