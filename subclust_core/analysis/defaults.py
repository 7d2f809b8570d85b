"""Choose each method's default settings from the data. `recommend` returns the same choices."""

from dataclasses import replace
from functools import partial

from ..dataset import Dataset
from ..errors import check_seed
from ..geometry.points import Points
from ..geometry.sketch import LEAST_SKETCHED, LEAST_WIDE
from ..geometry.valleys import GAP_LEVEL
from ..methods.centroid.consensus_start import MOST_OBJECTS
from ..methods.parameters import SKETCH_SIZE, WEIGHTING
from ..methods.registry import METHODS, method_named
from ..methods.separation import is_adapted
from ..methods.spec import Arguments, Method
from ..preparation import Prepared, prepare
from ..preparation.pipeline import AUTOMATIC_STEPS, resolved
from ..runtime.cache import Cache, reusing
from ..runtime.progress import stage
from ..settings import Preparation, Settings
from . import thresholds
from .describing import ClusterEvidence, are_many, cluster_evidence, features_covary, is_wide
from .fitting import fit
from .verdict import gap_between


class Defaults:
    """The defaults for `dataset` under a `preparation`, whose automatic steps may be unresolved.

    Whatever it learns of the data is computed only when a default needs it, and kept in `cache`.
    """

    def __init__(self, dataset: Dataset, preparation: Preparation, seed: int, cache: Cache) -> None:
        self.dataset, self.preparation = dataset, preparation
        self.seed, self.cache = check_seed(seed), cache

    @classmethod
    def behind(cls, dataset: Dataset, settings: Settings, cache: Cache) -> "Defaults":
        """The defaults that led to complete `settings`, with automatic steps set back to "auto".

        A step counts as automatic if it has the value that "auto" gives for their method.
        """
        given = wanted = settings.preparation
        method = method_named(settings.method)
        for name in AUTOMATIC_STEPS:
            automatic = replace(given, **{name: "auto"})  # type: ignore[arg-type]
            if cls(dataset, automatic, settings.seed, cache).resolved(method) == wanted:
                given = automatic
        return cls(dataset, given, settings.seed, cache)

    def resolved(self, method: Method) -> Preparation:
        """The preparation for `method`. Samples are standardised only if features vary together."""
        given = self.preparation
        if given.standardise_samples == "auto" and not self._covary(method):
            given = replace(given, standardise_samples=False)
        return resolved(self.dataset, given, method, self.cache)

    def bare(self, method: Method) -> Settings:
        """Settings with no parameters, and with the preparation resolved for `method`."""
        return Settings(method.key, preparation=self.resolved(method), seed=self.seed)

    def prepared(self, method: Method) -> Prepared:
        """The matrix that `method` clusters."""
        return prepare(self.dataset, self.resolved(method), method, self.cache)

    @property
    def groups(self) -> ClusterEvidence:
        """The evidence for clusters, which is the same whichever method then finds them."""
        return cluster_evidence(
            self.prepared(_usual_method()), self.bare(_usual_method()), self.cache
        )

    @property
    def n_small_groups(self) -> int:
        """The number of small, tight groups in a background, which PCA would not show."""
        prepared = self.prepared(_usual_method())
        is_searched = len(prepared.values) <= thresholds.MOST_OBJECTS_FOR_SMALL_GROUPS
        if not (is_searched and is_wide(prepared)) or self._covary(_usual_method()):
            return 0
        method = _method_for_small_groups()
        prepared, settings = self.prepared(method), self._filled(self.bare(method))
        with stage(1, 1):
            labels = fit(prepared, settings, self.cache).estimator.labels_
            is_small = 0 < 2 * (labels >= 0).sum() <= len(labels)
            has_gap = is_small and gap_between(prepared, settings, labels, self.cache) <= GAP_LEVEL
        return int(labels.max()) + 1 if has_gap else 0

    @property
    def has_structure(self) -> bool:
        """Whether the data is worth dividing."""
        return self.groups.has_structure or self.n_small_groups > 0

    @property
    def n_clusters(self) -> int:
        """The number of clusters with the most evidence; 1 for one cloud or a pure gradient."""
        if count := self.n_small_groups:
            return count + 1
        can_tell = len(self.prepared(_usual_method()).values) >= thresholds.LEAST_FOR_VERDICT
        return 1 if can_tell and not self.has_structure else self.groups.evidence.ranked[0]

    @property
    def method(self) -> Method:
        """The method to use if the user names none."""
        for_many = next(each for each in METHODS.values() if each.tuning.is_for_many)
        may_be_many = len(self.dataset.object_names) >= thresholds.LEAST_CELLS_FOR_GRAPH
        if may_be_many and are_many(self.prepared(for_many)) and self._covary(for_many):
            return for_many
        return _method_for_small_groups() if self.n_small_groups else _usual_method()

    def complete(self, given: Settings) -> Settings:
        """`given`, with its preparation resolved and a value for every parameter of its method."""
        method = method_named(given.method)
        settings = replace(given, preparation=self.resolved(method))
        if method.defaults.keys() <= given.parameters.keys():
            return settings
        chosen = {**self._for_size(method), **self._count(method, given), **given.parameters}
        if self._is_adapted(method, chosen):
            prepared = self.prepared(method)
            with reusing(self.cache, prepared), stage(0.9, 1):
                data = Points(prepared.complete), partial(self._count_for, chosen), self.seed
                chosen = {**method.tuning.adapted(*data, chosen), **chosen}
        return self._filled(replace(settings, parameters=chosen))

    def _covary(self, method: Method) -> bool:
        described = method if method.tuning.is_for_many else _usual_method()
        prepared = prepare(self.dataset, self.preparation, described, self.cache)
        return features_covary(prepared, self.seed, self.cache)

    def _count_for(self, arguments: Arguments) -> int:
        return arguments.get("n_clusters") or self.n_clusters

    def _count(self, method: Method, given: Settings) -> Arguments:
        """The default `n_clusters` argument, or no argument if the method needs none."""
        is_given = given.parameters.keys() & {"n_clusters", "cut_height"}
        if is_given or "n_clusters" not in method.defaults or method.tuning.is_for_many:
            return {}
        with stage(0, 0.9, "Choosing the settings", final=True):
            count = self.n_clusters
        if method.tuning.finds_small_groups and (count == 1 or self.n_small_groups):
            return {}  # It picks the tight branches itself, and there may be none.
        return {"n_clusters": count}

    def _is_adapted(self, method: Method, chosen: Arguments) -> bool:
        """Whether to use the adapted form, for groups that differ in many features' means."""
        if WEIGHTING.name in chosen:
            return is_adapted(chosen)
        prepared = self.prepared(method)
        if prepared.levels or not is_wide(prepared) or chosen.get("n_clusters") == 1:
            return False
        if any(chosen.get(name) not in (None, usual) for name, usual in method.paper_only.items()):
            return False
        if self._covary(method):
            return True
        with stage(0, 0.9, "Choosing the settings", final=True):
            groups = self.groups
        return groups.has_structure and not (groups.differ_in_spread or self.n_small_groups)

    def _for_size(self, method: Method) -> Arguments:
        """The arguments for large data, if `method` would otherwise take minutes or gigabytes."""
        n_objects, n_features = self.prepared(method).values.shape
        has_many = n_features >= LEAST_WIDE
        is_slow = method.compares_all_pairs or (has_many and SKETCH_SIZE.name in method.defaults)
        is_large = n_objects > LEAST_SKETCHED and is_slow
        return method.for_large_data(MOST_OBJECTS, has_many) if is_large else {}

    def _filled(self, settings: Settings) -> Settings:
        """`settings`, with the method's plain default for each parameter that it lacks."""
        method, parameters = method_named(settings.method), dict(settings.parameters)
        for each in method.parameters:
            if each.name not in parameters and each.from_data:
                prepared = self.prepared(method)
                choose = partial(each.from_data, prepared.complete)
                parameters[each.name] = self.cache.get((prepared, each.from_data), choose)
            parameters.setdefault(each.name, each.default)
        return replace(settings, parameters=parameters)


def with_defaults(dataset: Dataset, settings: Settings, cache: Cache) -> Settings:
    """`settings`, with defaults for `dataset` in place of anything that was not given."""
    return Defaults(dataset, settings.preparation, settings.seed, cache).complete(settings)


def _usual_method() -> Method:
    return method_named(Settings.method)


def _method_for_small_groups() -> Method:
    return next(each for each in METHODS.values() if each.tuning.finds_small_groups)
