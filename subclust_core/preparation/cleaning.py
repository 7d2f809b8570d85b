"""Filter, normalise and collapse genes before selection. Sparse data stays sparse throughout."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Booleans, Floats, Integers, Matrix
from ..dataset import Dataset
from ..errors import DataError, RefusalError, check_choice, check_number
from ..metadata.value_kinds import Kind
from ..runtime.progress import checkpoint
from ..settings import Preparation
from ..wording import counted, listed
from .normalisation import (
    NORMALISATIONS,
    Normaliser,
    mean_distribution,
    normalise,
    quantile_normalise,
)
from .quality import Kept, correlations_with_average, unlike_the_rest
from .sparse_view import SparseView, dense
from .summaries import column_variances, count_missing, count_reaching, sample_quantiles, some_rows

_MOST_FOLD = 100
DUPLICATES = ("keep", "mean", "most variable", "mean by symbol", "most variable by symbol")

_MOST_LEVELS = 12
_MOST_FEATURES = 500


class Recipe(NamedTuple):
    """The fitted steps of `clean`, to apply to new samples."""

    kind: Kind
    zeros_are_missing: bool
    inputs: Integers  # the dataset's columns that passed the filters
    normaliser: Normaliser | None
    distribution: Floats | None  # of quantile normalisation
    merging: Matrix | None  # inputs x the features that are left: 1 where one stands for another

    def applied_to(self, values: Floats, present: Booleans) -> Floats:
        """Clean dense new samples x `inputs`, whose file had only the genes `present`."""
        values = np.where(values == 0, np.nan, values) if self.zeros_are_missing else values
        if self.normaliser:
            values = self.normaliser.applied_to(values, present)
        if self.distribution is not None:
            values = quantile_normalise(values, self.distribution)
        return values if self.merging is None else _merged(values, self.merging)


class Cleaned(NamedTuple):
    """Normalised values of the dataset's samples `rows` and its features `columns`."""

    values: Matrix  # an array or a `SparseView`
    rows: Integers
    columns: Integers
    steps: tuple[str, ...]
    raw_rows: Matrix  # `some_rows`, before normalisation
    normalised_rows: Matrix
    recipe: Recipe
    correlations: Floats | None  # of each bulk sample with the average one
    warnings: tuple[str, ...]

    @property
    def outliers(self) -> Integers:
        """The dataset's rows of the samples that are unlike all the others."""
        if self.correlations is None:
            return np.empty(0, int)
        return self.rows[unlike_the_rest(self.correlations)]

    @property
    def is_logged(self) -> bool:
        """Whether the values seem to be on a log scale.

        They do if they were logged here, or do not look like raw data, integers or proportions.
        """
        kind = self.recipe.kind
        if self.recipe.normaliser or kind.log_base:
            return True
        if kind.is_raw or kind.key == "proportions":
            return False
        are_shares = 0 <= np.nanmin(self.after) <= np.nanmax(self.after) <= 1
        return not are_shares and bool((dense(self.raw_rows) % 1 > 0).any())

    @property
    def is_mostly_zeros(self) -> bool:
        """Whether most genes are not detected in a sample, as in single cells."""
        rows = dense(self.raw_rows)
        return bool(2 * np.count_nonzero(rows) < rows.size)

    @property
    def before(self) -> Floats:
        """The quantiles of `some_rows`, before normalisation."""
        return sample_quantiles(self.raw_rows)

    @property
    def after(self) -> Floats:
        """The quantiles of `some_rows`, after normalisation."""
        return sample_quantiles(self.normalised_rows)


