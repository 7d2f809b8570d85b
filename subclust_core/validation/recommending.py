"""Choose the settings of an analysis from the data alone."""

from dataclasses import dataclass, replace
from itertools import accumulate

from ..analysis import analyse, prepared_for, with_defaults
from ..biology.classes import adjusted_rand
from ..dataset import Dataset
from ..errors import check_integer, check_seed
from ..methods.centroid.consensus_start import MOST_OBJECTS, is_sketched
from ..methods.centroid.points import Points
from ..methods.centroid.restarts import evidence
from ..methods.centroid.sketch import LEAST_OBJECTS, LEAST_WIDE
from ..methods.checks import check_cluster_count
from ..methods.parameters import SIGNATURE_SIZE, SKETCH_SIZE
from ..methods.registry import method_named
from ..methods.spec import Arguments, Method
from ..preparation import Prepared
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.progress import stage
from ..settings import Preparation, Settings
from ..wording import counted
from .cluster_count import MEASURE
from .survey import Survey, survey

_MOST_SIGNATURE_SIZE = 100
_MOST_SIGNATURE_SHARE = 0.09
# With fewer objects the test for clusters misses even clear ones, so its silence says nothing.
LEAST_FOR_VERDICT = 15
_MOST_RUNNERS_UP = 3
_RUNNER_UP_SHARE = 0.6
# A trial that agrees this well with the consensus ends the search.
_CLOSE_ENOUGH = 0.95
_SAME_CLUSTERS, _CLEARLY_MORE = 0.99, 1.2
# By the method's own estimate, not the clock, so that every machine makes the same choice.
_TRIAL_SECONDS = 4


@dataclass(frozen=True)
class Recommendation:
    """Recommended settings, and the evidence for them.

    Attributes
    ----------
    settings : Settings
    summary : str
        One line on what was chosen.
    k_values, k_scores : tuple
        The numbers of clusters that were tried, and the score of each. Higher is better.
    k_measure : str
        The name of that score.
    runners_up : tuple of int
        Other good numbers of clusters, best first.
    has_structure : bool
        Whether the data is clearly unlike one Gaussian cloud.
    best_k : int
        The number of clusters that is recommended, whatever was asked for. 1 for one cloud.
    """

    settings: Settings
    summary: str
    k_values: tuple[int, ...]
    k_scores: tuple[float, ...]
    k_measure: str
    runners_up: tuple[int, ...]
    has_structure: bool
    best_k: int = 0

    @property
    def remark_on_k(self) -> str:
        """A sentence to append if the user's own number of clusters is not the recommended one."""
        count = self.settings.parameters.get("n_clusters")
        is_own = count and count != self.best_k
        return f" You chose that number; the evidence favours {self.best_k}." if is_own else ""

    @property
    def headline(self) -> str:
        """The summary, under words that do not pass a k of the user's off as recommended."""
        return (
            self.summary + self.remark_on_k if self.remark_on_k else f"Recommended: {self.summary}"
        )


def recommend(
    dataset: Dataset,
    method: str | None = None,
    n_clusters: int | None = None,
    seed: int = 0,
    *,
    adjust_for: tuple[str, ...] = (),
) -> Settings:
    """Settings for `analyse`, chosen from the values alone: preparation, method, k and focus.

    Every parameter is spelt out, so saved settings give the same result when this choice improves.
    Where the data looks like one cloud, a method that takes k is asked for one cluster, and its
    result warns that there may be no groups.

    Parameters
    ----------
    dataset : Dataset
    method : {"lac", "wbpa", "cosa", "wams", "ric", "fpc"}, optional
        By default LAC, or COSA where it finds a small group in a background.
    n_clusters : int, optional
        By default it is chosen too. WAMS and RIC find their own, and are only steered towards it.
    seed : int
    adjust_for : tuple of str
        Annotations to set aside before anything is chosen, as in `Preparation`.

    Raises
    ------
    ValueError
        If the data cannot be clustered as asked. The message says what to change.
    """
    return recommendation(dataset, method, n_clusters, seed, adjust_for=adjust_for).settings


