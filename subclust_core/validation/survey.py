"""What a dataset is like, whichever method is to cluster it: the first half of `recommend`."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..analysis import analyse, prepared_for
from ..arrays import Integers
from ..dataset import Dataset
from ..errors import DataError
from ..methods.centroid.consensus_start import Views, consensus_of, is_sketched, views_for
from ..methods.centroid.points import Points
from ..methods.centroid.sketch import LEAST_WIDE
from ..methods.fitting import build
from ..methods.registry import METHODS
from ..preparation import Prepared
from ..runtime.cache import Cache, reusing
from ..runtime.progress import stage
from ..settings import Preparation, Settings
from . import screening
from .cluster_count import CountEvidence, count_evidence

# Noise and small planted groups stay under 1.3, and expression data has 1.9 or more.
_LEAST_COVARIATION = 1.5
# Where centres differ too, spreads decide k only if they give clusters this much clearer.
_CLEARLY_BETTER = 1.5
_MOST_CELLS = 10_000_000
_MOST_OBJECTS_FOR_SMALL_GROUPS = 500
_SHUFFLES = 9


@dataclass(frozen=True, eq=False)
class Survey:
    """The findings of `survey`."""

    usual: Preparation
    """The preparation for a method's own defaults."""
    adapted: Preparation | None
    """That for signatures. None if features are few, or nothing suggests shifts in their means."""
    covarying: bool
    """Whether many features vary together, as genes do."""
    prepared: Prepared
    views: Views
    evidence: CountEvidence
    has_structure: bool
    small_groups: tuple[str, int] | None
    """A method that found tight groups in a background, and how many."""

    def reference(self, n_clusters: int, seed: int) -> Integers:
        """The consensus labels of the objects `views.rows`."""
        return consensus_of(self.views, n_clusters, seed).labels


def survey(
    dataset: Dataset,
    preparation: Preparation | None,
    adjust_for: tuple[str, ...],
    seed: int,
    cache: Cache,
) -> Survey:
    """Look at `dataset` under `preparation`, or under those that suit it less `adjust_for`."""
    with stage(0, 0.2):
        usual = preparation or replace(_usual_preparation(dataset), adjust_for=adjust_for)
        # Of many objects, the plain matrix is made only if it is to be clustered.
        is_large = is_sketched(*dataset.values.shape)
        as_usual = partial(prepared_for, dataset, Settings(preparation=usual), cache)
        prepared = _adapted(dataset, preparation, usual, cache)[1] if is_large else as_usual()
        n_objects, n_features = prepared.complete.shape
        testable, adapted = n_objects >= screening.LEAST_OBJECTS, None
        if testable and n_features >= LEAST_WIDE:
            adapted, prepared = _adapted(dataset, preparation, usual, cache)
    sample_of = partial(screening.sample_of, seed=seed)
    covarying = bool(adapted) and screening.covariation(sample_of(prepared)) > _LEAST_COVARIATION
    with stage(0.2, 0.35):
        is_plain = not (is_large and covarying and adapted != usual)
        sample = sample_of(as_usual()) if is_plain else sample_of(prepared, unscaled=True)
        apart = testable and screening.centres_differ(sample, seed)
    if not covarying:
        adapted, prepared = adapted if apart else None, as_usual()
    with stage(0.35, 0.95 if covarying else 0.55), reusing(cache, prepared):
        views = views_for(Points(prepared.complete), 2, seed)
        evidence = count_evidence(views, seed)
    small_groups, spread = None, False
    if testable and not covarying:
        with stage(0.55, 0.7):
            spread = screening.spreads_differ(sample, seed)
        if spread:
            with stage(0.7, 0.9), reusing(cache, (prepared, screening.spreads)):
                of_spreads = views_for(Points(screening.spreads(prepared.complete)), 2, seed)
                rival = count_evidence(of_spreads, seed)
            if not apart or max(rival.scores) > _CLEARLY_BETTER * max(evidence.scores):
                views, evidence = of_spreads, rival
        if n_features >= LEAST_WIDE and n_objects <= _MOST_OBJECTS_FOR_SMALL_GROUPS:
            with stage(0.9, 1):
                small_groups = _small_groups(dataset, usual, seed, cache)
    found = apart or spread or small_groups is not None
    return Survey(usual, adapted, covarying, prepared, views, evidence, found, small_groups)


def _usual_preparation(dataset: Dataset) -> Preparation:
    """Features in units of their own cannot be ranked by variance, so a table keeps them all."""
    n_objects, n_features = dataset.values.shape
    keeps_all = not dataset.expression and n_objects * n_features <= _MOST_CELLS
    return Preparation(n_features=None) if keeps_all else Preparation()


def _adapted(
    dataset: Dataset, given: Preparation | None, usual: Preparation, cache: Cache
) -> tuple[Preparation, Prepared]:
    """For expression data: standardised samples, and more genes where the samples are few."""
    if given is None and dataset.expression and not dataset.levels:
        affordable = _MOST_CELLS // dataset.values.shape[0] // 1000 * 1000
        most = max(method.most_features for method in METHODS.values())
        adapted = replace(
            usual, n_features=min(most, max(1000, affordable)), standardise_samples=True
        )
        try:
            return adapted, prepared_for(dataset, Settings(preparation=adapted), cache)
        except DataError:  # The samples differ only in their mean and spread.
            pass
    return usual, prepared_for(dataset, Settings(preparation=usual), cache)


def _small_groups(
    dataset: Dataset, preparation: Preparation, seed: int, cache: Cache
) -> tuple[str, int] | None:
    """A group on a few features moves no principal component, so a method must look for it."""
    for method in (each for each in METHODS.values() if each.finds_small_groups):
        settings = Settings(method.key, preparation=preparation, seed=seed)
        with stage(0, 1):
            result = analyse(dataset, settings, cache=cache)
        if not 0 < 2 * result.sizes.sum() <= len(result.labels):
            continue
        # Among few objects, noise has tight groups too.
        random, estimator = np.random.default_rng(seed), build(result.prepared, result.settings)
        prepared = result.prepared
        shuffled = (
            prepared.adjusted_anew(random.permuted(prepared.values, axis=0))
            for _ in range(_SHUFFLES)
        )
        with stage(1, 1):
            if all(estimator.fit(values).labels_.max() < 0 for values in shuffled):
                return method.key, result.n_clusters
    return None
