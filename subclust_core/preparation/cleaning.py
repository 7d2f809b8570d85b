"""The steps that come before genes are selected. Sparse data stays sparse throughout."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Booleans, Floats, Integers, Matrix
from ..dataset import Dataset
from ..errors import DataError, check_choice, check_number
from ..runtime.progress import checkpoint
from ..settings import Preparation
from ..wording import counted
from .normalisation import NORMALISATIONS, normalise, quantile_normalise, recognise
from .summaries import column_variances, count_where, sample_quantiles, some_rows

_MAXQUANT_FLAGS = ("Reverse", "Potential contaminant", "Contaminant", "Only identified by site")


class Cleaned(NamedTuple):
    """Normalised values, objects x the features `columns` of the dataset."""

    values: Matrix
    columns: Integers
    steps: tuple[str, ...]
    raw_rows: Matrix  # `some_rows`, before normalisation
    normalised_rows: Matrix

    @property
    def before(self) -> Floats:
        """The quantiles of `some_rows`, before normalisation."""
        return sample_quantiles(self.raw_rows)

    @property
    def after(self) -> Floats:
        """The same after it."""
        return sample_quantiles(self.normalised_rows)


def clean(dataset: Dataset, preparation: Preparation) -> Cleaned:
    """Filter, normalise and collapse the features of `dataset`."""
    values, steps = dataset.values, []
    kept = np.ones(values.shape[1], dtype=bool)

    def drop(unwanted: Booleans, why: str) -> None:
        if count := int((kept & unwanted).sum()):
            steps.append(f"Left out {counted(count, dataset.nouns[1])} {why}.")
            kept[unwanted] = False
        if not kept.any():
            raise DataError(f"{steps[-1]} That leaves none: relax that step of the preparation.")

    if "Majority protein IDs" in dataset.feature_annotations:
        flags = dataset.feature_annotations.filter(_MAXQUANT_FLAGS)
        drop(
            (flags == "+").any(axis=1).to_numpy(), "that MaxQuant flagged as decoys or contaminants"
        )
        values = np.where(values == 0, np.nan, values)
        steps.append("Took zeros as not measured, as MaxQuant means them.")
    most = check_number("max_missing", preparation.max_missing, zero=True)
    drop(
        count_where(values, np.isnan) > most * values.shape[0],
        f"missing in over {most:.0%} of the {dataset.nouns[0]}",
    )

    kind = recognise(values) if dataset.expression and not dataset.levels else None
    method = check_choice("normalisation", preparation.normalisation, ("auto", *NORMALISATIONS))
    if method == "auto":
        method = kind.normalisation if kind else "none"
        if dataset.expression:
            steps.append(
                f"The values look like {kind.name}."
                if kind
                else "The values look normalised already."
            )
    if dataset.levels and (method != "none" or preparation.quantile):
        raise ValueError(
            "Data with categorical features cannot be normalised. Turn normalisation off."
        )
    level = preparation.min_expression
    if level == "auto":
        level = kind.min_expression if kind and method != "none" else None
    if level is not None:
        least, enough = check_number("min_expression", level), min(3, max(1, values.shape[0] // 3))
        low = count_where(values, lambda cells: cells >= least) < enough
        low[list(dataset.levels)] = False
        drop(low, f"for not reaching {least:g} in {counted(enough, dataset.nouns[0])}")

    columns = np.flatnonzero(kept)
    raw = values if kept.all() else values[:, columns]
    checkpoint()
    values = normalise(raw, method, steps)
    if preparation.quantile:
        values = quantile_normalise(values)
        steps.append("Gave every sample the same distribution (quantile normalisation).")
    rows = some_rows(values.shape[0])
    before, after = (x if len(rows) == x.shape[0] else x[rows] for x in (raw, values))
    how = check_choice("duplicates", preparation.duplicates, ("keep", "mean", "most variable"))
    if how != "keep" and not dataset.levels:
        values, firsts = _collapse(
            values, [dataset.feature_labels[column] for column in columns], how
        )
        steps.append(
            f"Collapsed {len(columns) - len(firsts):,} repeats of a name, taking the {how}."
        )
        columns = columns[firsts]
    return Cleaned(values, columns, tuple(steps), before, after)


def _collapse(values: Matrix, names: list[str], how: str) -> tuple[Matrix, Integers]:
    """One column for each name, and the column that each stands for."""
    groups = pd.factorize(np.array(names, dtype=object))[0]
    ranked = (
        np.argsort(-column_variances(values), kind="stable")
        if how != "mean"
        else np.arange(len(names))
    )
    firsts = ranked[np.unique(groups[ranked], return_index=True)[1]]
    if how != "mean":
        return values[:, firsts], firsts
    members = sparse.csr_array((np.ones(len(names)), (np.arange(len(names)), groups)))
    if sparse.issparse(values):
        return sparse.csr_array(values @ (members / members.sum(axis=0))), firsts
    with np.errstate(invalid="ignore"):
        return (np.nan_to_num(values) @ members) / (~np.isnan(values) @ members), firsts
