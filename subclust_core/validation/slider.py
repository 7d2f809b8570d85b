"""A method's main slider: its stops, the bands of groupings along it, and LAC's error along it."""

import math
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..agreement import Classes, adjusted_rand, agreement_with, error_rate
from ..analysis.forecast import PATIENCE_SECONDS
from ..analysis.running import analyse
from ..arrays import Floats, evenly_spaced
from ..dataset import Dataset
from ..errors import RefusalError
from ..methods.parameters import SIGNATURE_SIZE
from ..methods.separation import is_adapted
from ..methods.spec import Parameter
from ..preparation.pipeline import AUTOMATIC_STEPS
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.progress import stage
from ..settings import Settings
from .comparison import k_means_on

# A stop this close to all the features would look the same as the last one.
_NEARLY_ALL = 0.85
_CUT_SHARE, _N_AHEAD = 0.1, 4

_LEAST_STOPS, _N_NAMED = 5, 3
_SAME_GROUPING = 0.5
"""Two labellings, or a labelling and an annotation, match from this adjusted Rand index."""
_PAPERS_INVERSES = range(1, 12)


def allowed_stops(result: Result, parameter: Parameter) -> tuple[Any, ...]:
    """The stops of `parameter` that this data allows. A signature runs from a few genes to all."""
    n_objects, n_features = result.prepared.values.shape
    if parameter.name == SIGNATURE_SIZE.name:
        return (*(x for x in parameter.stops if x and x < _NEARLY_ALL * n_features), n_features)
    stops = parameter.stops
    if parameter.adapted_stops and is_adapted(result.settings.parameters):
        stops = parameter.adapted_stops
    most = n_objects - 1 if parameter.counts_objects else float("inf")
    return tuple(x for x in stops if not isinstance(x, int | float) or x <= most)


def step_seconds(result: Result) -> float:
    """About how long the fit takes after a step of the main slider."""
    only_cuts = result.method.main_parameter(result.settings).only_cuts
    return result.seconds * (_CUT_SHARE if only_cuts else 1)


def at_stop(result: Result, stop: Any) -> Settings:
    """The settings of `result`, unedited, with the main slider at `stop`."""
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
    return [at_stop(result, stop) for stop in stops[:_N_AHEAD]]


def mark_fitted(dataset: Dataset, settings: Settings, cache: Cache) -> None:
    """Note that `cache` holds the result of `settings`, for `nearest_fitted`."""
    cache.get((dataset, settings, mark_fitted), lambda: True)


def nearest_fitted(result: Result, wanted: Settings, cache: Cache) -> Settings | None:
    """The fitted settings nearest to `wanted`, if it differs from `result` only in the slider."""
    name = result.method.main_parameter(result.settings).name
    value = wanted.parameters.get(name)
    others = wanted.with_parameters(**{**result.settings.parameters, **wanted.parameters})
    left_open = (step for step in AUTOMATIC_STEPS if getattr(wanted.preparation, step) == "auto")
    chosen = {step: getattr(result.settings.preparation, step) for step in left_open}
    others = replace(others, preparation=replace(wanted.preparation, **chosen))
    if wanted.method != result.settings.method or others.without("cut_height") != at_stop(
        result, value
    ):
        return None
    nearest = (at_stop(result, stop) for stop in _nearest_first(result, value))
    return next((x for x in nearest if cache.peek((result.dataset, x, mark_fitted))), None)


