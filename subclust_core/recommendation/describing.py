"""Step 1: describe the data. How to prepare it, whether it has groups, and how many."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..analysis.fitting import build
from ..analysis.running import analyse, prepared_for
from ..arrays import Integers
from ..dataset import Dataset
from ..errors import DataError
from ..geometry.points import Points
from ..geometry.sampling import needs_a_sketch
from ..geometry.sketch import LEAST_WIDE
from ..methods.centroid.consensus_start import MOST_OBJECTS, Views, consensus_of, views_for
from ..methods.registry import METHODS
from ..preparation import Prepared
from ..runtime.cache import Cache, reusing
from ..runtime.progress import stage
from ..settings import Preparation, Settings
from . import screening, thresholds
from .cluster_count import CountEvidence, count_evidence


@dataclass(frozen=True, eq=False)
class Description:
    """A dataset's suitable preparations, and the evidence for its clusters."""

    dataset: Dataset
    seed: int
    usual: Preparation
    """The preparation to use with a method's own defaults."""
    adapted: Preparation | None
    """The preparation to use with signature weights. None if the features are few, or nothing
    suggests that groups differ in their means."""
    covarying: bool
    """Whether many features vary together, as genes do."""
    prepared: Prepared
    """The matrix that was described."""
    views: Views | None
    """None if the clusters were not counted, since a graph will find them."""
    evidence: CountEvidence
    has_structure: bool
    """Whether the data is clearly unlike one Gaussian cloud."""
    small_groups: tuple[str, int] | None
    """The key of a method that found small tight groups, and their number; otherwise None."""

    @property
    def n_objects(self) -> int:
        """How many objects there are to cluster."""
        return len(self.prepared.values)

    @property
    def is_small(self) -> bool:
        """Whether trial fits are quick, and the consensus covers every object."""
        return self.n_objects <= MOST_OBJECTS

    @property
    def best_count(self) -> int:
        """The number of clusters to ask for; 1 if the data looks like one cloud."""
        if self.small_groups:
            return self.small_groups[1] + 1
        is_one_cloud = not self.has_structure and self.n_objects >= thresholds.LEAST_FOR_VERDICT
        return 1 if is_one_cloud else self.evidence.ranked[0]

    def consensus(self, n_clusters: int) -> Integers:
        """The consensus labels of the objects `views.rows`."""
        assert self.views
        return consensus_of(self.views, n_clusters, self.seed).labels


def describe(
    dataset: Dataset,
    preparation: Preparation | None,
    adjust_for: tuple[str, ...],
    seed: int,
    cache: Cache,
    *,
    may_use_graph: bool = False,
) -> Description:
    """Test `dataset` for clusters under `preparation`, or a default one with `adjust_for`.

    If it `may_use_graph` and the data suits one, the clusters are neither tested nor counted. That
    is most of the work, and a graph finds their number itself.
    """
    with stage(0, 0.2):
        usual = preparation or replace(_usual_preparation(dataset), adjust_for=adjust_for)
        # Of many objects, the plain matrix is made only if it is to be clustered.
        is_large = needs_a_sketch(*dataset.values.shape)
        as_usual = partial(prepared_for, dataset, Settings(preparation=usual), cache)
        for_graph = may_use_graph and _are_many(dataset.nouns[0], len(dataset.object_names))
        most = max(
            x.tuning.most_features
            for x in METHODS.values()
            if x.tuning.is_for_many or not for_graph
        )
        adapt = partial(_adapted, dataset, preparation, usual, most, cache)
        prepared = adapt()[1] if is_large or for_graph else as_usual()
        n_objects, n_features = prepared.complete.shape
        is_testable, adapted = n_objects >= thresholds.LEAST_FOR_TESTS, None
        if is_testable and n_features >= LEAST_WIDE:
            adapted, prepared = adapt()
    sample_of = partial(screening.sample_of, seed=seed)
    covarying = (
        bool(adapted) and screening.covariation(sample_of(prepared)) > thresholds.LEAST_COVARIATION
    )
    if may_use_graph and covarying and are_many(prepared):
        uncounted = None, CountEvidence((2,), (0.0,)), True, None
        return Description(dataset, seed, usual, adapted, covarying, prepared, *uncounted)
    if for_graph:  # The other methods take more genes.
        return describe(dataset, preparation, adjust_for, seed, cache)
    with stage(0.2, 0.35):
        is_plain = not (is_large and covarying and adapted != usual)
        sample = sample_of(as_usual()) if is_plain else sample_of(prepared, unscaled=True)
        centres_differ = is_testable and screening.centres_differ(sample, seed)
    if not covarying:
        adapted, prepared = adapted if centres_differ else None, as_usual()
    with stage(0.35, 0.95 if covarying else 0.55), reusing(cache, prepared):
        views = views_for(Points(prepared.complete), 2, seed)
        evidence = count_evidence(views, seed)
    found = Description(
        dataset, seed, usual, adapted, covarying, prepared, views, evidence, centres_differ, None
    )
    if covarying or not is_testable:
        return found
    with stage(0.55, 0.9):
        found = _with_spreads(found, sample, cache)
    if n_features >= LEAST_WIDE and n_objects <= thresholds.MOST_OBJECTS_FOR_SMALL_GROUPS:
        with stage(0.9, 1):
            if small_groups := _small_groups(dataset, usual, seed, cache):
                return replace(found, has_structure=True, small_groups=small_groups)
    return found