def recommendation(
    dataset: Dataset,
    method: str | None = None,
    n_clusters: int | None = None,
    seed: int = 0,
    *,
    preparation: Preparation | None = None,
    adjust_for: tuple[str, ...] = (),
    cache: Cache | None = None,
) -> Recommendation:
    """`recommend`, with its reasons. A given `preparation` is kept, and only the rest chosen."""
    cache, seed = cache or Cache(), check_seed(seed)
    named = None if method is None else method_named(method)
    if n_clusters is not None:
        n_clusters = check_integer("n_clusters", n_clusters, 1)
    with stage(0, 0.7, "Choosing the settings", final=True):
        given = preparation, Preparation(adjust_for=adjust_for).adjust_for, seed
        found = cache.get((dataset, survey, *given), lambda: survey(dataset, *given, cache))
    chosen = named or method_named(found.small_groups[0] if found.small_groups else Settings.method)
    count = check_cluster_count(n_clusters or _count(found), len(found.prepared.values))
    choice = _Choice(dataset, found, chosen, count, n_clusters is not None, seed, cache)
    with stage(0.7, 1, "Choosing the settings", final=True):
        settings = choice.settings(keeps_preparation=preparation is not None)
        prepared = prepared_for(dataset, settings, cache)
        settings = with_defaults(settings, prepared, cache)[0]
    counts, scores = found.evidence
    good = [k for k in found.evidence.ranked if scores[k - 2] > _RUNNER_UP_SHARE * max(scores)]
    runners_up = [k for k in good if k != count][:_MOST_RUNNERS_UP]
    runners_up = runners_up or [k for k in found.evidence.ranked if k != count][:1]
    summary = choice.summary(settings, prepared)
    return Recommendation(
        settings,
        summary,
        counts,
        scores,
        MEASURE,
        tuple(runners_up),
        found.has_structure,
        _count(found),
    )


def _count(found: Survey) -> int:
    if found.small_groups:
        return found.small_groups[1] + 1
    is_one_cloud = not found.has_structure and len(found.prepared.values) >= LEAST_FOR_VERDICT
    return 1 if is_one_cloud else found.evidence.ranked[0]


