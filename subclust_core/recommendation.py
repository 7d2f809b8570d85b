"""`recommend`: the default settings with their evidence, and tuning of the papers' forms."""

import math
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from .agreement import adjusted_rand
from .analysis import thresholds
from .analysis.defaults import Defaults
from .analysis.describing import MEASURE
from .analysis.running import analyse
from .analysis.verdict import can_be_tested, outline_of
from .arrays import evenly_spaced
from .dataset import Dataset
from .errors import check_cluster_count, check_integer
from .geometry.sketch import needs_a_sketch
from .methods.centroid.consensus_start import MOST_OBJECTS
from .methods.parameters import SKETCH_SIZE, n_fitted
from .methods.registry import method_named
from .methods.separation import is_adapted
from .methods.spec import Method
from .methods.weighting import effective_features
from .preparation import Prepared
from .runtime.cache import Cache
from .runtime.progress import stage
from .settings import Preparation, Settings
from .wording import counted

_UNDIVIDED = {
    "gradient": "lie along a gradient, with no gap",
    "outliers": "look like one cloud with outliers",
    "one cloud": "look like one cloud",
}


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
        Whether the data is worth dividing: it has separate groups, or may have overlapping ones.
    best_k : int
        The number of clusters that is recommended, whatever was asked for. 1 if there are none.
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
        """The summary, which is called recommended only if its number of clusters is."""
        remark = self.remark_on_k
        return self.summary + remark if remark else f"Recommended: {self.summary}"


def recommend(
    dataset: Dataset,
    method: str | None = None,
    n_clusters: int | None = None,
    seed: int = 0,
    *,
    adjust_for: tuple[str, ...] = (),
    published: bool = False,
    preparation: Preparation | None = None,
) -> Settings:
    """Spell out the settings that `analyse` chooses from the values, without using known classes.

    It chooses the preparation, the method, the number of clusters and how sharply the weights focus
    on a few features. Where the data is one cloud or a pure gradient, a method that takes
    `n_clusters` is asked for one cluster. Groups that overlap are divided, and the result then
    warns that no gap lies between them. `check_structure` gives the same verdict.

    The settings give a value for every parameter of the method that the dashboard offers, so saved
    settings do not depend on `recommend`. Some values stay "auto", and are resolved from the data
    when the analysis runs: the preparation's `normalisation`, `min_expression` and `scaling`, the
    `linkage`, and parameters such as FPC's `sharpness`.

    Parameters
    ----------
    dataset : Dataset
        The data to be clustered.
    method : {"lac", "wbpa", "cosa", "wams", "ric", "fpc", "graph"}, optional
        The method to choose settings for. By default it is LAC, or Graph for many cells, or COSA
        where that finds a small group in a background.
    n_clusters : int, optional
        The number of clusters. By default it is chosen too. WAMS takes the neighbourhood size
        that comes closest to it, and RIC starts from it on expression data.
    seed : int, default=0
        Seed of the random numbers. The same seed gives the same output.
    adjust_for : tuple of str, default=()
        Sample annotations, such as a batch, whose effect is removed first. See `Preparation`.
    published : bool, default=False
        Keep the weights and updates of the method's paper, and choose only its start and its main
        parameter, such as LAC's `h` or COSA's `lam`.
    preparation : Preparation, optional
        The steps to keep, such as filters on cells. Those left at "auto" are still chosen.

    Returns
    -------
    Settings
        Settings to pass to `analyse` with the same dataset.

    Raises
    ------
    ValueError
        If the data cannot be clustered as asked. The message says what to change.

    Examples
    --------
    >>> from subclust_core import Dataset, analyse, recommend
    >>> from subclust_core.simulations.planted import marked_clusters
    >>> dataset = Dataset(marked_clusters()[0])
    >>> settings = recommend(dataset)
    >>> settings.method, settings.parameters["n_clusters"]
    ('lac', 3)
    >>> analyse(dataset, settings).sizes.tolist()
    [25, 25, 25]
    """
    given = preparation or Preparation()
    given = replace(given, adjust_for=adjust_for or given.adjust_for)
    defaults = Defaults(dataset, given, seed, Cache())
    return _chosen(defaults, _method(defaults, method, n_clusters), n_clusters, published)


