"""The steps of preparation, in order."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers, Matrix, read_only
from ..dataset import Dataset
from ..errors import DataError, RefusalError, check_choice, check_integer, check_positions
from ..io.limits import MAX_CELLS
from ..methods.spec import Method
from ..runtime.cache import Cache
from ..runtime.memory import reserved
from ..settings import Preparation
from ..wording import counted
from . import sample_scaling
from .adjustment import Effects
from .categories import with_categories
from .cleaning import Cleaned, clean
from .expressed import Expressed
from .imputation import IMPUTATIONS, impute
from .prepared import Axis, Prepared
from .quality import passing_rows
from .scaling import SCALINGS, scale
from .sparse_view import SparseView, dense
from .summaries import column_variances, count_missing

_COPIES = 4  # Of the matrix, at the most, while a step runs.


def prepare(dataset: Dataset, preparation: Preparation, method: Method, cache: Cache) -> Prepared:
    """Clean `dataset`, then select, scale and orient it for `method`."""

    def compute() -> Prepared:
        typed, cleaned = cleaned_for(dataset, preparation, cache)
        n_cells = min(dataset.values.size, MAX_CELLS)
        with reserved(_COPIES * 8 * n_cells):
            return finish(typed, cleaned, preparation, method.takes_raw_values, cache)

    return cache.get((dataset, preparation, method.takes_raw_values), compute)


def cleaned_for(
    dataset: Dataset, preparation: Preparation, cache: Cache
) -> tuple[Dataset, Cleaned]:
    """`dataset` with its categorical features marked, and its normalised values."""
    typed = with_categories(dataset, preparation.categorical)
    key = dataset, preparation.up_to_cleaning()

    def compute() -> Cleaned:
        with reserved(_COPIES * 8 * dataset.values.size):
            return clean(typed, preparation)

    return typed, cache.get(key, compute)


class _Selection(NamedTuple):
    """The samples and genes that are kept, and their values before any scaling."""

    rows: Integers
    columns: Integers
    measured: Matrix
    expressed: Expressed
    steps: tuple[str, ...]


def _selection(
    dataset: Dataset, cleaned: Cleaned, preparation: Preparation, keep_categories: bool
) -> _Selection:
    steps, of_features = list(cleaned.steps), preparation.cluster == "features"
    rows, within = _subset(cleaned, preparation.subset, of_features, dataset, steps)
    if len(passing := passing_rows(dataset, preparation, rows, steps)) < len(rows):
        rows, within = (
            passing,
            within._replace(values=within.values[np.searchsorted(rows, passing)]),
        )
    if preparation.features is not None:
        within = _given_features(within, preparation.features, dataset, steps)
    expressed = Expressed.of(dataset, cleaned, preparation, rows)
    effects = expressed.effects and expressed.effects.of(expressed.positions(within.columns))
    steps += expressed.design.steps
    chosen = _select(dataset, within, effects, preparation.n_features, keep_categories, steps)
    measured = within.values if len(chosen) == len(within.columns) else within.values[:, chosen]
    if effects or of_features or dataset.levels:
        measured = dense(measured)
    measured = effects.of(chosen).removed_from(measured) if effects else measured
    return _Selection(rows, within.columns[chosen], measured, expressed, tuple(steps))


def finish(
    dataset: Dataset,
    cleaned: Cleaned,
    preparation: Preparation,
    raw: bool,
    cache: Cache | None = None,
) -> Prepared:
    """Select, scale, impute and orient cleaned data.

    `raw` is for a method that accepts NaN and categories.
    """
    of_features = (
        check_choice("cluster", preparation.cluster, ("objects", "features")) == "features"
    )
    keep_categories = raw and not of_features and bool(dataset.levels)
    unscaled_as = replace(preparation, standardise_samples=False, scaling="auto")
    rows, columns, measured, expressed, earlier = (cache or Cache()).get(
        (dataset, _Selection, unscaled_as, keep_categories),
        lambda: _selection(dataset, cleaned, preparation, keep_categories),
    )
    steps = list(earlier)
    levels = {
        at: dataset.levels[column] for at, column in enumerate(columns) if column in dataset.levels
    }

    if preparation.standardise_samples:
        categorical = np.isin(columns, list(dataset.levels))
        unscaled = sample_scaling.standardised_samples(measured, expressed, categorical)[0]
        steps.append(sample_scaling.STEP)
    else:
        unscaled = dense(measured)

    scaling, of_complete = scalings_of(dataset, preparation, raw)
    imputation = check_choice("imputation", preparation.imputation, IMPUTATIONS)
    if scaling != "none" or not raw:
        steps.append(SCALINGS[scaling])
    is_spare = unscaled is not measured and not raw  # Then it may be overwritten.
    values = _scaled(unscaled, scaling, of_features, is_spare)
    complete = impute(scale(unscaled, of_complete) if raw else values, imputation)
    if levels:
        values = np.where(np.isin(np.arange(len(columns)), list(levels)), measured, values)
    if n_missing := int(count_missing(measured).sum()):
        filled = f"Filled {counted(n_missing, 'missing values')} with {IMPUTATIONS[imputation]}."
        steps.append(f"Left {counted(n_missing, 'missing values')} unfilled." if raw else filled)

    objects, features = axes_of(dataset, rows, columns)
    matrices: list[Matrix] = [values if raw else complete, measured, complete]
    if of_features:
        objects, features, matrices = features, objects, [matrix.T for matrix in matrices]
    if len(objects.names) < 2:
        raise DataError(f"There must be at least two {objects.noun} to cluster, and there is one.")
    stored: list[Matrix] = [
        x if isinstance(x, SparseView) else read_only(np.ascontiguousarray(x)) for x in matrices
    ]
    return Prepared(
        stored[0],
        stored[1],
        stored[2],
        objects,
        features,
        levels,
        tuple(steps),
        expressed,
        not of_features,
    )


def scalings_of(dataset: Dataset, preparation: Preparation, raw: bool) -> tuple[str, str]:
    """The scaling of `Prepared.values`, and that of `Prepared.complete`."""
    of_samples = preparation.cluster == "objects"
    usual = "common" if dataset.expression and of_samples else "z-score"
    scaling = check_choice("scaling", preparation.scaling, ("auto", *SCALINGS))
    if scaling == "auto":
        scaling = "none" if raw and of_samples else usual
    return scaling, usual if raw else scaling


def axes_of(dataset: Dataset, rows: Integers, columns: Integers) -> tuple[Axis, Axis]:
    """The names and annotations of some samples and some genes."""
    names = [dataset.object_names[row] for row in rows.tolist()]
    annotations = dataset.object_annotations.iloc[rows], dataset.object_columns.of_rows(rows)
    samples = Axis(dataset.nouns[0], rows, names, names, *annotations)
    return samples, Axis(
        dataset.nouns[1],
        columns,
        [dataset.feature_names[column] for column in columns],
        [dataset.feature_labels[column] for column in columns],
        dataset.feature_annotations.iloc[columns],
        dataset.feature_columns.of_rows(columns),
    )


def _subset(
    cleaned: Cleaned,
    subset: tuple[int, ...] | None,
    of_features: bool,
    dataset: Dataset,
    steps: list[str],
) -> tuple[Integers, Cleaned]:
    """The samples to keep, and `cleaned` cut down to the samples or genes of `subset`."""
    rows = np.arange(cleaned.values.shape[0])
    if subset is None:
        return rows, cleaned
    count, noun = dataset.values.shape[of_features], dataset.nouns[of_features]
    valid = isinstance(subset, tuple) and all(
        isinstance(at, int) and 0 <= at < count for at in subset
    )
    if not valid or len(set(subset)) < 2:
        raise RefusalError(
            f"subset must hold at least two of the {noun}, as numbers below {count}."
        )
    steps.append(f"Kept the {len(set(subset)):,} chosen {noun} of {count:,}.")
    if of_features:
        kept = np.flatnonzero(np.isin(cleaned.columns, subset))
        return rows, cleaned._replace(values=cleaned.values[:, kept], columns=cleaned.columns[kept])
    rows = np.unique(subset)
    return rows, cleaned._replace(values=cleaned.values[rows])


def _given_features(
    cleaned: Cleaned, features: tuple[int, ...], dataset: Dataset, steps: list[str]
) -> Cleaned:
    noun = dataset.nouns[1]
    wanted = check_positions("features", features, dataset.values.shape[1])
    if not len(kept := np.flatnonzero(np.isin(cleaned.columns, wanted))):
        raise RefusalError(
            f"None of the chosen {noun} passes the filters. Relax those, or use all {noun}."
        )
    steps.append(f"Used only {counted(len(kept), f'chosen {noun}')}.")
    return cleaned._replace(values=cleaned.values[:, kept], columns=cleaned.columns[kept])


def _scaled(measured: Floats, scaling: str, of_features: bool, in_place: bool) -> Floats:
    # Unit length is of whatever is clustered; the other scalings are always of the features.
    return (
        scale(measured.T, scaling).T
        if of_features and scaling == "unit length"
        else scale(measured, scaling, in_place=in_place)
    )


def _select(
    dataset: Dataset,
    cleaned: Cleaned,
    effects: Effects | None,
    most: int | None,
    keep_categories: bool,
    steps: list[str],
) -> Integers:
    """The columns of `cleaned` to keep."""
    (n_objects, _), (objects, features) = cleaned.values.shape, dataset.nouns
    if n_objects < 2:
        raise DataError(
            "There is only one sample. If each sample has a file of its own, open them all "
            "together; if the samples lie the other way, correct that where the file is previewed."
        )
    variances = column_variances(cleaned.values)
    if not np.isfinite(variances).all():
        raise DataError(
            "Some values are infinite or too large to square. Remove them, or take logarithms."
        )
    if effects:
        left = variances - effects.variances
        variances = np.where(left > 1e-9 * variances, left, 0)
    if n_constant := int((variances == 0).sum()):
        steps.append(f"Left out {counted(n_constant, f'constant {features}')}.")
    categorical = np.isin(cleaned.columns, list(dataset.levels)) & (variances > 0)
    variances[categorical] = np.inf if keep_categories else 0
    if categorical.any() and not keep_categories:
        steps.append("Left out the categorical features, which only COSA can use.")
    chosen = np.flatnonzero(variances > 0)
    if not len(chosen):
        raise DataError(
            f"The {objects} are the same on every numeric feature, so there is nothing to cluster."
        )
    if most is not None and check_integer("n_features", most, 1) < len(chosen):
        steps.append(f"Kept the {most:,} most variable of {len(chosen):,} {features}.")
        chosen = np.sort(np.argsort(-variances, kind="stable")[:most])
    if len(chosen) * n_objects > MAX_CELLS:
        raise DataError(
            f"{n_objects:,} {objects} by {len(chosen):,} {features} is too much to hold at once. "
            f"Keep at most {MAX_CELLS // n_objects:,} {features}."
        )
    return chosen
