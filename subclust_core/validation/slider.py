"""The stops of a method's sliders, fitted to the data of a result."""

from typing import Any

from ..methods.parameters import SIGNATURE_SIZE
from ..methods.spec import Parameter
from ..result import Result

# A stop this close to all the features would look the same as the last one.
_NEARLY_ALL = 0.85


def slider_stops(result: Result) -> tuple[Any, ...]:
    """The stops of the main slider, with the result's own value among them.

    They depend on the prepared matrix alone, so they hold still while the slider moves.
    """
    main = result.method.main_parameter(result.settings)
    stops, value = travel(result, main), result.method.arguments(result.settings)[main.name]
    if value in stops:
        return stops
    words = [stop for stop in stops if not isinstance(stop, int | float)]
    return (*words, *sorted([value, *stops[len(words) :]]))


def travel(result: Result, parameter: Parameter) -> tuple[Any, ...]:
    """The stops of `parameter` that this data allows. A signature runs from a few genes to all."""
    n_objects, n_features = result.prepared.values.shape
    if parameter.name == SIGNATURE_SIZE.name:
        return (*(x for x in parameter.stops if x and x < _NEARLY_ALL * n_features), n_features)
    most = n_objects - 1 if parameter.counts_objects else float("inf")
    return tuple(x for x in parameter.stops if not isinstance(x, int | float) or x <= most)
