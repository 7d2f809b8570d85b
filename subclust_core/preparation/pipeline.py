"""The steps of preparation, in order."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Booleans, Floats, Integers, Matrix, read_only
from ..dataset import Dataset
from ..errors import DataError, RefusalError, check_choice, check_integer, check_positions
from ..geometry.sketch import LEAST_WIDE
from ..io.limits import MAX_CELLS
from ..methods.spec import Method
from ..runtime.cache import Cache
from ..runtime.memory import reserved
from ..settings import Preparation
from ..wording import counted
from .cleaning import Cleaned, clean, with_categories
from .expressed import Expressed
from .prepared import Axis, Prepared
from .quality import FILTERS, Kept, kept_samples
from .scaling import IMPUTATIONS, SCALINGS, STANDARDISING_STEP, impute, scale, standardised_samples
from .sparse_view import SparseView, dense
from .summaries import column_variances, count_missing

AUTOMATIC_STEPS = ("n_features", "standardise_samples")
_LEAST_KEPT = 1000
_MOST_VALUES = 10_000_000
"""The size of matrix up to which more than `_LEAST_KEPT` features are kept."""

_COPIES = 4  # The most copies of the matrix that a step holds at once.


def prepare(dataset: Dataset, preparation: Preparation, method: Method, cache: Cache) -> Prepared:
    """Clean `dataset`, then select, scale and orient it for `method`."""
    return prepare_as_given(dataset, resolved(dataset, preparation, method, cache), method, cache)


def resolved(
    dataset: Dataset, preparation: Preparation, method: Method, cache: Cache
) -> Preparation:
    """`preparation`, with `n_features` and `standardise_samples` spelled out for `method`."""
    if all(getattr(preparation, step) != "auto" for step in AUTOMATIC_STEPS):
        return preparation
    key = dataset, resolved, preparation, method.key
    return cache.get(key, lambda: _resolved(dataset, preparation, method, cache))


def _resolved(
    dataset: Dataset, preparation: Preparation, method: Method, cache: Cache
) -> Preparation:
    typed, cleaned = cleaned_for(dataset, preparation, cache)
    (n_samples, n_genes), of_samples = cleaned.values.shape, preparation.cluster == "objects"
    are_genes = bool(dataset.expression) and of_samples and not typed.levels
    if preparation.n_features == "auto":
        count: int | None = _LEAST_KEPT
        if are_genes:
            affordable = _MOST_VALUES // n_samples // _LEAST_KEPT * _LEAST_KEPT
            count = min(method.tuning.most_features, max(_LEAST_KEPT, affordable))
        elif not dataset.expression and n_samples * n_genes <= _MOST_VALUES:
            count = None  # A table's columns have different units.
        preparation = replace(preparation, n_features=count)
    if preparation.standardise_samples != "auto":
        return preparation
    is_misled = method.tuning.is_misled_by_zeros and cleaned.is_mostly_zeros
    n_asked = len(preparation.features or ()) or preparation.n_features
    n_kept = min(n_genes, n_asked) if isinstance(n_asked, int) else n_genes
    if are_genes and n_kept >= LEAST_WIDE and preparation.scaling == "auto" and not is_misled:
        standardised = replace(preparation, standardise_samples=True)
        try:
            prepare_as_given(dataset, standardised, method, cache)
        except DataError:  # The samples may differ only in their mean and spread.
            pass
        else:
            return standardised
    return replace(preparation, standardise_samples=False)


def prepare_as_given(
    dataset: Dataset, preparation: Preparation, method: Method, cache: Cache
) -> Prepared:
    """Prepare `dataset` for `method`, under a `preparation` that `resolved` gave."""

    def compute() -> Prepared:
        typed, cleaned = cleaned_for(dataset, preparation, cache)
        n_cells = min(dataset.values.size, MAX_CELLS)
        with reserved(_COPIES * 8 * n_cells):
            return finish(typed, cleaned, preparation, method.takes_raw_values, cache)

    return cache.get((dataset, preparation, method.takes_raw_values), compute)


def restore_prepared(
    dataset: Dataset,
    preparation: Preparation,
    method: Method,
    objects: Integers,
    features: Integers,
) -> Prepared:
    """Prepare `dataset` again on exactly the `objects` and `features` that a session stored.

    Those are the `indices` of the two axes. They are kept whatever the filters would choose today.
    """
    rows, columns = (
        (features, objects) if preparation.cluster == "features" else (objects, features)
    )
    typed, samples = with_categories(dataset, preparation.categorical), Kept(rows)
    if preparation.subset is not None and preparation.cluster == "objects":
        samples = Kept(np.union1d(rows, kept_samples(dataset, preparation).rows))
    elif len(rows) < dataset.values.shape[0]:
        samples = kept_samples(dataset, preparation)._replace(rows=rows)
    cleaned = clean(typed, preparation, samples, columns)
    expressed = Expressed.of(typed, cleaned, preparation, rows)
    steps = *cleaned.steps, *expressed.design.steps
    selection = _Selection.of(typed, expressed, expressed.positions(columns), preparation, steps)
    return _assemble(typed, selection, preparation, method.takes_raw_values)


def samples_for(dataset: Dataset, preparation: Preparation, cache: Cache) -> Kept:
    """The samples or cells that pass the filters of `preparation`, before any subset is taken."""
    key = dataset, Kept, preparation.excluded, *(getattr(preparation, name) for name in FILTERS)
    return cache.get(key, partial(kept_samples, dataset, preparation))


def cleaned_for(
    dataset: Dataset, preparation: Preparation, cache: Cache
) -> tuple[Dataset, Cleaned]:
    """`dataset` with its categorical features marked, and its normalised values."""
    typed = with_categories(dataset, preparation.categorical)
    key = dataset, preparation.up_to_cleaning()

    def compute() -> Cleaned:
        samples = samples_for(dataset, preparation, cache)
        with reserved(_COPIES * 8 * dataset.values.size):
            return clean(typed, preparation, samples)

    return typed, cache.get(key, compute)


class _Selection(NamedTuple):
    """The genes that are kept, and their adjusted values before any scaling."""

    columns: Integers
    unscaled: Matrix
    expressed: Expressed
    steps: tuple[str, ...]

    @classmethod
    def of(
        cls,
        dataset: Dataset,
        expressed: Expressed,
        genes: Integers,
        preparation: Preparation,
        steps: Iterable[str],
    ) -> "_Selection":
        """The selection of `genes`, which are positions in `expressed`."""
        values, effects = expressed.measured.matrix, expressed.adjusted.effects
        if not np.array_equal(genes, np.arange(values.shape[1])):
            values = values[:, genes]
        if effects or preparation.cluster == "features" or dataset.levels:
            values = dense(values)
        values = effects.of(genes).removed_from(values) if effects else values
        return cls(expressed.cleaned.columns[genes], values, expressed, tuple(steps))


def _selection(
    dataset: Dataset, cleaned: Cleaned, preparation: Preparation, keep_categories: bool
) -> _Selection:
    steps, rows, is_offered = list(cleaned.steps), cleaned.rows, np.ones(len(cleaned.columns), bool)
    if preparation.subset is not None:
        of_features = preparation.cluster == "features"
        subset = _subset(dataset, preparation.subset, of_features, steps)
        if of_features:
            is_offered = np.isin(cleaned.columns, subset)
        else:
            rows = rows_within(dataset, cleaned, subset)
    if preparation.features is not None:
        is_offered &= _given_features(dataset, cleaned, preparation.features, steps)
    expressed = Expressed.of(dataset, cleaned, preparation, rows)
    steps += expressed.design.steps
    offered = np.flatnonzero(is_offered)
    chosen = _select(dataset, expressed, offered, preparation.n_features, keep_categories, steps)
    return _Selection.of(dataset, expressed, chosen, preparation, steps)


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
    check_choice("cluster", preparation.cluster, ("objects", "features"))
    keep_categories = raw and preparation.cluster == "objects" and bool(dataset.levels)
    unscaled_as = replace(preparation, standardise_samples=False, scaling="auto")
    selection = (cache or Cache()).get(
        (dataset, _Selection, unscaled_as, keep_categories),
        lambda: _selection(dataset, cleaned, preparation, keep_categories),
    )
    return _assemble(dataset, selection, preparation, raw)


def _assemble(
    dataset: Dataset, selection: _Selection, preparation: Preparation, raw: bool
) -> Prepared:
    """Scale, impute and orient the selected values."""
    columns, selected, expressed, earlier = selection
    steps, rows, of_features = list(earlier), expressed.rows, preparation.cluster == "features"
    levels = {
        at: dataset.levels[column] for at, column in enumerate(columns) if column in dataset.levels
    }

    if preparation.standardise_samples:
        categorical = np.isin(columns, list(dataset.levels))
        unscaled = standardised_samples(selected, expressed, categorical)[0]
        steps.append(STANDARDISING_STEP)
    else:
        unscaled = dense(selected)

    scaling, of_complete = scalings_of(dataset, preparation, raw)
    imputation = check_choice("imputation", preparation.imputation, IMPUTATIONS)
    if scaling != "none" or not raw:
        steps.append(SCALINGS[scaling])
    is_spare = unscaled is not selected and not raw  # Then it may be overwritten.
    values = _scaled(unscaled, scaling, of_features, is_spare)
    complete = impute(scale(unscaled, of_complete) if raw else values, imputation)
    if levels:
        values = np.where(np.isin(np.arange(len(columns)), list(levels)), selected, values)
    if n_missing := int(count_missing(selected).sum()):
        filled = f"Filled {counted(n_missing, 'missing values')} with {IMPUTATIONS[imputation]}."
        steps.append(f"Left {counted(n_missing, 'missing values')} unfilled." if raw else filled)

    objects, features = axes_of(dataset, rows, columns)
    matrices: list[Matrix] = [values if raw else complete, selected, complete]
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


def _subset(dataset: Dataset, subset: object, of_features: bool, steps: list[str]) -> Integers:
    """The positions in `subset`, checked and sorted."""
    count, noun = dataset.values.shape[of_features], dataset.nouns[of_features]
    is_valid = isinstance(subset, tuple) and all(
        isinstance(at, int) and 0 <= at < count for at in subset
    )
    if not is_valid or len(positions := np.unique(np.array(subset))) < 2:
        raise RefusalError(
            f"subset must hold at least two of the {noun}, as numbers below {count}."
        )
    steps.append(f"Kept the {len(positions):,} chosen {noun} of {count:,}.")
    return positions


def rows_within(dataset: Dataset, cleaned: Cleaned, subset: Integers) -> Integers:
    """The samples of `subset` that passed the filters."""
    rows = np.intersect1d(cleaned.rows, subset)
    if len(rows) < min(2, len(subset)):
        raise DataError(
            f"Fewer than two of the chosen {dataset.nouns[0]} are left. Relax the filters, or "
            "leave fewer out."
        )
    return rows


def _given_features(
    dataset: Dataset, cleaned: Cleaned, features: tuple[int, ...], steps: list[str]
) -> Booleans:
    """Which of `cleaned.columns` are among the dataset's `features`."""
    noun = dataset.nouns[1]
    wanted = check_positions("features", features, dataset.values.shape[1])
    is_given = np.isin(cleaned.columns, wanted)
    if not is_given.any():
        raise RefusalError(
            f"None of the chosen {noun} passes the filters. Relax those, or use all {noun}."
        )
    steps.append(f"Used only {counted(int(is_given.sum()), f'chosen {noun}')}.")
    return is_given