@dataclass(frozen=True)
class _Choice:
    """The choice of one method's parameters, for `count` clusters."""

    dataset: Dataset
    found: Survey
    method: Method
    count: int
    told: bool
    seed: int
    cache: Cache

    def settings(self, *, keeps_preparation: bool) -> Settings:
        """The method's defaults, unless features vary together or signatures do as well."""
        if self.found.adapted is None:
            return self._usual()
        preparation = self.found.adapted
        if not keeps_preparation and preparation.n_features:
            n_features = min(preparation.n_features, self.method.most_features)
            preparation = replace(preparation, n_features=n_features)
            if self.method.is_misled_by_zeros and self.found.prepared.cleaned.is_mostly_zeros:
                preparation = replace(preparation, standardise_samples=False)
        adapted = self._with_signatures(self._closest(self._trials(preparation, wide=True)))
        if self.found.covarying:
            return adapted
        usual = self._usual()
        if not self._is_small and self.method.compares_all_pairs:
            return usual
        return adapted if self._is_as_good(self._fit(adapted), self._fit(usual)) else usual

    def summary(self, settings: Settings, prepared: Prepared) -> str:
        """One line on `settings`, and on any doubt that there are clusters."""
        objects, features = prepared.objects.noun, prepared.features.noun
        text = f"{self.method.name} on {counted(prepared.values.shape[1], features)}"
        if settings.preparation.standardise_samples:
            text += ", each sample standardised"
        if titles := settings.preparation.adjust_for:
            text += f", with {' and '.join(titles)} set aside"
        if not (count := settings.parameters.get("n_clusters")):
            text += ", finding the number of clusters itself"
        elif self.told or count == 1:
            text += f", in {counted(count, 'clusters')}"
        elif self.found.small_groups:
            text += f", in {counted(count - 1, 'tight groups')} and the rest"
        else:
            counts = self.found.evidence.counts
            best = f" (the best of 2 to {counts[-1]})" if len(counts) > 1 else ""
            text += f", in {counted(count, 'clusters')}{best}"
        if size := settings.parameters.get(SIGNATURE_SIZE.name):
            text += f", with about {size} {features} in each signature"
        if size := settings.parameters.get(SKETCH_SIZE.name):
            text += f", fitted to a sketch of {size:,} that the others then join"
        elif settings.parameters.get("init") == "consensus" and is_sketched(*prepared.values.shape):
            text += f", started from a sketch of {MOST_OBJECTS:,} that keeps rare groups"
        if self.found.has_structure:
            return f"{text}."
        if len(prepared.values) < LEAST_FOR_VERDICT:
            return f"{text}. There are too few {objects} to tell whether clusters are real."
        return f"No clusters found: the {objects} look like one cloud. {text}."

    def _usual(self) -> Settings:
        """The method's defaults; or a trial, if those miss clusters that are there."""
        method, trials = self.method, self._trials(self.found.usual, wide=False)
        settings = Settings(method.key, self._shortcut, self.found.usual, seed=self.seed)
        if "n_clusters" in method.defaults:
            is_free = method.defaults["n_clusters"] is None and not self.told
            if not is_free:
                return settings.with_parameters(n_clusters=self.count)
        if not self.found.has_structure or self.count == 1:
            return settings
        if not self._is_small:
            return trials[0] if self._shortcut and method.compares_all_pairs else settings
        return self._closest(trials) if self._fit(settings).degenerate else settings

    def _trials(self, preparation: Preparation, *, wide: bool) -> list[Settings]:
        count = {"n_clusters": self.count} if "n_clusters" in self.method.defaults else {}
        n_fitted = self._shortcut.get(SKETCH_SIZE.name, len(self.found.prepared.values))
        trials = self.method.trials(n_fitted, self.count, wide)
        return [
            Settings(
                self.method.key, {**count, **self._shortcut, **each}, preparation, seed=self.seed
            )
            for each in trials
        ]

    def _closest(self, trials: list[Settings]) -> Settings:
        """The trial whose clusters agree best with the consensus. One cluster comes last."""
        n_objects, n_features = prepared_for(self.dataset, trials[0], self.cache).values.shape
        costs = (
            self.method.cost(n_objects, n_features, self.method.arguments(each)).seconds
            for each in trials
        )
        n_affordable = sum(total <= _TRIAL_SECONDS for total in accumulate(costs))
        if n_affordable < 2 or not self._is_small:
            return trials[0]
        trials = trials[:n_affordable]
        reference, scores = self.found.reference(self.count, self.seed), []
        for index, settings in enumerate(trials):
            with stage(index / len(trials), (index + 1) / len(trials)):
                result = self._fit(settings)
            is_undivided = result.n_clusters < 2 <= self.count
            scores.append(adjusted_rand(reference, result.labels) - is_undivided)
            if scores[-1] >= _CLOSE_ENOUGH:
                break
        return trials[scores.index(max(scores))]

    def _with_signatures(self, settings: Settings) -> Settings:
        prepared = prepared_for(self.dataset, settings, self.cache)
        if SIGNATURE_SIZE.name not in self.method.defaults or prepared.levels or self.count == 1:
            return settings
        most = min(_MOST_SIGNATURE_SIZE, _MOST_SIGNATURE_SHARE * prepared.values.shape[1])
        size = max(stop for stop in SIGNATURE_SIZE.stops if stop and stop <= most)
        return settings.with_parameters(signature_size=size)

    def _is_as_good(self, one: Result, other: Result) -> bool:
        """Whether `one` has the same clusters, or explains clearly more in no more of them."""
        if adjusted_rand(one.labels, other.labels) >= _SAME_CLUSTERS:
            return one.n_clusters > 1
        points = Points(self.found.prepared.complete)
        (n_groups, gain), (n_others, to_beat) = (
            (len(set(labels)), evidence(points, labels + 1))
            for labels in (one.labels, other.labels)
        )
        return 1 < n_groups <= n_others and gain >= _CLEARLY_MORE * to_beat

    def _fit(self, settings: Settings) -> Result:
        return analyse(self.dataset, settings, cache=self.cache)

    @property
    def _shortcut(self) -> Arguments:
        """The method's shortcut, if it would otherwise take minutes or gigabytes."""
        n_objects, n_features = self.found.prepared.values.shape
        is_slow = self.method.compares_all_pairs or (
            n_features >= LEAST_WIDE and SKETCH_SIZE.name in self.method.defaults
        )
        if n_objects <= LEAST_OBJECTS or not is_slow:
            return {}
        return self.method.shortcut(MOST_OBJECTS, n_features >= LEAST_WIDE)

    @property
    def _is_small(self) -> bool:
        """Whether trial fits are quick, and the consensus covers every object."""
        return len(self.found.prepared.values) <= MOST_OBJECTS
