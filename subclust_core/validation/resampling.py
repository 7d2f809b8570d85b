"""Cluster stability and feature selection frequency under subsampling."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from .. import scikit_learn
from ..analysis.fitting import build, fit_to, memory_for
from ..arrays import Floats, Integers, evenly_spaced, random_rows
from ..biology.differences import DIRECTIONS, RANKINGS, Differences, feature_scores, ranked
from ..errors import RefusalError, check_integer
from ..preparation.expressed import Moments
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.jobs import run_each

_SHARE = 0.8
_LEAST_DONORS = 4
# A factor with at most this many samples per level is a paired design, whatever its title.
_MOST_PER_BLOCK = 4

TOP = 25
"""A feature counts as selected if it ranks in this many, or in the top quarter if fewer."""
_MOST_IN_MATRIX = 1000
_SHUFFLES, _WHOLE_DONORS = 5, 0.8


class Refit(NamedTuple):
    """What the method found on the objects `rows` alone."""

    rows: Integers
    labels: Integers
    weights: Floats


def pairing_of(result: Result) -> pd.Series | None:
    """The donor, pair or other small block of each sample, if such a factor was set aside."""
    prepared = result.prepared
    for factor in prepared.expressed.design.factors if prepared.of_samples else ():
        column = prepared.objects.columns[factor.title]
        are_small = len(column.values) <= _MOST_PER_BLOCK * len(factor.levels)
        if (are_small or column.role.value == "donor") and _are_shared(column.values):
            return column.values
    return None


def resampled_donors(result: Result) -> pd.Series | None:
    """Each sample's donor, if resamples keep a donor's samples together.

    With the donor set aside, a sample that has lost its partner has nothing left to cluster on.
    """
    if (pairing := pairing_of(result)) is not None:
        return pairing
    donors = result.prepared.objects.columns.donors
    return donors if donors is not None and _are_shared(donors) else None


def _are_shared(donors: pd.Series) -> bool:
    return bool(_LEAST_DONORS <= donors.nunique() < donors.count())


def describe_left_out(result: Result) -> str:
    """What a resample lacks, in words: "a fifth of the samples"."""
    donors = resampled_donors(result)
    noun = result.prepared.objects.noun if donors is None else f"donors (by “{donors.name}”)"
    return f"a fifth of the {noun}"


def _sample_by_donor(donors: pd.Series, random: np.random.Generator) -> Integers:
    """The rows of four fifths of the donors. A sample without a donor counts as its own donor."""
    codes = pd.factorize(donors)[0]
    codes[codes < 0] = codes.max() + 1 + np.arange(np.sum(codes < 0))
    kept = random.permutation(codes.max() + 1)[: round(_SHARE * (codes.max() + 1))]
    return np.flatnonzero(np.isin(codes, kept))


def refit_on_subsample(result: Result, draw: int) -> Refit:
    """Refit on four fifths of the objects or their donors. `draw` seeds the subsample."""
    estimator = build(result.prepared, result.settings)
    given = estimator.get_params()
    n_objects = len(result.labels)
    least = max(given.get("n_clusters") or 2, (given.get("n_neighbors") or 0) + 1)
    if (size := max(round(_SHARE * n_objects), least)) >= n_objects:
        raise RefusalError(
            f"{n_objects} objects are too few to leave any out under these settings. Ask for fewer "
            "clusters or neighbours."
        )
    random = np.random.default_rng([result.settings.seed, draw])
    rows: Integers = random_rows(n_objects, size, random)
    if (donors := resampled_donors(result)) is not None:
        whole = _sample_by_donor(donors, random)
        rows = whole if len(whole) >= least else rows
    if "random_state" in given:
        estimator.set_params(random_state=int(random.integers(2**31)))
    if np.shape(given.get("init")) == (n_objects,):
        estimator.set_params(init=np.asarray(given["init"])[rows])
    with memory_for(result.prepared, result.settings):
        values = result.prepared.adjusted_anew(result.prepared.values[rows], rows)
        fit_to(estimator, values, result.prepared.design[rows])
    return Refit(rows, estimator.labels_, estimator.weights_)


@dataclass(frozen=True, eq=False)
class Stability:
    """The result of `stability`.

    Attributes
    ----------
    clusters : ndarray of shape (n_clusters,)
        The mean Jaccard overlap of each cluster with its best match in a resample. Above 0.75 is
        stable, and under 0.5 the cluster has dissolved. Where pairs were set aside, it is scaled so
        that the overlap which they give by chance is 0.
    confidence : ndarray of shape (n_objects,)
        The share of resamples in which each object stayed with its cluster, or stayed noise. NaN
        for one that was never drawn.
    consensus : ndarray of shape (n_shown, n_shown)
        How often two objects were in one cluster, of the times that both were drawn.
    consensus_objects : ndarray of shape (n_shown,)
        The objects in `consensus`, ordered by cluster and confidence: all, up to 1,000.
    on_top : dict
        Maps each ranking of `gene_table` to an array of shape (n_clusters, n_features): the share
        of resamples in which the feature was among the cluster's top 25 (or its top quarter, with
        under 100 features). This is the selection frequency.
    on_top_of_all : dict
        Selection frequency for "raised" and "lowered" among all the expressed genes, as
        `gene_table` lists them with `all_genes`. Empty where genes were clustered.
    verdicts : list of str
        For each cluster, "stable" (0.75 or more), "doubtful" or "dissolves" (under 0.5).
    """

    clusters: Floats
    confidence: Floats
    consensus: Floats
    consensus_objects: Integers
    on_top: Mapping[str, Floats]
    on_top_of_all: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def verdicts(self) -> list[str]:
        """For each cluster, "stable", "doubtful" or "dissolves"."""
        limits = [self.clusters >= 0.75, self.clusters >= 0.5]
        return list(map(str, np.select(limits, ["stable", "doubtful"], "dissolves")))


def stability(result: Result, *, n_resamples: int = 30) -> Stability:
    """Recluster random 80 % subsamples of the objects, and compare each with `result`.

    Samples that share a donor, or a pair that was set aside, are kept or left out together.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    n_resamples : int, default=30
        The number of subsamples. The method is fitted again to each, on the features that `result`
        used.

    Returns
    -------
    Stability
        How reliably each cluster, each object's label and each top feature recurs.

    Examples
    --------
    >>> from subclust_core import Dataset, Settings, analyse, stability
    >>> from subclust_core.simulations.planted import marked_clusters
    >>> result = analyse(Dataset(marked_clusters()[0]), Settings("lac", {"n_clusters": 3}))
    >>> stability(result, n_resamples=5).verdicts
    ['stable', 'stable', 'stable']
    """
    draws = range(check_integer("n_resamples", n_resamples, 1))
    n_objects, cache = len(result.labels), Cache()
    overlaps = np.full((len(draws), result.n_clusters), np.nan)
    stayed, drawn = np.zeros(n_objects), np.zeros(n_objects)
    on_top: dict[str, Floats] = {ranking: np.zeros(result.weights.shape) for ranking in RANKINGS}
    shape = result.n_clusters, len(result.prepared.cleaned.columns)
    of_all = {ranking: np.zeros(shape) for ranking in DIRECTIONS if result.prepared.of_samples}
    refits = run_each(refit_on_subsample, result, draws, "Resample")
    for draw, refit in enumerate(refits):
        labels = result.labels[refit.rows]
        drawn[refit.rows] += 1
        stayed[refit.rows] += (labels < 0) & (refit.labels < 0)
        differences = _differences(result, refit) if of_all else {}
        for cluster, (match, overlap) in _matches(labels, refit.labels).items():
            overlaps[draw, cluster] = overlap
            if overlap:
                members = refit.labels == match
                # A cluster that was swallowed by a larger one has not kept its members.
                stayed[refit.rows] += (labels == cluster) & members & (overlap > 1 / 3)
                ranks = feature_scores(
                    result.prepared, refit.rows[members], refit.weights[match], cache
                )
                for ranking, counts in on_top.items():
                    counts[cluster, ranked(ranks, ranking)[: top_count(counts.shape[1])]] += 1
                for ranking, counts in of_all.items():
                    counts[cluster, differences[match].ranked(ranking)[: top_count(shape[1])]] += 1
    times = np.maximum((~np.isnan(overlaps)).sum(axis=0), 1)
    confidence = np.divide(stayed, drawn, out=np.full(n_objects, np.nan), where=drawn > 0)
    # Noise last, and within each cluster the surest first.
    order = np.lexsort((-confidence, np.where(result.labels < 0, result.n_clusters, result.labels)))
    shown = order[evenly_spaced(n_objects, _MOST_IN_MATRIX)]
    scores, by_chance = np.nansum(overlaps, axis=0) / times, _overlaps_by_pairing(result, refits)
    return Stability(
        np.clip((scores - by_chance) / (1 - by_chance), 0, 1),
        confidence,
        _consensus(refits, shown, n_objects),
        shown,
        {ranking: counts / times[:, np.newaxis] for ranking, counts in on_top.items()},
        {ranking: counts / times[:, np.newaxis] for ranking, counts in of_all.items()},
    )


def _overlaps_by_pairing(result: Result, refits: list[Refit]) -> Floats:
    """Each cluster's overlap if labels are shuffled within pairs that were set aside; else 0.

    Removing a pair's mean leaves mirror images, which fall into opposite clusters even in noise.
    """
    if (pairing := pairing_of(result)) is None:
        return np.zeros(result.n_clusters)
    codes, random = pd.factorize(pairing)[0], np.random.default_rng(result.settings.seed)
    totals, times = np.zeros((2, result.n_clusters))
    for refit in refits * _SHUFFLES:
        pairs, shuffled = codes[refit.rows], np.empty_like(refit.labels)
        shuffled[np.argsort(pairs)] = refit.labels[np.lexsort((random.random(len(pairs)), pairs))]
        for cluster, (_, overlap) in _matches(result.labels[refit.rows], shuffled).items():
            totals[cluster] += overlap
            times[cluster] += 1
    # A cluster of whole donors is unchanged by the shuffle, so it needs no correction.
    return np.where(totals < _WHOLE_DONORS * times, totals / np.maximum(times, 1), 0)


def _differences(result: Result, refit: Refit) -> dict[int, Differences]:
    """Each of a resample's clusters against the rest of that resample, on all expressed genes."""
    groups = {int(x): refit.rows[refit.labels == x] for x in np.unique(refit.labels)}
    moments = {
        label: result.prepared.expressed.adjusted.moments(rows) for label, rows in groups.items()
    }
    whole = Moments(*np.sum(list(moments.values()), axis=0))
    same_units = bool(result.dataset.expression)
    return {
        label: Differences(
            moments[label],
            whole.without(moments[label]),
            len(rows),
            len(refit.rows) - len(rows),
            same_units,
        )
        for label, rows in groups.items()
    }


def top_count(n_features: int) -> int:
    """How many top-ranked features count as selected, for the selection frequency."""
    return min(TOP, max(1, n_features // 4))


def _matches(labels: Integers, found: Integers) -> dict[int, tuple[int, float]]:
    """For each cluster in `labels`, the one in `found` that overlaps it most, and by how much."""
    table = scikit_learn.metrics.cluster.contingency_matrix(labels, found)
    ours = np.unique(labels)
    theirs = np.unique(found)
    jaccard = table / (table.sum(axis=1, keepdims=True) + table.sum(axis=0) - table) * (theirs >= 0)
    return {
        int(label): (int(theirs[row.argmax()]), float(row.max()))
        for label, row in zip(ours, jaccard, strict=True)
        if label >= 0
    }


def _consensus(refits: list[Refit], objects: Integers, n_objects: int) -> Floats:
    together, drawn = np.zeros((2, len(objects), len(objects)))
    for refit in refits:
        labels = np.full(n_objects, -2)
        labels[refit.rows] = refit.labels
        labels = labels[objects]
        together += (labels[:, np.newaxis] == labels) & (labels >= 0)
        drawn += (labels[:, np.newaxis] > -2) & (labels > -2)
    return together / np.maximum(drawn, 1)
