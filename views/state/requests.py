"""What a visitor asks for, and the work that a background thread does on it."""

from typing import NamedTuple, Self

from subclust_core import Dataset, Result, Session, Settings, analyse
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
"""Results on the built-in samples, which all visitors share. Nobody's own data ever enters it."""


class AnalysisRequest(NamedTuple):
    """Data with the settings and the view to show it under."""

    dataset: Dataset
    origin: Origin
    settings: Settings
    view: ViewState = ViewState()
    tab: str = ""
    saved: Result | None = None

    @classmethod
    def of_sample(cls, name: str, method: str) -> Self:
        """A built-in sample with its own starting settings."""
        return cls(load_sample(name), Origin(sample=name), SAMPLES[name].settings(method))

    @classmethod
    def of_session(cls, session: Session) -> Self:
        """Exactly what was saved, without fitting again."""
        result = session.result
        return cls(
            result.dataset, session.origin, result.settings, session.focus, session.tab, result
        )

    def is_same_as(self, other: "AnalysisRequest") -> bool:
        """Whether both give the same plots."""
        return self._replace(tab="") == other._replace(tab="")


class CostPrompt(NamedTuple):
    """A costly fit that has not been started, and the settings for a sample instead."""

    forecast: Forecast
    sampled: Settings


def cache_for(request: AnalysisRequest) -> Cache:
    """Room for the prepared matrix and some results, however large the data."""
    room = max(256 * 2**20, 8 * 8 * request.dataset.values.size)
    return SAMPLE_CACHE if request.origin.sample else Cache(room)


def compute(
    request: AnalysisRequest, cache: Cache, accepts_cost: bool
) -> tuple[Overview, float] | CostPrompt:
    """The plots' data and the seconds that it took, or a prompt if the fit would be long."""
    start, result, settings = working_time(), request.saved, request.settings
    if not (result and result.key == (request.dataset, settings)):
        prepared = prepared_for(request.dataset, settings, cache)
        ahead = forecast(prepared, settings)
        if ahead and not (accepts_cost and ahead.fits_in_memory):
            return CostPrompt(ahead, sampled(prepared, settings, ahead.sample_size))
        with stage(0, 0.9):
            result = analyse(request.dataset, settings, cache=cache)
    with stage(0.9, 1, "Drawing"):
        return overview(result, request.view, cache), working_time() - start
