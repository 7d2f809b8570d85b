"""The method and its parameters, built from the catalogue."""

from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewable, Viewer

from subclust_core.catalogue import METHODS, Parameter

from ..store import Store
from ..text import html_pane, small
from .inputs import Choice, Input, Slider, folded, heading, with_help
from .refine import RefineClasses
from .targets import TargetControls

# What to call a value that was set by another control than the parameter's own list.
_GIVEN = {"init": "Given labels", "target": "Targets set below"}


class MethodControls(Viewer):
    """Only the chosen method's controls exist, so that the page has one `live-slider`."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._method = Choice("Method", store.choose_method, css_classes=["method-choice"])
        self._summary = html_pane()
        self._seed = Input(
            pmui.IntInput(
                label="Seed", start=0, end=2**32 - 1, size="small", sizing_mode="stretch_width"
            ),
            lambda seed: store.set_general(seed=seed or 0),
        )
        self._parameters = pn.Column(sizing_mode="stretch_width")
        self._extras: dict[str, list[Viewer]] = {
            "cosa": [TargetControls(store)],
            "ric": [RefineClasses(store)],
        }
        self._suggest = pmui.Button(
            label="Suggest a setting",
            variant="outlined",
            size="small",
            margin=(4, 10),
            on_click=lambda event: store.ask_for_suggestion(),
        )
        self._inputs: dict[str, Input] = {}
        self._built_for: object = None
        store.param.watch(self._follow, ["settings", "dataset", "shown"])
        self._follow()

    def __panel__(self) -> Viewable:
        parts = (heading("Method"), self._method.widget, self._summary, self._parameters)
        return pn.Column(*parts, sizing_mode="stretch_width")

    def _follow(self, *events: Any) -> None:
        settings = self._store.settings
        method = METHODS[settings.method]
        self._method.show(settings.method, {each.name: key for key, each in METHODS.items()})
        self._seed.show(settings.seed)
        n_objects = self._store.dataset.values.shape[settings.preparation.cluster == "features"]
        n_objects = len(settings.preparation.subset or ()) or n_objects
        hidden = [
            each.name
            for each in method.parameters
            if each.advanced and n_objects < each.offered_from
        ]
        rebuild = (settings.method, hidden) != self._built_for
        if rebuild:
            self._inputs = {
                parameter.name: self._input(parameter) for parameter in method.parameters
            }
        for parameter in method.parameters:
            stops = [
                stop
                for stop in parameter.stops
                if not parameter.counts_objects or (stop or 0) < max(n_objects, 3)
            ]
            value = settings.parameters.get(parameter.name, self._default(parameter))
            choices = dict(parameter.choices)
            if choices and value not in choices.values():
                choices[_GIVEN.get(parameter.name, "As given")] = value
            self._inputs[parameter.name].show(value, choices or stops)
        if rebuild:
            self._built_for = settings.method, hidden
            self._summary.object = small(
                f"{method.title[0].upper()}{method.title[1:]}. {method.summary}"
            )
            rows = {
                each.name: with_help(self._inputs[each.name], each.help)
                for each in method.parameters
            }
            advanced = [rows.pop(name) for name in hidden]
            seed = with_help(self._seed, "The same seed gives the same result.")
            self._parameters[:] = [
                *rows.values(),
                self._suggest,
                *self._extras.get(settings.method, ()),
                folded("Advanced", *advanced, seed),
            ]

    def _default(self, parameter: Parameter) -> Any:
        shown = self._store.shown
        chosen = shown.result.settings.parameters if shown and parameter.from_data else {}
        return chosen.get(parameter.name, parameter.default)

    def _input(self, parameter: Parameter) -> Input:
        changed = partial(self._changed, self._store.settings.method, parameter.name)
        if parameter.choices:
            return Choice(parameter.label, changed)
        is_main = parameter is METHODS[self._store.settings.method].parameters[0]
        classes = ["live-slider"] if is_main else [f"{parameter.name}-slider"]
        return Slider(parameter.label, changed, css_classes=classes)

    def _changed(self, method: str, name: str, value: Any, dragging: bool = False) -> None:
        if method == self._store.settings.method:  # A late event may come from a replaced control.
            self._store.set_parameters(dragging=dragging, **{name: value})
