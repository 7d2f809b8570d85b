"""The stops of a method's sliders, and where along the main one the clusters change."""

from collections.abc import Hashable
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

from ..analysis.forecast import PATIENCE_SECONDS
from ..analysis.running import analyse
from ..annotation.classes import error_rate
from ..arrays import Integers, evenly_spaced
from ..errors import RefusalError
from ..methods.parameters import SIGNATURE_SIZE
from ..methods.spec import Parameter
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.progress import stage

# A stop this close to all the features would look the same as the last one.
_NEARLY_ALL = 0.85
_LEAST_STOPS, _CUT_SHARE = 5, 0.1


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
    least = parameter.least(result.method.arguments(result.settings))
    most = n_objects - 1 if parameter.counts_objects else float("inf")
    return tuple(x for x in parameter.stops if not isinstance(x, int | float) or least <= x <= most)


def step_seconds(result: Result) -> float:
    """About how long the fit takes after a step of the main slider."""
    only_cuts = result.method.main_parameter(result.settings).only_cuts
    return result.seconds * (_CUT_SHARE if only_cuts else 1)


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
    places = evenly_spaced(len(stops), affordable)
    for done, at in enumerate(places):
        settings = result.settings.unedited.without("cut_height").with_parameters(
            **{main.name: stops[at]}
        )
        with stage(done / len(places), (done + 1) / len(places)), suppress(RefusalError):
            found[stops[at]] = analyse(result.dataset, settings, cache=cache).labels
    steps = (
        Change(before, after, round(error_rate(found[before], found[after]) * len(result.labels)))
        for before, after in pairwise(found)
    )
    return SliderChanges(tuple(found), tuple(x for x in steps if x.n_moved), len(stops))
