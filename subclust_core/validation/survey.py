"""What a dataset is like, whichever method is to cluster it: the first half of `recommend`."""

from dataclasses import dataclass, replace

from ..analysis import analyse, prepared_for
from ..arrays import Integers
from ..dataset import Dataset
from ..errors import DataError
from ..methods.centroid.consensus_start import LEAST_WIDE, Views, consensus_of, views_for
from ..methods.centroid.points import Points
from ..methods.registry import METHODS
from ..preparation import Prepared
from ..runtime.cache import Cache, reusing
from ..runtime.progress import stage
from ..settings import Preparation, Settings
from . import screening
from .cluster_count import CountEvidence, count_evidence

# Noise and small planted groups stay under 1.3, and expression data has 1.9 or more.
_LEAST_COVARIATION = 1.5
# Shared among up to three tests.
_SIGNIFICANCE_LEVEL = 0.02
_MOST_CELLS = 10_000_000
_MOST_OBJECTS_FOR_SMALL_GROUPS = 500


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


def survey(dataset: Dataset, preparation: Preparation | None, seed: int, cache: Cache) -> Survey:
    """Look at `dataset` under `preparation`, or under those that suit it."""
    with stage(0, 0.2):
        usual = preparation or _usual_preparation(dataset)
        plain = prepared_for(dataset, Settings(preparation=usual), cache)
        n_objects, n_features = plain.complete.shape
        testable = n_objects >= screening.LEAST_OBJECTS
        adapted, prepared = None, plain
        if testable and n_features >= LEAST_WIDE:
            adapted, prepared = _adapted(dataset, preparation, usual, cache)
    covarying = (
        bool(adapted) and screening.covariation(prepared.complete, seed) > _LEAST_COVARIATION
    )
    with stage(0.2, 0.35):
        apart = testable and screening.centres_p_value(plain.complete, seed) <= _SIGNIFICANCE_LEVEL
    small_groups, spread = None, False
    if not covarying:
        with stage(0.35, 0.45):
            small_groups = _small_groups(dataset, usual, seed, cache) if adapted else None
        if testable and not apart:
            with stage(0.45, 0.6):
                spread = screening.spreads_p_value(plain.complete, seed) <= _SIGNIFICANCE_LEVEL
        adapted, prepared = adapted if apart else None, plain
    with stage(0.6, 1), reusing(cache, (prepared, screening.spreads) if spread else prepared):
        values = screening.spreads(plain.complete) if spread else prepared.complete
        views = views_for(Points(values), 2, seed)
        evidence = count_evidence(views, seed)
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
        if len(prepared_for(dataset, settings, cache).values) > _MOST_OBJECTS_FOR_SMALL_GROUPS:
            return None
        result = analyse(dataset, settings, cache=cache)
        if result.n_clusters and 2 * result.sizes.sum() <= len(result.labels):
            return method.key, result.n_clusters
    return None