def are_many(prepared: Prepared) -> bool:
    """Whether there are enough samples or cells for a neighbour graph to beat their centres."""
    n_objects, n_features = prepared.complete.shape
    is_wide = n_features >= LEAST_WIDE
    return prepared.of_samples and is_wide and _are_many(prepared.objects.noun, n_objects)


def _are_many(noun: str, count: int) -> bool:
    least = thresholds.LEAST_CELLS_FOR_GRAPH if noun == "cells" else thresholds.LEAST_FOR_GRAPH
    return count >= least


def _with_spreads(found: Description, sample: screening.Sample, cache: Cache) -> Description:
    """Update `found` if there are clusters that differ in spread rather than in their centres."""
    with stage(0, 0.4):
        if not screening.spreads_differ(sample, found.seed):
            return found
    with stage(0.4, 1), reusing(cache, (found.prepared, screening.spreads)):
        views = views_for(Points(screening.spreads(found.prepared.complete)), 2, found.seed)
        evidence = count_evidence(views, found.seed)
    to_beat = thresholds.SPREADS_MUST_WIN_BY * max(found.evidence.scores)
    if found.has_structure and max(evidence.scores) <= to_beat:
        return found
    return replace(found, views=views, evidence=evidence, has_structure=True)


def _usual_preparation(dataset: Dataset) -> Preparation:
    """The default preparation. A table keeps all its features, whose variances do not compare."""
    n_objects, n_features = dataset.values.shape
    keeps_all = not dataset.expression and n_objects * n_features <= thresholds.MOST_VALUES
    return Preparation(n_features=None) if keeps_all else Preparation()


def _adapted(
    dataset: Dataset, given: Preparation | None, usual: Preparation, most: int, cache: Cache
) -> tuple[Preparation, Prepared]:
    """For expression data: standardised samples on up to `most` genes, and their matrix."""
    if given is None and dataset.expression and not dataset.levels:
        affordable = thresholds.MOST_VALUES // dataset.values.shape[0] // 1000 * 1000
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
    """Return the key of a method that finds small tight groups and their number, or None.

    Such groups do not show in the principal components.
    """
    for method in (each for each in METHODS.values() if each.tuning.finds_small_groups):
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
            for _ in range(thresholds.SMALL_GROUP_SHUFFLES)
        )
        with stage(1, 1):
            if all(estimator.fit(values).labels_.max() < 0 for values in shuffled):
                return method.key, result.n_clusters
    return None
