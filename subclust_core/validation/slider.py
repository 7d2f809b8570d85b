"""The stops of a method's sliders, fitted to the data of a result."""

from itertools import groupby
from typing import Any

from ..analysis.running import analyse
from ..methods.parameters import SIGNATURE_SIZE
from ..methods.spec import Parameter
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.progress import stage

# A stop this close to all the features would look the same as the last one.
_NEARLY_ALL = 0.85
_MOST_SECONDS = 4


def slider_stops(result: Result, cache: Cache | None = None) -> tuple[Any, ...]:
    """The stops of the main slider, with the result's own value among them.

    They hold still while the slider moves. For a `stepwise` parameter on small data, every stop is
    fitted, in `cache`, and one is kept of each run of stops that give the same clusters.
    """
    main = result.method.main_parameter(result.settings)
    stops, value = allowed_stops(result, main), result.method.arguments(result.settings)[main.name]
    if value not in stops:
        words = [stop for stop in stops if not isinstance(stop, int | float)]
        stops = (*words, *sorted([value, *stops[len(words) :]]))
    n_objects, n_features = result.prepared.values.shape
    cost = result.method.cost(n_objects, n_features, result.method.arguments(result.settings))
    if not main.stepwise or len(stops) * cost.seconds > _MOST_SECONDS:
        return stops
    runs = _runs_alike(result, main.name, stops, cache or Cache())
    kept = tuple(value if value in run else run[len(run) // 2] for run in runs)
    return kept if len(kept) > 1 else stops


def _runs_alike(result: Result, name: str, stops: tuple[Any, ...], cache: Cache) -> list[list[Any]]:
    """`stops`, in runs of neighbours that give the same labels."""

    def labels_at(stop: Any) -> bytes:
        done = stops.index(stop)
        with stage(done / len(stops), (done + 1) / len(stops), "Fitting the slider", final=True):
            settings = result.settings.with_parameters(**{name: stop})
            return analyse(result.dataset, settings, cache=cache).labels.tobytes()

    return [list(run) for _, run in groupby(stops, labels_at)]


def allowed_stops(result: Result, parameter: Parameter) -> tuple[Any, ...]:
    """The stops of `parameter` that this data allows. A signature runs from a few genes to all."""
    n_objects, n_features = result.prepared.values.shape
    if parameter.name == SIGNATURE_SIZE.name:
        return (*(x for x in parameter.stops if x and x < _NEARLY_ALL * n_features), n_features)
    most = n_objects - 1 if parameter.counts_objects else float("inf")
    return tuple(x for x in parameter.stops if not isinstance(x, int | float) or x <= most)