class Band(NamedTuple):
    """Neighbouring stops of the slider that give about the same clusters, numbered alike."""

    stops: tuple[Any, ...]
    n_clusters: tuple[int, int]
    """The fewest and the most clusters at these stops."""
    features: tuple[str, ...]
    """The labels of the heaviest features, at the `middle` stop."""
    match: str
    """The title of the annotation that these clusters match, or ""."""

    @property
    def middle(self) -> Any:
        """The stop that stands for the band."""
        return self.stops[(len(self.stops) - 1) // 2]


class Bands(NamedTuple):
    """The bands of a slider, from left to right. They cover `n_tried` of its `n_stops`."""

    bands: tuple[Band, ...]
    n_tried: int
    n_stops: int


class ErrorCurve(NamedTuple):
    """LAC's share of misplaced objects at each value of 1 / h, and that of k-means."""

    inverses: Floats
    errors: Floats
    of_k_means: float


def bands_key(result: Result) -> Hashable:
    """The cache key of `slider_bands`, which is the same at every stop of the slider."""
    name = result.method.main_parameter(result.settings).name
    return result.dataset, result.settings.unedited.without(name).without("cut_height"), Bands


def slider_bands(result: Result, cache: Cache) -> Bands:
    """Fit the main slider's stops, and join the neighbours that give the same grouping."""
    stops = allowed_stops(result, result.method.main_parameter(result.settings))
    runs: list[dict[Any, Result]] = []
    for stop, found in (fitted := _fitted_stops(result, stops, cache)).items():
        if not runs or not _continues(list(runs[-1].values()), found):
            runs.append({})
        runs[-1][stop] = found
    return Bands(tuple(map(_band, runs)), len(fitted), len(stops))


def error_curve(result: Result, classes: Classes, cache: Cache) -> ErrorCurve:
    """LAC's error against `classes`, at the paper's 1 / h or along the adapted slider."""
    stops = tuple(1 / inverse for inverse in reversed(_PAPERS_INVERSES))
    if is_adapted(result.settings.parameters):
        stops = allowed_stops(result, result.method.main_parameter(result.settings))
    fitted, known = _fitted_stops(result, stops, cache), classes.codes >= 0
    if not fitted:
        raise RefusalError("This data is too large to try every value of h.")
    baseline = k_means_on(result, result.settings.parameters["n_clusters"], cache)
    labellings = (*(each.labels for each in fitted.values()), baseline)
    *errors, of_k_means = (error_rate(labels[known], classes.codes[known]) for labels in labellings)
    return ErrorCurve(1 / np.array(list(fitted)), np.array(errors), of_k_means)


def _fitted_stops(result: Result, stops: tuple[Any, ...], cache: Cache) -> dict[Any, Result]:
    """The result at each of `stops`. They stay in `cache`, so the slider then finds them ready.

    If that would take over a minute, only evenly spaced stops are fitted, or else none.
    """
    affordable = int(PATIENCE_SECONDS / max(step_seconds(result), 1e-3))
    if affordable < min(_LEAST_STOPS, len(stops)):
        return {}
    found, places = {}, evenly_spaced(len(stops), affordable).tolist()
    # Every 16th stop first, then every 8th and so on, so that a drag soon has previews all along.
    for done, at in enumerate(sorted(places, key=lambda at: -math.gcd(places.index(at), 16))):
        settings = at_stop(result, stops[at])
        with stage(done / len(places), (done + 1) / len(places)), suppress(RefusalError):
            found[stops[at]] = analyse(result.dataset, settings, cache=cache)
            mark_fitted(result.dataset, settings, cache)
    return {stop: found[stop] for stop in stops if stop in found}


def _continues(run: list[Result], found: Result) -> bool:
    """Whether `found` matches the first result of `run`, and numbers clusters as its last does."""
    if adjusted_rand(run[0].labels, found.labels) < _SAME_GROUPING:
        return False
    shared = pd.crosstab(run[-1].labels, found.labels)
    is_most_of_both = shared.gt(shared.sum(axis=1) / 2, axis=0) & shared.gt(shared.sum() / 2)
    before, after = np.nonzero(is_most_of_both)
    return bool(np.array_equal(shared.index[before], shared.columns[after]))


def _band(run: dict[Any, Result]) -> Band:
    counts = [int(np.count_nonzero(result.sizes)) for result in run.values()]
    band = Band(tuple(run), (min(counts), max(counts)), (), "")
    result = run[band.middle]
    columns, labels = result.prepared.objects.columns, result.prepared.features.labels
    agreements = {
        title: agreement_with(result.labels, Classes.of(columns[title].values)) or 0
        for title in columns.class_titles()
    }
    best = max(agreements, key=agreements.__getitem__, default="")
    # The clusters take turns, the largest first, so that one of them does not name the whole band.
    ranked = np.argsort(-result.weights[np.argsort(-result.sizes)], axis=1)[:, :_N_NAMED]
    names = list(dict.fromkeys(labels[at] for at in ranked.T.ravel()))
    return band._replace(
        features=tuple(names[:_N_NAMED]) if np.ptp(result.labels) else (),
        match=best if best and agreements[best] >= _SAME_GROUPING else "",
    )
