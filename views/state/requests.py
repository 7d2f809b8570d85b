"""Analysis requests, and the function that computes one in a background thread."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple, Self

from subclust_core import Dataset, Session, Settings, analyse
from subclust_core.analysis.defaults import with_defaults
from subclust_core.analysis.forecast import Forecast, forecast, subsampled_settings
from subclust_core.analysis.running import prepared_for
from subclust_core.biology.gene_sets import GeneSets
from subclust_core.dataset import Origin
from subclust_core.plot_data.cluster_map import opening_map
from subclust_core.plot_data.overview import Overview, overview
from subclust_core.plot_data.view_state import ViewState
from subclust_core.recommendation import Recommendation, recommendation
from subclust_core.runtime.cache import Cache
from subclust_core.runtime.progress import stage
from subclust_core.samples import SAMPLES, load_sample
from subclust_core.validation.comparison import differing_from_k_means
from subclust_core.validation.slider import mark_fitted

from .openings import load_opening, save_opening

SAMPLE_CACHE = Cache()
"""Results on the built-in samples, which all visitors share. User data never enters it."""
# On more objects, or with Graph's many clusters, k-means would take longer than a slider's step.
_MOST_FOR_K_MEANS = 5000


class AutoSettings(NamedTuple):
    """Asks for the recommended settings, given what the visitor has fixed."""

    method: str | None = None
    n_clusters: int | None = None
    keeps_preparation: bool = False
    published: bool = False


class AnalysisRequest(NamedTuple):
    """A data set, the settings to analyse it with, and the view state to display it in."""

    dataset: Dataset
    origin: Origin
    settings: Settings
    view: ViewState = ViewState()
    tab: str = ""
    saved: Session | None = None
    auto: AutoSettings | None = None
    """If set, `settings` only stand in until the recommendation is known."""
    gene_sets: GeneSets | None = None
    new_samples: Dataset | None = None

    @classmethod
    def recommended(cls, dataset: Dataset, origin: Origin, method: str | None = None) -> Self:
        """The request for new data, which opens as recommended."""
        view = ViewState(projection=opening_map(dataset))
        return cls(
            dataset, origin, Settings(method or Settings.method), view, auto=AutoSettings(method)
        )

    @classmethod
    def opening(cls, name: str, method: str | None = None) -> Self:
        """How a built-in sample opens: as recommended, or a simulation with its paper's method."""
        if SAMPLES[name].generate:
            return cls.of_sample(name, SAMPLES[name].method)
        return cls.recommended(load_sample(name), Origin(sample=name), method)

    @classmethod
    def of_sample(cls, name: str, method: str) -> Self:
        """A built-in sample with the fixed settings from which a link's parameters depart."""
        return cls(load_sample(name), Origin(sample=name), SAMPLES[name].settings(method))

    @classmethod
    def of_session(cls, session: Session) -> Self:
        """The request that restores a saved session, without fitting again."""
        result, sets = session.result, GeneSets.of(session.gene_sets) if session.gene_sets else None
        request = cls(
            result.dataset, session.origin, result.settings, session.focus, session.tab, session
        )
        return request._replace(gene_sets=sets, new_samples=session.new_samples)

    def is_same_as(self, other: "AnalysisRequest") -> bool:
        """Whether this request and `other` give the same plots."""
        return self._replace(tab="") == other._replace(tab="")


class CostPrompt(NamedTuple):
    """Asks before a costly fit: its forecast, and settings for a sketch or a sample instead."""

    forecast: Forecast
    sampled: Settings
    offer: str
    """What the button for `sampled` says."""


def cache_for(request: AnalysisRequest) -> Cache:
    """The shared cache for a built-in sample, or else a new one."""
    return SAMPLE_CACHE if request.origin.sample else Cache()


class Outcome(NamedTuple):
    """What `compute` returns: the plots' data, or else a prompt."""

    answer: Overview | CostPrompt
    recommendation: Recommendation | None


def compute(request: AnalysisRequest, cache: Cache, accepts_cost: bool) -> Outcome:
    """Choose the settings if asked to, and run the analysis. A built-in opening comes from disk."""
    name = request.origin.sample
    if name and request.is_same_as(AnalysisRequest.opening(name)):
        return cache.get((request.dataset, Outcome), partial(_opening, name, request, cache))
    return _computed(request, cache, accepts_cost)


def _opening(name: str, request: AnalysisRequest, cache: Cache) -> Outcome:
    if saved := load_opening(name, request.dataset, cache):
        return Outcome(*saved)
    shown, advice = outcome = _computed(request, cache, accepts_cost=True)
    if isinstance(shown, Overview):
        save_opening(name, shown, advice)
    return outcome


def _computed(request: AnalysisRequest, cache: Cache, accepts_cost: bool) -> Outcome:
    dataset, advice = request.dataset, _recommendation(request, cache)
    settings = advice.settings if advice else request.settings
    result = request.saved.result if request.saved else None
    if not (result and result.key == (dataset, settings)):
        settings = with_defaults(dataset, settings, cache)
        prepared = prepared_for(dataset, settings, cache)
        estimate = forecast(prepared, settings)
        if estimate and not (accepts_cost and estimate.fits_in_memory):
            smaller = subsampled_settings(prepared, settings, estimate.sample_size)
            offer = f"Fit only {estimate.sample_size:,}"
            if smaller == settings.with_parameters(init="consensus"):
                offer = "Use one quick start"
            return Outcome(CostPrompt(estimate, smaller, offer), advice)
        with stage(0, 0.9):
            result = analyse(dataset, settings, cache=cache)
        mark_fitted(dataset, result.settings, cache)
    with stage(0.9, 1, "Drawing"):
        shown = overview(result, request.view, cache, request.new_samples, waits_for_map=False)
        is_quick = len(result.labels) <= _MOST_FOR_K_MEANS and not result.method.tuning.is_for_many
        moved = differing_from_k_means(result, cache) if is_quick else None
        shown = shown._replace(n_unlike_k_means=moved, gene_sets=request.gene_sets)
    return Outcome(shown, advice)


def settings_for(requests: Mapping[str, AnalysisRequest], method: str, cache: Cache) -> Settings:
    """The settings that the request for `method` comes to, without any edits by hand."""
    advice = _recommendation(requests[method], cache)
    return (advice or requests[method]).settings.unedited


def _recommendation(request: AnalysisRequest, cache: Cache) -> Recommendation | None:
    if not (auto := request.auto):
        return None
    preparation = request.settings.preparation
    preparation = preparation if auto.keeps_preparation else preparation.of_samples_only()
    arguments = request.dataset, auto.method, auto.n_clusters, request.settings.seed
    choose = partial(
        recommendation, *arguments, preparation=preparation, published=auto.published, cache=cache
    )
    return cache.get((*arguments, preparation, auto.published, Recommendation), choose)
