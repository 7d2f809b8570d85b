"""Converts the settings and view of a built-in sample to a URL query, and back."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from subclust_core import Preparation, Session, Settings
from subclust_core.biology.differences import RANKINGS
from subclust_core.groups import Group
from subclust_core.metadata.columns import by_title
from subclust_core.methods.parameters import SIGNATURE_SIZE
from subclust_core.methods.registry import METHODS
from subclust_core.plot_data import weights
from subclust_core.plot_data.view_state import CUT_OFFS, TESTED_COUNTS, ViewState
from subclust_core.samples import SAMPLES
from subclust_core.settings import Parameters, parse_value
from subclust_core.wording import listed

from .requests import AnalysisRequest

# Servers and mail programs refuse or cut longer URLs.
_MAX_QUERY_LENGTH = 6000
_LARGEST = 10**9
_INCOMPLETE = "incomplete"
_NOT_SETTINGS = ("sample", "theme")
_VIEW_FIELDS = [name for name in vars(ViewState()) if name not in ("kept", "names")]
_RANKINGS = {"ranking": weights.RANKINGS, "marker_ranking": RANKINGS}
_LIST_ITEM_TYPES = {
    "selection": int,
    "genes": int,
    "axes": int,
    "subset": int,
    "features": int,
    "excluded": int,
    "categorical": str,
    "adjust_for": str,
}


def query_of(session: Session) -> str:
    """A URL query of the parameters, and of what else differs from the sample's defaults.

    Empty unless on a built-in sample."""
    if not (sample := session.origin.sample):
        return ""
    settings = session.result.settings
    sample_settings = SAMPLES[sample].settings(settings.method)
    defaults = {
        **sample_settings.parameters,
        **vars(sample_settings.preparation),
        **{"linkage": sample_settings.linkage, "seed": sample_settings.seed, "tab": "Overview"},
        **vars(ViewState()),
        "symbols": True,
        "edited_labels": None,
        "treat": {},
    }
    current = {
        **settings.to_dict()["parameters"],
        **vars(settings.preparation),
        **{"linkage": settings.linkage, "seed": settings.seed, "tab": session.tab},
        **{name: getattr(session.focus, name) for name in _VIEW_FIELDS},
        "selection": session.focus.selection and session.focus.selection.members.tolist(),
        "edited_labels": settings.edited_labels,
        "symbols": session.result.dataset.symbols,
        "treat": by_title(session.result.dataset.treated),
    }
    changed = {
        name: _encode(x)
        for name, x in current.items()
        if name not in defaults or x != defaults[name]
    }
    if len(changed.get("selection", "")) > _MAX_QUERY_LENGTH / 2:
        del changed["selection"]
    query = urlencode({"sample": sample, "method": settings.method, **changed}, safe="[],:")
    return (
        query
        if len(query) <= _MAX_QUERY_LENGTH
        else f"sample={sample}&method={settings.method}&{_INCOMPLETE}=true"
    )


def _encode(value: Any) -> str:
    plain = isinstance(value, str) and value and parse_value(value) == value
    return value if plain else "none" if value is None else json.dumps(value, separators=(",", ":"))


def start_from(query: Mapping[str, str]) -> tuple[AnalysisRequest, str]:
    """The request that `query` describes, and a notice about any part that cannot be used."""
    chosen = {name: query.get(name, "").lower() for name in ("sample", "method")}
    ignored = [
        x for x, known in (("sample", SAMPLES), ("method", METHODS)) if chosen[x] not in known
    ]
    sample = next(iter(SAMPLES)) if "sample" in ignored else chosen["sample"]
    method = None if "method" in ignored else chosen["method"]
    request = AnalysisRequest.of_sample(sample, method or SAMPLES[sample].method)
    # A link that says more than sample and tab keeps its result when the recommendation improves.
    if not _analysis_in(query):
        request = AnalysisRequest.opening(sample)
    ignored = [name for name in ignored if name in query]
    held = []
    for name, text in query.items():
        try:
            value = Parameters({name: parse_value(text)})[name]
            request = _apply_parameter(request, name, value)
        except (ValueError, RecursionError):
            ignored.append(name)
        else:
            if (used := request.settings.parameters.get(name, value)) != value:
                held.append(f"{name}={used}")
    remarks = {
        "This part of the link was not understood": [f"{name}={query[name]}" for name in ignored],
        "The link went beyond the controls' ranges, so it was held to": held,
    }
    if _INCOMPLETE in query:
        return request, "The settings were too long for a link, so these are the defaults."
    return request, " ".join(
        f"{text}: {listed(parts)}." for text, parts in remarks.items() if parts
    )


def _analysis_in(query: Mapping[str, str]) -> set[str]:
    """The names in `query` that are settings or parts of the view."""
    if query.keys() <= {*_NOT_SETTINGS, "tab"}:  # Then no estimator is imported.
        return set()
    arguments = (name for each in METHODS.values() for name in each.estimator().get_params())
    return set(query) & {*vars(Settings()), *vars(Preparation()), *arguments, *_VIEW_FIELDS}


def _apply_parameter(request: AnalysisRequest, name: str, value: Any) -> AnalysisRequest:
    """Apply one URL parameter, or raise ValueError for a wrong type.

    The analysis checks the rest.
    """
    settings, method = request.settings, METHODS[request.settings.method]
    if name in _VIEW_FIELDS:
        _require(_is_valid_view_value(name, value, len(request.dataset.feature_names)))
        if name == "selection":
            value = Group(name, value, of=settings.preparation.cluster)
        return request._replace(view=replace(request.view, **{name: value}))
    if name == "symbols":
        _require(isinstance(value, bool))
        return (
            request if value else request._replace(dataset=replace(request.dataset, symbols=False))
        )
    if name == "treat":
        return request._replace(dataset=request.dataset.treat(value))
    if name == "edited_labels":
        _require(isinstance(value, tuple))
        return request._replace(settings=replace(settings, edited_labels=value))
    if name == "tab":
        return request._replace(tab=str(value))
    if name in ("seed", "linkage"):
        _require(
            isinstance(value, str) if name == "linkage" else _is_tuple_of(int, (value,), 2**32)
        )
        return request._replace(settings=replace(settings, **{name: value}))
    if name in vars(settings.preparation):
        # The word "none" is also a choice of scaling and of normalisation.
        value = "none" if value is None and name in ("scaling", "normalisation") else value
        _require(_is_valid_preparation(name, value))
        preparation = replace(settings.preparation, **{name: value})
        return request._replace(settings=replace(settings, preparation=preparation))
    if name not in _NOT_SETTINGS and name in method.estimator().get_params():
        held = _within_range(request, name, value)
        return request._replace(settings=settings.with_parameters(**{name: held}))
    return request


def _is_valid_preparation(name: str, value: Any) -> bool:
    if name == "look_past":
        return _is_tuple_of(tuple, value) and all(_is_tuple_of(int, group) for group in value)
    if name in _LIST_ITEM_TYPES:
        return _is_tuple_of(_LIST_ITEM_TYPES[name], value)
    return not _is_nested(value) and all(abs(x) < _LARGEST for x in _numbers_in(value))


def _is_valid_view_value(name: str, value: Any, n_genes: int) -> bool:
    if name in _LIST_ITEM_TYPES:
        return _is_tuple_of(int, value, n_genes if name == "genes" else 2**31)
    if name in ("own_markers", "exports_tree"):
        return isinstance(value, bool)
    if name == "survival":
        return _is_tuple_of(str, value)
    if name in ("cut_off", "n_tested"):
        return value in {"cut_off": CUT_OFFS, "n_tested": TESTED_COUNTS}[name]
    if name == "group":
        return isinstance(value, tuple) and len(value) == 2 and not any(map(_is_nested, value))
    return value in _RANKINGS[name] if name in _RANKINGS else isinstance(value, str)


def _within_range(request: AnalysisRequest, name: str, value: Any) -> Any:
    """An estimator's argument, moved into the range of its control.

    A whole number that has no control may be up to ten times its default.
    """
    method, shape = METHODS[request.settings.method], request.dataset.values.shape
    described = next((each for each in method.parameters if each.name == name), None)
    stops = (*described.stops, *described.adapted_stops) if described else ()
    if described and value in (*stops, *described.choices.values()):
        return value
    if not isinstance(value, int | float):
        _require(not stops and all(abs(x) < _LARGEST for x in _numbers_in(value)))
        return value
    _require(value == value and not (described and described.choices))
    if numbers := [stop for stop in stops if isinstance(stop, int | float)]:
        most = max(shape) if name == SIGNATURE_SIZE.name else max(numbers)  # It runs to all genes.
        return min(max(value, min(numbers)), most)
    default = method.estimator().get_params()[name]
    most = (
        10 * default
        if type(default) is int and default
        else max(shape)
        if type(value) is int
        else _LARGEST
    )
    return min(max(value, -_LARGEST), most)


def _numbers_in(value: Any) -> Iterator[float]:
    if isinstance(value, int | float):
        yield value
    elif _is_nested(value):
        for each in value.values() if isinstance(value, Mapping) else value:
            yield from _numbers_in(each)


def _is_tuple_of(kind: Any, values: Any, limit: int = 2**31) -> bool:
    return isinstance(values, tuple) and all(
        type(each) is kind and (kind is not int or 0 <= each < limit) for each in values
    )


def _is_nested(value: Any) -> bool:
    return isinstance(value, tuple | Mapping)


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError
