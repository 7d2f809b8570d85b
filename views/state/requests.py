"""Analysis requests, and the function that computes one in a background thread."""

from typing import NamedTuple, Self

from subclust_core import Dataset, Session, Settings, analyse
from subclust_core.analysis import prepared_for
from subclust_core.dataset import Origin
from subclust_core.plot_data.overview import Overview, overview
from subclust_core.plot_data.view_state import ViewState
from subclust_core.runtime.cache import Cache
from subclust_core.runtime.clock import working_time
from subclust_core.runtime.forecast import Forecast, forecast, sampled
from subclust_core.runtime.progress import stage
from subclust_core.samples import SAMPLES, load_sample

SAMPLE_CACHE = Cache()
"""Results on the built-in samples, which all visitors share. User data never enters it."""


class AnalysisRequest(NamedTuple):
    """A data set, the settings to analyse it with, and the view state to display it in."""

    dataset: Dataset
    origin: Origin
    settings: Settings
    view: ViewState = ViewState()
    tab: str = ""
    saved: Session | None = None

    @classmethod
    def of_sample(cls, name: str, method: str) -> Self:
        """The request for a built-in sample, with its default settings for `method`."""
        return cls(load_sample(name), Origin(sample=name), SAMPLES[name].settings(method))

    @classmethod
    def of_session(cls, session: Session) -> Self:
        """The request that restores a saved session, without fitting again."""
        result = session.result
        return cls(
            result.dataset, session.origin, result.settings, session.focus, session.tab, session
        )

    def is_same_as(self, other: "AnalysisRequest") -> bool:
        """Whether both give the same plots."""
        return self._replace(tab="") == other._replace(tab="")


class CostPrompt(NamedTuple):
    """Asks before a costly fit: its forecast, and settings for a random subsample instead."""

    forecast: Forecast
    sampled: Settings


def cache_for(request: AnalysisRequest) -> Cache:
    """The shared cache for a built-in sample, or else a new one sized to the data.

    A new cache has room for the prepared matrix and some results.
    """
    max_bytes = max(256 * 2**20, 8 * 8 * request.dataset.values.size)
    return SAMPLE_CACHE if request.origin.sample else Cache(max_bytes)


def compute(
    request: AnalysisRequest, cache: Cache, accepts_cost: bool
) -> tuple[Overview, float] | CostPrompt:
    """Run the analysis. Return the plot data and the seconds taken, or a `CostPrompt`."""
    started, settings = working_time(), request.settings
    result = request.saved.result if request.saved else None
    if not (result and result.key == (request.dataset, settings)):
        prepared = prepared_for(request.dataset, settings, cache)
        estimate = forecast(prepared, settings)
        if estimate and not (accepts_cost and estimate.fits_in_memory):
            return CostPrompt(estimate, sampled(prepared, settings, estimate.sample_size))
        with stage(0, 0.9):
            result = analyse(request.dataset, settings, cache=cache)
    with stage(0.9, 1, "Drawing"):
        return overview(result, request.view, cache), working_time() - started