def clean(
    dataset: Dataset, preparation: Preparation, samples: Kept, keep: Integers | None = None
) -> Cleaned:
    """Filter, normalise and collapse the features of `samples`. No step drops those in `keep`."""
    values, steps = dataset.values, list(samples.steps)
    values = SparseView.of(values) if sparse.issparse(values) else values
    if len(samples.rows) < values.shape[0]:
        values = values[samples.rows]
    kept = np.ones(values.shape[1], dtype=bool)

    def drop(unwanted: Booleans, why: str) -> None:
        if count := int((kept & unwanted).sum()):
            steps.append(f"Left out {counted(count, dataset.nouns[1])} {why}.")
            kept[unwanted] = False
        if not kept.any():
            raise DataError(f"{steps[-1]} That leaves none: relax that step of the preparation.")

    if (flags := dataset.maxquant_flags) is not None:
        drop(flags, "that MaxQuant flagged as decoys or contaminants")
        values = np.where(dense(values) == 0, np.nan, dense(values))
        steps.append("Took zeros as not measured, as MaxQuant means them.")
    most = check_number("max_missing", preparation.max_missing, zero=True)
    drop(
        count_missing(values) > most * values.shape[0],
        f"missing in over {most:.0%} of the {dataset.nouns[0]}",
    )

    kind = dataset.value_kind
    method = check_choice("normalisation", preparation.normalisation, ("auto", *NORMALISATIONS))
    if method == "auto":
        method = kind.normalisation
        if dataset.expression:
            steps.append(
                f"The values look like {kind.name}."
                if kind.is_raw
                else "The values look normalised already."
            )
    if dataset.levels and (method != "none" or preparation.quantile):
        raise RefusalError(
            "Data with categorical features cannot be normalised. Turn normalisation off."
        )
    level = preparation.min_expression
    if level == "auto":
        level = kind.min_expression if method != "none" else None
    if level is not None:
        least, enough = check_number("min_expression", level), min(3, max(1, values.shape[0] // 3))
        low = count_reaching(values, least) < enough
        low[list(dataset.levels)] = False
        drop(low, f"for not reaching {least:g} in {counted(enough, dataset.nouns[0])}")

    keep = np.empty(0, int) if keep is None else keep
    kept[keep] = True
    columns = np.flatnonzero(kept)
    raw = values if kept.all() else values[:, columns]
    checkpoint()
    values, normaliser = normalise(raw, method, steps)
    recipe = Recipe(kind, flags is not None, columns, normaliser, None, None)
    if preparation.quantile:
        recipe = recipe._replace(distribution=(distribution := mean_distribution(values)))
        values = quantile_normalise(values, distribution)
        steps.append("Gave every sample the same distribution (quantile normalisation).")
    rows = some_rows(values.shape[0])
    before, after = (x if len(rows) == x.shape[0] else x[rows] for x in (raw, values))
    how, by_symbol, _ = check_choice("duplicates", preparation.duplicates, DUPLICATES).partition(
        " by symbol"
    )
    if how != "keep" and not dataset.levels:
        names = [dataset.given_labels[column] for column in columns]
        if by_symbol:
            symbols = dataset.gene_symbols.names
            names = [symbols[column] or name for column, name in zip(columns, names, strict=True)]
        merging, firsts = _merging(values, names, how, np.isin(columns, keep))
        values = _merged(values, merging) if how == "mean" else values[:, firsts]
        steps.append(
            f"Collapsed {len(columns) - len(firsts):,} repeats of a name, taking the {how}."
        )
        columns, recipe = columns[firsts], recipe._replace(merging=merging)
    is_bulk = dataset.expression and not (dataset.are_cells or dataset.levels)
    correlations = (
        correlations_with_average(values) if is_bulk and kind.key != "cell counts" else None
    )
    warnings = (
        *samples.warnings,
        *_extreme_factors(dataset, samples.rows, normaliser),
        *_unlike_samples(dataset, samples.rows, correlations),
    )
    return Cleaned(
        values, samples.rows, columns, tuple(steps), before, after, recipe, correlations, warnings
    )


def _unlike_samples(
    dataset: Dataset, rows: Integers, correlations: Floats | None
) -> tuple[str, ...]:
    """A warning about bulk samples that hardly resemble the others."""
    if correlations is None or not len(unlike := unlike_the_rest(correlations)):
        return ()
    names = [dataset.object_names[row] for row in rows[unlike]]
    low, usual = np.median(correlations[unlike]), np.median(np.delete(correlations, unlike))
    return (
        f"{counted(len(names), 'samples')} may have failed, or be of another tissue: the "
        f"correlation with the average sample is {low:z.2f} for {listed(names, 3)}, and "
        f"{usual:.2f} for the rest. Leave them out under Data → Quality, or with `excluded`.",
    )


def _extreme_factors(
    dataset: Dataset, rows: Integers, normaliser: Normaliser | None
) -> tuple[str, ...]:
    """A warning about samples whose size factors are so extreme that they may not be samples."""
    is_asked = any(doubt.option in ("leave_out", "objects") for doubt in dataset.doubts)
    if normaliser is None or normaliser.reference is None or is_asked:
        return ()
    folds = np.abs(np.log(normaliser.factors / np.median(normaliser.factors)))
    names = [dataset.object_names[row] for row in rows[folds > np.log(_MOST_FOLD)]]
    message = (
        f"The size factors of {listed(names)} are over {_MOST_FOLD} times off the others'. Check "
        "that these are samples, and leave them out if not."
    )
    return (message,) if names else ()


def _merging(
    values: Matrix, names: list[str], how: str, is_preferred: Booleans
) -> tuple[Matrix, Integers]:
    """Return the matrix that collapses same-named features, and a representative column of each."""
    groups, used = pd.factorize(np.array(names, dtype=object))[0], np.arange(len(names))
    ranked = np.lexsort((used if how == "mean" else -column_variances(values), ~is_preferred))
    firsts = ranked[np.unique(groups[ranked], return_index=True)[1]]
    used = used if how == "mean" else firsts
    shape = len(names), len(firsts)
    return sparse.csr_array((np.ones(len(used)), (used, groups[used])), shape=shape), firsts


def _merged(values: Matrix, merging: Matrix) -> Matrix:
    """The mean of each feature's measured inputs."""
    if isinstance(values, SparseView):
        return SparseView.of(values.tocsr() @ (merging / merging.sum(axis=0)))
    with np.errstate(invalid="ignore"):
        return (np.nan_to_num(values) @ merging) / (~np.isnan(values) @ merging)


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
