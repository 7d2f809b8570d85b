"""What a visitor asks for, and the work that a background thread does on it."""

from typing import NamedTuple

from subclust_core import Dataset, Result, Session, Settings, analyse
from subclust_core.analysis import prepared_for
from subclust_core.cache import Cache
from subclust_core.clock import working_time
from subclust_core.forecast import Forecast, forecast, sampled
from subclust_core.interpretation.focus import Focus
from subclust_core.interpretation.overview import Overview, overview
from subclust_core.origin import Origin
from subclust_core.progress import stage
from subclust_core.samples import SAMPLES, load_sample

SAMPLE_CACHE = Cache()
"""Results on the built-in samples, which all visitors share. Nobody's own data ever enters it."""


class Start(NamedTuple):
    """Data, and the screen on which it opens."""

    dataset: Dataset
    origin: Origin
    settings: Settings
    focus: Focus = Focus()
    tab: str = ""
    saved: Result | None = None

    @classmethod
    def of_sample(cls, name: str, method: str) -> "Start":
        """A built-in sample with its own starting settings."""
        return cls(load_sample(name), Origin(sample=name), SAMPLES[name].settings(method))

    @classmethod
    def of_session(cls, session: Session) -> "Start":
        """Exactly what was saved, without fitting again."""
        result = session.result
        return cls(
            result.dataset, session.origin, result.settings, session.focus, session.tab, result
        )


class Offer(NamedTuple):
    """A costly fit that has not been started, and the settings for a sample instead."""

    forecast: Forecast
    sampled: Settings


def cache_for(start: Start) -> Cache:
    """Room for the prepared matrix and some results, however large the data."""
    room = max(256 * 2**20, 8 * 8 * start.dataset.values.size)
    return SAMPLE_CACHE if start.origin.sample else Cache(room)


def compute(asked: Start, cache: Cache, accepts_cost: bool) -> tuple[Overview, float] | Offer:
    """What to show and how long that took, or else a question."""
    start, result, settings = working_time(), asked.saved, asked.settings
    if not (result and result.key == (asked.dataset, settings)):
        prepared = prepared_for(asked.dataset, settings, cache)
        ahead = forecast(prepared, settings)
        if ahead and not (accepts_cost and ahead.fits_in_memory):
            return Offer(ahead, sampled(prepared, settings, ahead.sample_size))
        with stage(0, 0.9):
            result = analyse(asked.dataset, settings, cache=cache)
    with stage(0.9, 1, "Drawing"):
        return overview(result, asked.focus, cache), working_time() - start
