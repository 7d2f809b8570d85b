"""Build the matrix that is searched, and map splits back to the dataset's samples and genes."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..arrays import Booleans, Floats, Integers, random_rows
from ..dataset import Dataset
from ..errors import DataError, check_choice, check_positions
from ..geometry.k_means import best_k_means
from ..geometry.points import Points
from ..geometry.sketch import needs_a_sketch, sketch_components, sketch_rows
from ..preparation.cleaning import Cleaned
from ..preparation.expressed import Expressed
from ..preparation.pipeline import cleaned_for, rows_within
from ..preparation.scaling import IMPUTATIONS, impute
from ..preparation.summaries import column_variances
from ..runtime.cache import Cache, reusing
from ..runtime.kernels import run_blocks
from ..settings import Preparation
from .splits import best_genes, squares, standardised

_LEAST_SAMPLES, _MOST_SAMPLES = 4, 1000
_SKETCHED_GENES, _HINTED_COUNTS = 1000, (8, 12, 16, 20, 25)
_FALSE_DISCOVERY_RATE = 0.05


class Found(NamedTuple):
    """A group, as `HiddenGroup` describes it."""

    members: Integers
    features: Integers
    directions: Integers
    strength: float


class SearchData(NamedTuple):
    """The varying numeric genes, in up to 1,000 of the samples."""

    genes: Floats  # genes x samples searched, centred
    ranks: Floats  # their normal scores
    expressed: Expressed  # all the samples and genes
    searched: Integers  # the samples searched, in `expressed`
    columns: Integers  # of `genes` in `expressed`
    features: Integers  # of `genes` in the dataset
    hints: Booleans  # candidate splits, from k-means on all the samples


def search_data(dataset: Dataset, preparation: Preparation, seed: int, cache: Cache) -> SearchData:
    """Clean `dataset` for the search. With under four samples, no gene is left."""
    dataset, cleaned = cleaned_for(dataset, preparation, cache)
    expressed = expressed_for(dataset, cleaned, preparation)
    random, rows = np.random.default_rng(seed), expressed.rows
    searched: Integers = random_rows(len(rows), _MOST_SAMPLES, random)
    hints = np.empty((0, len(searched)), dtype=bool)
    if needs_a_sketch(len(rows), len(cleaned.columns)):
        searched, hints = _sketch_with_hints(expressed, seed)
    sample = expressed.adjusted.values(np.arange(len(cleaned.columns)), searched)
    # A gene that the factors explain entirely is left with rounding errors.
    effects = expressed.adjusted.effects
    noise = 1e-6 * np.sqrt(effects.variances) if effects else 0
    is_usable = np.fmax.reduce(sample) > np.fmin.reduce(sample) + noise
    is_usable &= ~np.isin(cleaned.columns, list(dataset.levels)) & (len(rows) >= _LEAST_SAMPLES)
    columns = np.flatnonzero(is_usable)
    imputation = check_choice("imputation", preparation.imputation, IMPUTATIONS)
    if np.isinf(sample).any():
        raise DataError("Some values are infinite. Remove them, or mark them as missing.")
    genes = impute(sample if is_usable.all() else sample[:, columns], imputation).T
    genes -= genes.mean(axis=1, keepdims=True)
    # Genes keep their relative spread. A table's columns have units of their own.
    variances = squares(genes)[:, np.newaxis]
    genes /= np.sqrt(variances.mean() if dataset.expression and len(genes) else variances)
    genes = np.ascontiguousarray(genes, np.float32)
    ranks = normal_scores(genes, random)
    return SearchData(genes, ranks, expressed, searched, columns, cleaned.columns[columns], hints)


def _sketch_with_hints(expressed: Expressed, seed: int) -> tuple[Integers, Booleans]:
    """Draw a sketch of the samples, with its k-means clusters as extra candidate splits.

    The sketch keeps enough members of a group of one in a hundred.
    """
    variable = np.argsort(-column_variances(expressed.measured.matrix), kind="stable")
    values = impute(expressed.adjusted.values(np.sort(variable[:_SKETCHED_GENES])), "minimum")
    points = Points(np.nan_to_num(values, copy=False, posinf=0, neginf=0))
    with reusing(Cache(), "sketch"):
        rows, scores = sketch_rows(points, _MOST_SAMPLES, seed), sketch_components(points)
    random = np.random.RandomState(seed)
    runs = (best_k_means(scores[rows], k, random) for k in _HINTED_COUNTS)
    return rows, np.vstack([labels == np.unique(labels)[:, np.newaxis] for labels in runs])


def expressed_for(dataset: Dataset, cleaned: Cleaned, preparation: Preparation) -> Expressed:
    """The values of the samples that a search under `preparation` covers."""
    rows = cleaned.rows
    if preparation.subset is not None:
        subset = check_positions("subset", preparation.subset, dataset.values.shape[0])
        rows = rows_within(dataset, cleaned, np.unique(subset))
    return Expressed.of(dataset, cleaned, preparation, rows)


def describe(data: SearchData, splits: Booleans, strengths: Floats) -> list[Found]:
    """Each split's members among all the samples, and its genes.

    Those are its best 50 that pass a false discovery rate of 5 %, and at least one.
    """
    n_genes, n_samples = data.genes.shape
    chosen, correlations = best_genes(standardised(splits), standardised(data.genes))
    unexplained = np.maximum(1 - correlations.astype(float) ** 2, 0)
    p_values = special.betainc((n_samples - 2) / 2, 0.5, unexplained)
    places = np.arange(chosen.shape[1]) + 1
    counts = np.where(p_values <= _FALSE_DISCOVERY_RATE * places / n_genes, places, 1).max(axis=1)
    found = []
    for at, (split, count) in enumerate(zip(splits, counts, strict=True)):
        genes, fits = chosen[at, :count], correlations[at, :count]
        members = data.expressed.rows[_extend_to_all_samples(data, split, genes, fits)]
        directions = np.where(fits > 0, 1, -1)
        found.append(Found(members, data.features[genes], directions, float(strengths[at])))
    return found


def in_rank_order(ascending: Floats, order: Integers) -> Floats:
    """Rearrange the sorted values `ascending` so that each row of `order` would sort its row."""
    rows = np.empty(order.shape, np.float32)
    np.put_along_axis(rows, order, ascending, axis=1)
    return rows


def _extend_to_all_samples(
    data: SearchData, split: Booleans, genes: Integers, fits: Floats
) -> Booleans:
    """Extend `split` to all samples, assigning unsearched ones by their score on its genes."""
    if len(data.searched) == len(data.expressed.rows):
        return split
    values = data.expressed.adjusted.values(data.columns[genes])
    scores = np.nan_to_num((values - np.nanmean(values, axis=0)) / np.nanstd(values, axis=0)) @ fits
    n_outside = (~split).sum()
    inside = scores > np.sort(scores[data.searched])[n_outside - 1 : n_outside + 1].mean()
    inside[data.searched] = split
    return inside


def normal_scores(genes: Floats, random: np.random.Generator) -> Floats:
    """Each gene with its values replaced by normal quantiles. Ties are broken at random."""
    n = genes.shape[1]
    jitter = random.random(genes.shape, dtype=np.float32) * np.float32(1e-3 / n**0.5)
    quantiles = standardised(special.ndtri((np.arange(n)[np.newaxis] + 0.5) / n))

    def scores(start: int, stop: int) -> Floats:
        return in_rank_order(
            quantiles, np.argsort(standardised(genes[start:stop]) + jitter[start:stop])
        )

    return np.vstack(run_blocks(scores, len(genes), cost=20 * n, max_blocks=8))