def recommendation(
    dataset: Dataset,
    method: str | None = None,
    n_clusters: int | None = None,
    seed: int = 0,
    *,
    preparation: Preparation | None = None,
    published: bool = False,
    cache: Cache | None = None,
) -> Recommendation:
    """The settings of `recommend`, with the evidence for them."""
    defaults = Defaults(dataset, preparation or Preparation(), seed, cache or Cache())
    with stage(0, 0.9, "Choosing the settings", final=True):
        chosen = _method(defaults, method, n_clusters)
        settings = _chosen(defaults, chosen, n_clusters, published)
    return explained(defaults, settings, is_count_given=n_clusters is not None)


def explained(defaults: Defaults, settings: Settings, *, is_count_given: bool) -> Recommendation:
    """Complete `settings`, with a summary and the evidence for the number of clusters."""
    method = method_named(settings.method)
    prepared, summary = defaults.prepared(method), _summary(defaults, settings, is_count_given)
    if method.tuning.is_for_many and not is_count_given:
        # The evidence for k assumes a few round clusters, so use Graph's own count instead.
        with stage(1, 1):
            count = analyse(defaults.dataset, settings, cache=defaults.cache).n_clusters
        if count < 2:
            summary = f"{_no_clusters(prepared, settings, defaults.cache)} {summary}"
        return Recommendation(settings, summary, (), (), MEASURE, (), count > 1, count)
    with stage(0.9, 1):
        best, evidence = defaults.n_clusters, defaults.groups.evidence
    if len(prepared.values) < thresholds.LEAST_FOR_VERDICT and not defaults.has_structure:
        summary += f" There are too few {prepared.objects.noun} to tell whether clusters are real."
    elif best == settings.parameters.get("n_clusters") == 1:
        summary = f"{_no_clusters(prepared, settings, defaults.cache)} {summary}"
    scores = dict(zip(*evidence, strict=True))
    others = [x for x in evidence.ranked if x != (settings.parameters.get("n_clusters") or best)]
    good = [x for x in others if scores[x] > thresholds.RUNNER_UP_SHARE * max(scores.values())]
    runners_up = tuple(good[: thresholds.MOST_RUNNERS_UP] or others[:1])
    return Recommendation(
        settings, summary, *evidence, MEASURE, runners_up, defaults.has_structure, best
    )


def _method(defaults: Defaults, name: str | None, n_clusters: int | None) -> Method:
    if n_clusters is not None:
        check_integer("n_clusters", n_clusters, 1)
    return defaults.method if name is None else method_named(name)


def _chosen(defaults: Defaults, method: Method, count: int | None, published: bool) -> Settings:
    """The complete settings of `method`, for `count` clusters or else its default number."""
    given = Settings(method.key, seed=defaults.seed)
    if count is not None:
        check_cluster_count(count, len(defaults.prepared(method).values))
        # RIC takes no number of clusters, but does take the number that it starts from.
        name = next((x for x in ("n_clusters", "n_init_clusters") if x in method.defaults), None)
        given = given.with_parameters(**{name: count}) if name else given
    if published and method.published:
        return published_settings(defaults, given)
    settings = defaults.complete(given)
    return settings if count is None else _nearest_to_count(defaults, settings, count)


def _nearest_to_count(defaults: Defaults, settings: Settings, count: int) -> Settings:
    """For a method that finds its own number of clusters, the variant nearest to `count`."""
    method = method_named(settings.method)
    if not method.tuning.counts_from:
        return settings
    n_objects = n_fitted(len(defaults.prepared(method).values), settings.parameters)
    if n_objects > MOST_OBJECTS:
        return settings
    misses = {}
    for arguments in method.tuning.counts_from(n_objects):
        trial = settings.with_parameters(**arguments)
        with stage(1, 1):
            sizes = analyse(defaults.dataset, trial, cache=defaults.cache).sizes
        misses[trial] = abs(int((sizes > 1).sum()) - count)
        if not misses[trial]:
            break
    return min(misses, key=misses.__getitem__)


def _summary(defaults: Defaults, settings: Settings, is_count_given: bool) -> str:
    """One line on `settings`."""
    method = method_named(settings.method)
    prepared = defaults.prepared(method)
    features = prepared.features.noun
    parts = [f"{method.name} on {counted(prepared.values.shape[1], features)}"]
    if settings.preparation.standardise_samples:
        parts.append("each sample standardised")
    if titles := settings.preparation.adjust_for:
        parts.append(f"with {' and '.join(titles)} set aside")
    parts.append(_count_in_words(defaults, settings, is_count_given))
    if method.published and settings.is_published_but_for_start:
        parts.append("as published" + ("" if settings.is_published else " but for its start"))
    if is_adapted(settings.parameters):
        parts.append(f"weighing the {features} that set each one apart")
    if size := settings.parameters.get(SKETCH_SIZE.name):
        parts.append(f"fitted to a sketch of {size:,} that the others then join")
    elif _starts_from_sketch(settings) and needs_a_sketch(*prepared.values.shape):
        parts.append(f"started from a sketch of {MOST_OBJECTS:,} that keeps rare groups")
    return ", ".join(parts) + "."


