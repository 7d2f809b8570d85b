"""Estimate a fit's time and memory, and suggest a subsample."""

from dataclasses import replace
from typing import NamedTuple

from ..arrays import random_rows
from ..geometry.sketch import LEAST_WIDE
from ..methods.registry import method_named
from ..methods.spec import Cost
from ..preparation import Prepared
from ..runtime import memory
from ..runtime.kernels import thread_count
from ..settings import Settings

PATIENCE_SECONDS = 60
"""Work expected to take longer than this gets a warning, or waits for the user to start it."""
_PATIENCE_BYTES = 2**30
_SAMPLE_SECONDS = 20
_SAMPLE_SIZES = [step * 10**power for power in range(2, 7) for step in (1, 2, 5)]


class Forecast(NamedTuple):
    """A costly fit's estimated time and memory, and a subsample size that takes only seconds."""

    message: str
    fits_in_memory: bool
    sample_size: int


def forecast(prepared: Prepared, settings: Settings) -> Forecast | None:
    """Estimate the cost of a fit; None if it is quick and fits in memory."""
    method, (n_objects, n_features) = method_named(settings.method), prepared.values.shape
    given = method.arguments(settings)

    def cost(count: int) -> Cost:
        seconds, size = method.cost(count, n_features, given)
        return Cost(seconds * 2 / min(thread_count(), 8), size)

    try:
        seconds, size = cost(n_objects)
    except (TypeError, OverflowError):  # The estimator says better what is wrong with a setting.
        return None
    budget = memory.available()
    if seconds < PATIENCE_SECONDS and size < min(budget, _PATIENCE_BYTES):
        return None
    cheap = [
        x
        for x in _SAMPLE_SIZES
        if cost(x).seconds < _SAMPLE_SECONDS and cost(x).bytes < min(budget, _PATIENCE_BYTES)
    ]
    needs = f"take about {_format_duration(seconds)}"
    if size > 2**30:
        needs += f" and {size / 2**30:.1f} GiB"
    if size >= budget:
        needs = f"need about {size / 2**30:,.0f} GiB, and {budget / 2**30:.0f} can be used"
    message = f"{method.name} on {n_objects:,} {prepared.objects.noun} would {needs}."
    return Forecast(message, size < budget, min(max(cheap, default=_SAMPLE_SIZES[0]), n_objects))


def subsampled_settings(prepared: Prepared, settings: Settings, size: int) -> Settings:
    """Settings that fit `size` objects and assign the rest, or else only a random subset."""
    is_wide = prepared.values.shape[1] >= LEAST_WIDE
    short = settings.with_parameters(**method_named(settings.method).for_large_data(size, is_wide))
    return settings_for_random_subset(prepared, settings, size) if short == settings else short


def settings_for_random_subset(prepared: Prepared, settings: Settings, size: int) -> Settings:
    """Settings that cluster a random `size` of the objects, and leave the others out."""
    chosen = prepared.objects.indices[random_rows(len(prepared.values), size, settings.seed)]
    preparation = replace(settings.preparation, subset=tuple(chosen.tolist()))
    return replace(settings.without_data_references(), preparation=preparation)


def _format_duration(seconds: float) -> str:
    if seconds < 90:
        return "a minute" if seconds > 45 else f"{max(seconds, 2):.0f} seconds"
    return f"{seconds / 60:.0f} minutes" if seconds < 5400 else f"{seconds / 3600:,.0f} hours"