def _scaled(values: Floats, scaling: str, of_features: bool, in_place: bool) -> Floats:
    # Unit length is of whatever is clustered; the other scalings are always of the features.
    return (
        scale(values.T, scaling).T
        if of_features and scaling == "unit length"
        else scale(values, scaling, in_place=in_place)
    )


def _select(
    dataset: Dataset,
    expressed: Expressed,
    offered: Integers,
    most: object,
    keep_categories: bool,
    steps: list[str],
) -> Integers:
    """The genes to keep among those `offered`, as positions in `expressed`."""
    n_objects, (objects, features) = len(expressed.rows), dataset.nouns
    values, effects = expressed.measured.matrix, expressed.adjusted.effects
    if n_objects < 2:
        raise DataError(
            "There is only one sample. If each sample has a file of its own, open them all "
            "together; if the samples lie the other way, correct that where the file is previewed."
        )
    variances = column_variances(values if len(offered) == values.shape[1] else values[:, offered])
    if not np.isfinite(variances).all():
        raise DataError(
            "Some values are infinite or too large to square. Remove them, or take logarithms."
        )
    if effects:
        left = variances - effects.variances[offered]
        variances = np.where(left > 1e-9 * variances, left, 0)
    if n_constant := int((variances == 0).sum()):
        steps.append(f"Left out {counted(n_constant, f'constant {features}')}.")
    categorical = np.isin(expressed.cleaned.columns[offered], list(dataset.levels))
    categorical &= variances > 0
    variances[categorical] = np.inf if keep_categories else 0
    if categorical.any() and not keep_categories:
        steps.append("Left out the categorical features, which only COSA can use.")
    chosen = np.flatnonzero(variances > 0)
    if not len(chosen):
        raise DataError(
            f"The {objects} are the same on every numeric feature, so there is nothing to cluster."
        )
    count = len(chosen) if most is None else check_integer("n_features", most, 1)
    if count < len(chosen):
        steps.append(f"Kept the {count:,} most variable of {len(chosen):,} {features}.")
        chosen = np.sort(np.argsort(-variances, kind="stable")[:count])
    if len(chosen) * n_objects > MAX_CELLS:
        raise DataError(
            f"{n_objects:,} {objects} by {len(chosen):,} {features} is too much to hold at once. "
            f"Keep at most {MAX_CELLS // n_objects:,} {features}."
        )
    return offered[chosen]