def _starts_from_sketch(settings: Settings) -> bool:
    return is_adapted(settings.parameters) or settings.parameters.get("init") == "consensus"


def _no_clusters(prepared: Prepared, settings: Settings, cache: Cache) -> str:
    """The sentence on data that is left in one cluster, with what it looks like instead."""
    if not can_be_tested(prepared):
        return "No clusters found."
    with stage(1, 1):
        shape = outline_of(prepared, settings, cache).shape
    return f"No clusters found: the {prepared.objects.noun} {_UNDIVIDED[shape]}."


def _count_in_words(defaults: Defaults, settings: Settings, is_count_given: bool) -> str:
    method = method_named(settings.method)
    if not (count := settings.parameters.get("n_clusters")):
        if origin := method.count_origin(method.given(settings)):
            return f"starting from {origin}"
        if is_count_given and method.tuning.counts_from:
            return "with the neighbourhood size that comes closest to the clusters you asked for"
        return "finding the number of clusters itself"
    if is_count_given or count == 1:
        return f"in {counted(count, 'clusters')}"
    if defaults.n_small_groups:
        return f"in {counted(count - 1, 'tight groups')} and the rest"
    tried = defaults.groups.evidence.counts
    best = f" (the best of 2 to {tried[-1]})" if len(tried) > 1 else ""
    return f"in {counted(count, 'clusters')}{best}"


def published_settings(defaults: Defaults, given: Settings) -> Settings:
    """Try the paper's form with each start and slider value, and keep one that fits the consensus.

    The papers leave h and lambda to the user, and their starts often pick an outlier in expression
    data. Of the settings that do about as well, this takes the one whose weights are plainest to
    see: the nearest to `PUBLISHED_SHARE` of the features in effect.
    """
    method, paper = method_named(given.method), defaults.complete(given.as_published())
    starts = (
        [paper, paper.with_parameters(init="consensus")] if "init" in method.published else [paper]
    )
    shape = defaults.prepared(method).values.shape
    count = paper.parameters.get("n_clusters") or defaults.n_clusters
    if shape[0] > MOST_OBJECTS or count == 1:
        return starts[-1]
    name, values = method.main_parameter(paper).name, _affordable_values(paper, shape, len(starts))
    trials = [start.with_parameters(**{name: value}) for start, value in product(starts, values)]
    consensus, scores, shares = defaults.groups.consensus(count), [], []
    for index, settings in enumerate(trials):
        with stage(index / len(trials), (index + 1) / len(trials)):
            result = analyse(defaults.dataset, settings, cache=defaults.cache)
        is_poor = result.degenerate or (result.sizes == 1).any()
        scores.append(adjusted_rand(consensus, result.labels) - is_poor)
        counts = effective_features(result.weights) if result.n_clusters else 1
        shares.append(np.median(counts) / result.weights.shape[1])
    good = np.flatnonzero(np.array(scores) >= max(scores) - thresholds.PUBLISHED_TOLERANCE)
    return trials[min(good, key=lambda at: abs(math.log(shares[at] / thresholds.PUBLISHED_SHARE)))]


def _affordable_values(paper: Settings, shape: tuple[int, ...], n_starts: int) -> list[Any]:
    """Evenly spaced stops of the main slider, unless the paper or the user sets its value."""
    method = method_named(paper.method)
    main, given = method.main_parameter(paper), method.arguments(paper)
    if main.name in (*method.published, "n_clusters"):
        return [given[main.name]]
    n_objects, n_features = shape
    stops = [x for x in main.stops if x < (n_objects if main.counts_objects else math.inf)]
    seconds = n_starts * method.cost(n_objects, n_features, given).seconds
    count = min(thresholds.MOST_PUBLISHED_VALUES, int(thresholds.TRIAL_SECONDS / seconds))
    return (
        [stops[at] for at in evenly_spaced(len(stops), count)] if count > 2 else [given[main.name]]
    )
