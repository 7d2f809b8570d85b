"""The stops of a method's sliders, those worth fitting ahead, and where the clusters change."""

import math
from collections.abc import Hashable
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

from ..analysis.forecast import PATIENCE_SECONDS
from ..analysis.running import analyse
from ..annotation.classes import error_rate
from ..arrays import Integers, evenly_spaced
from ..dataset import Dataset
from ..errors import RefusalError
from ..methods.parameters import SIGNATURE_SIZE
from ..methods.spec import Parameter
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.progress import stage
from ..settings import Settings

# A stop this close to all the features would look the same as the last one.
_NEARLY_ALL = 0.85
_LEAST_STOPS, _CUT_SHARE, _N_AHEAD = 5, 0.1, 4


class Change(NamedTuple):
    """Between the values `before` and `after`, `n_moved` objects change their cluster."""

    before: Any
    after: Any
    n_moved: int


class SliderChanges(NamedTuple):
    """The stops of the main slider that were fitted, and the changes from each to the next."""

    tried: tuple[Any, ...]
    changes: tuple[Change, ...]
    n_stops: int


def allowed_stops(result: Result, parameter: Parameter) -> tuple[Any, ...]:
    """The stops of `parameter` that this data allows. A signature runs from a few genes to all."""
    n_objects, n_features = result.prepared.values.shape
    if parameter.name == SIGNATURE_SIZE.name:
        return (*(x for x in parameter.stops if x and x < _NEARLY_ALL * n_features), n_features)
    least = parameter.least(result.method.given(result.settings))
    most = n_objects - 1 if parameter.counts_objects else float("inf")
    return tuple(x for x in parameter.stops if not isinstance(x, int | float) or least <= x <= most)


def step_seconds(result: Result) -> float:
    """About how long the fit takes after a step of the main slider."""
    only_cuts = result.method.main_parameter(result.settings).only_cuts
    return result.seconds * (_CUT_SHARE if only_cuts else 1)


def _at_stop(result: Result, stop: Any) -> Settings:
    name = result.method.main_parameter(result.settings).name
    return result.settings.unedited.without("cut_height").with_parameters(**{name: stop})


def _nearest_first(result: Result, value: Any) -> list[Any]:
    """The main slider's stops, by their distance along it from `value`."""
    stops = allowed_stops(result, result.method.main_parameter(result.settings))
    is_number = isinstance(value, int | float)
    below = sum(not isinstance(x, int | float) or x < value for x in stops) if is_number else 0
    place = stops.index(value) if value in stops else below - 0.5
    return sorted(stops, key=lambda stop: abs(stops.index(stop) - place))


def neighbouring_settings(result: Result) -> list[Settings]:
    """The settings a step or two along the main slider, unless fitting them would take long."""
    if result.settings.edited_labels or _N_AHEAD * step_seconds(result) > PATIENCE_SECONDS:
        return []
    value = result.settings.parameters[result.method.main_parameter(result.settings).name]
    stops = [stop for stop in _nearest_first(result, value) if stop != value]
    return [_at_stop(result, stop) for stop in stops[:_N_AHEAD]]


def mark_fitted(dataset: Dataset, settings: Settings, cache: Cache) -> None:
    """Note that `cache` holds the result of `settings`, for `nearest_fitted`."""
    cache.get((dataset, settings, mark_fitted), lambda: True)


def nearest_fitted(result: Result, wanted: Settings, cache: Cache) -> Settings | None:
    """The fitted settings nearest to `wanted`, if it differs from `result` only in the slider."""
    name = result.method.main_parameter(result.settings).name
    value = wanted.parameters.get(name)
    others = wanted.with_parameters(**{**result.settings.parameters, **wanted.parameters})
    if wanted.method != result.settings.method or others.without("cut_height") != _at_stop(
        result, value
    ):
        return None
    nearest = (_at_stop(result, stop) for stop in _nearest_first(result, value))
    return next((x for x in nearest if cache.peek((result.dataset, x, mark_fitted))), None)


def changes_key(result: Result) -> Hashable:
    """The cache key of `slider_changes`, which is the same at every stop of the slider."""
    name = result.method.main_parameter(result.settings).name
    return (
        result.dataset,
        result.settings.unedited.without(name).without("cut_height"),
        SliderChanges,
    )


def slider_changes(result: Result, cache: Cache) -> SliderChanges:
    """Fit the main slider's stops, and count the objects that move from each stop to the next.

    If that would take over a minute, only evenly spaced stops are fitted, or else none. The fits
    stay in `cache`, so the slider then finds them ready.
    """
    main = result.method.main_parameter(result.settings)
    stops = allowed_stops(result, main)
    affordable = int(PATIENCE_SECONDS / max(step_seconds(result), 1e-3))
    if affordable < min(_LEAST_STOPS, len(stops)):
        return SliderChanges((), (), len(stops))
    found: dict[Any, Integers] = {}
    places = evenly_spaced(len(stops), affordable).tolist()
    # Every 16th stop first, then every 8th and so on, so that a drag soon has previews all along.
    for done, at in enumerate(sorted(places, key=lambda at: -math.gcd(places.index(at), 16))):
        settings = _at_stop(result, stops[at])
        with stage(done / len(places), (done + 1) / len(places)), suppress(RefusalError):
            found[stops[at]] = analyse(result.dataset, settings, cache=cache).labels
            mark_fitted(result.dataset, settings, cache)
    found = {stop: found[stop] for stop in stops if stop in found}
    steps = (
        Change(before, after, round(error_rate(found[before], found[after]) * len(result.labels)))
        for before, after in pairwise(found)
    )
    return SliderChanges(tuple(found), tuple(x for x in steps if x.n_moved), len(stops))
