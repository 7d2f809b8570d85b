"""The sidebar's Method section."""

from functools import partial
from typing import Any

from panel.viewable import Viewable

from subclust_core.arrays import Integers
from subclust_core.methods.registry import METHODS
from subclust_core.methods.spec import Parameter
from subclust_core.validation.slider import allowed_stops

from ..components.custom import Slider
from ..components.layout import Column, Row
from ..components.markup import small
from ..components.widgets import Button, Choice, Html, TextField, folded, heading
from ..state.store import Store
from .recommendation import CountEvidence, FormSwitch
from .slider_bands import SliderBands
from .targets import TargetControls


class MethodControls(Column):
    """The choice of method, and controls for its parameters, built from its spec.

    Only the chosen method's controls exist, so that the page has one `live-slider`.
    """

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._method = Choice("Method", store.choose_method)
        self._form, self._evidence = FormSwitch(store), CountEvidence(store).panel
        self._bands, self._summary = SliderBands(store), Html()
        self._seed: TextField | None = None
        self._parameters = Column()
        self._refine = RefineButtons(store)
        self._targets: TargetControls | None = None
        self._inputs: dict[str, Choice | Slider] = {}
        self._built_for: object = None
        store.watch(self._follow, "settings", "dataset", "shown")
        self._follow()
        choice = Row(self._method, self._form)
        parts = (heading("Method"), choice, self._summary, self._parameters)
        self.extend([*parts])

    def _follow(self) -> None:
        settings = self._store.state.settings
        method = METHODS[settings.method]
        self._method.show(settings.method, {each.name: key for key, each in METHODS.items()})
        if self._seed:
            self._seed.show(str(settings.seed))
        n_objects = self._store.state.dataset.values.shape[
            settings.preparation.cluster == "features"
        ]
        n_objects = len(settings.preparation.subset or ()) or n_objects
        main = method.main_parameter(settings)
        others = [each for each in method.in_use(settings) if each is not main]
        hidden = [each for each in others if each.advanced and n_objects < each.offered_from]
        visible, layout = [main, *(each for each in others if each not in hidden)], None
        if (method, visible, hidden) != self._built_for:
            self._built_for, layout = (method, visible, hidden), self._build(visible, hidden)
        for parameter in method.parameters:
            if control := self._inputs.get(parameter.name):
                self._show(control, parameter, n_objects)
        if isinstance(slider := self._inputs[main.name], Slider):
            self._bands.follow(slider)
        if layout:
            self._parameters[:] = layout

    def _build(self, visible: list[Parameter], hidden: list[Parameter]) -> list[Viewable]:
        key = self._store.state.settings.method
        method, self._inputs = METHODS[key], {}
        self._summary.object = small(
            f"{method.title[0].upper()}{method.title[1:]}. {method.summary}"
        )

        def advanced() -> list[Viewable]:
            widgets = [self._input(parameter) for parameter in hidden]
            about = "The same seed gives the same result."
            self._seed = TextField("Seed", self._set_seed, help=about)
            self._follow()
            return [*widgets, self._seed]

        layout: list[Viewable] = [self._input(each, is_main=each is visible[0]) for each in visible]
        recommend = Button("Recommend", self._recommend, margin=(4, 0, 4, 10))
        ask = self._store.ask_for_suggestion
        suggest = Button(
            "Suggest k", ask, margin=(4, 0, 4, 5), visible="n_clusters" in self._inputs
        )
        tune = Button("Tune the slider", partial(ask, of_focus=True), margin=(4, 0, 4, 5))
        names = [each.name for each in visible]
        below_k = names.index("n_clusters") + 1 if "n_clusters" in names else len(names)
        layout.insert(below_k, self._evidence)
        layout.append(Row(recommend, suggest, tune))
        if method.refines_labels:
            layout += self._refine.buttons
        if method.takes_targets:
            layout.append(folded("Targets on single features", self._target_widgets))
        return [*layout, folded("Advanced", advanced)]

    def _recommend(self) -> None:
        self._store.go_to(self._store.state.with_form(published=False).recommended())

    def _target_widgets(self) -> list[Viewable]:
        self._targets = self._targets or TargetControls(self._store)
        return self._targets.widgets

    def _show(self, control: Choice | Slider, parameter: Parameter, n_objects: int) -> None:
        value = self._store.state.settings.parameters.get(parameter.name, self._default(parameter))
        if isinstance(control, Slider):
            shown, most = self._store.shown, max(n_objects, 3)
            method = METHODS[self._store.state.settings.method]
            stops = (
                allowed_stops(shown.result, parameter)
                if shown and shown.result.method is method and not parameter.counts_objects
                else parameter.stops
            )
            control.show(
                value, [x for x in stops if not parameter.counts_objects or (x or 0) < most]
            )
        elif value in parameter.choices.values():
            control.show(value, parameter.choices)
        else:
            control.show(value, {**parameter.choices, parameter.custom_label: value})

    def _default(self, parameter: Parameter) -> Any:
        """The value that was chosen from the data, once there is a result of this method."""
        shown, method = self._store.shown, self._store.state.settings.method
        is_own = shown and shown.result.settings.method == method
        chosen = shown.result.settings.parameters if shown and is_own else {}
        return chosen.get(parameter.name, parameter.default)

    def _input(self, parameter: Parameter, *, is_main: bool = False) -> Viewable:
        key, label, text = self._store.state.settings.method, parameter.label, parameter.help
        changed = partial(self._changed, key, parameter.name)
        track = "live" if is_main else parameter.name
        control = self._inputs[parameter.name] = (
            Choice(label, changed, help=text)
            if parameter.choices
            else Slider(label, changed, help=text, track_class=f"{track}-slider")
        )
        return control

    def _changed(self, method: str, name: str, value: Any, dragging: bool = False) -> None:
        # A late event may come from a replaced control.
        if method == self._store.state.settings.method:
            self._store.set_parameters(dragging=dragging, **{name: value})

    def _set_seed(self, text: str) -> None:
        if text.isdecimal():
            self._store.set_shared(seed=int(text))
        else:
            self._store.refuse(f"The seed must be a whole number of at least 0, not {text!r}.")


class RefineButtons:
    """Two buttons that initialise RIC from the previous method's result or the known classes."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._labels: dict[int, Integers] = {}
        self.buttons = [
            Button("", partial(self._refine, which), look="text", visible=False)
            for which in range(2)
        ]
        store.param.watch(self._follow, "shown")

    def _follow(self, event: Any) -> None:
        shown, before = event.new, event.old
        result = shown.result
        if not result.method.refines_labels:
            self._show_button(0, f"Refine the {result.method.name} result", result.labels)
        elif before and (
            before.result.dataset is not result.dataset
            or before.result.object_names != result.object_names
        ):
            self.buttons[0].visible = False
        if shown.classes:
            self._show_button(1, "Refine the known classes", shown.classes.as_labels())
        self.buttons[1].visible = shown.classes is not None

    def _show_button(self, which: int, label: str, labels: Integers) -> None:
        self._labels[which] = labels
        self.buttons[which].param.update(label=label, visible=True)

    def _refine(self, which: int) -> None:
        self._store.set_parameters(init=tuple(self._labels[which].tolist()))
