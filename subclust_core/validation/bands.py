"""The distinct groupings along a method's main slider, and LAC's error along it."""

import math
from collections.abc import Hashable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..agreement import Classes, adjusted_rand, agreement_with, error_rate
from ..analysis.forecast import PATIENCE_SECONDS
from ..analysis.running import analyse
from ..arrays import Floats, evenly_spaced
from ..errors import RefusalError
from ..methods.separation import is_adapted
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.progress import stage
from .k_means_baseline import k_means_on
from .slider import allowed_stops, at_stop, mark_fitted, step_seconds

_LEAST_STOPS, _N_NAMED = 5, 3
_SAME_GROUPING = 0.5
"""Two labellings, or a labelling and an annotation, match from this adjusted Rand index."""
_PAPERS_INVERSES = range(1, 12)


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
    """Whether `found` is the grouping that `run` began with, and keeps its last one's numbers."""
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
