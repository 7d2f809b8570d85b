"""Inputs that show the store's state without echoing it back as a change."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import panel as pn
import panel_material_ui as pmui
from panel.viewable import Viewable

from ..text import html_pane, small, tag, value_text


class Input:
    """A widget whose changes reach `on_change` only when the user makes them."""

    def __init__(self, widget: Any, on_change: Callable[..., None]) -> None:
        self.widget = widget
        self._on_change = on_change
        self._showing = False
        widget.param.watch(lambda event: self._changed(event.new), "value")

    def _changed(self, value: Any) -> None:
        if not self._showing:
            self._on_change(value)

    def _update(self, **parameters: Any) -> None:
        self._showing = True
        try:
            changed = {name: x for name, x in parameters.items() if getattr(self.widget, name) != x}
            self.widget.param.update(**changed)
        finally:
            self._showing = False

    def show(self, value: Any, options: Any = None) -> None:
        """Display `value`."""
        self._update(value=value)


def _sized(options: dict[str, Any]) -> dict[str, Any]:
    stretch = {} if "width" in options else {"sizing_mode": "stretch_width"}
    return {"margin": (10, 10, 2, 10), **stretch, **options}


class Choice(Input):
    """A drop-down list over labelled values."""

    def __init__(self, label: str, on_change: Callable[[Any], None], **options: Any) -> None:
        self._values: Mapping[str, Any] = {}
        widget = pmui.Select(label=label, size="small", sx={"fontSize": 14}, **_sized(options))
        super().__init__(widget, lambda text: on_change(self._values[text]))

    def show(self, value: Any, options: Mapping[str, Any] | None = None) -> None:
        """Display `value` among `options`, or among those last given."""
        self._values = self._values if options is None else options
        chosen = next((text for text, each in self._values.items() if each == value), None)
        self._update(options=list(self._values), value=chosen, disabled=not self._values)


class Picks(Input):
    """Any number of some names."""

    def __init__(self, label: str, on_change: Callable[[list[str]], None], **options: Any) -> None:
        widget = pmui.MultiChoice(
            label=label,
            searchable=True,
            option_limit=200,
            visual_size="small",
            sx={"& .MuiSelect-select": {"maxHeight": 70, "overflowY": "auto"}},
            **_sized(options),
        )
        super().__init__(widget, on_change)

    def show(self, value: Sequence[str], options: Sequence[str] | None = None) -> None:
        """Display `value` among `options`, or among those last given."""
        offered = self.widget.options if options is None else options
        self._update(options=list(dict.fromkeys([*offered, *value])), value=list(value))


class Slider(Input):
    """A slider over given stops. `on_change` also hears whether the handle is still held."""

    def __init__(self, label: str, on_change: Callable[[Any, bool], None], **options: Any) -> None:
        self._stops: list[Any] = []
        widget = pmui.DiscreteSlider(
            label=label,
            options=["", " "],
            value="",
            size="small",
            tooltips=False,
            **_sized(options),
        )
        super().__init__(widget, lambda text, held=True: on_change(self._value(text), held))
        widget.param.watch(self._released, "value_throttled", onlychanged=False)

    def _released(self, event: Any) -> None:
        if not self._showing:
            self._on_change(self.widget.value, False)

    def show(self, value: Any, options: Sequence[Any] | None = None) -> None:
        """Display `value` among the stops `options`, to which it is added if it is none of them."""
        stops = list(self._stops if options is None else options)
        if value not in stops:
            stops = sorted([*stops, value], key=lambda x: -1 if x in (None, "auto") else x)
        self._stops = stops
        self._update(options=list(map(value_text, stops)), value=value_text(value))

    def _value(self, text: str) -> Any:
        return self._stops[self.widget.options.index(text)]


def with_help(control: Input, help_text: str) -> pn.Column:
    """`control` over its line of help."""
    lift = -8 if isinstance(control, Slider) else 0
    line = html_pane(small(help_text), margin=(lift, 10, 4, 10))
    return pn.Column(control.widget, line, sizing_mode="stretch_width")


def heading(title: str) -> Viewable:
    """The title of a sidebar section."""
    return html_pane(tag("h2", "step", title), margin=(10, 10, 2, 10))


def folded(title: str, *contents: Viewable) -> pmui.Accordion:
    """Advanced options, closed at first."""
    return pmui.Accordion(
        (title, pn.Column(*contents, sizing_mode="stretch_width")),
        sizing_mode="stretch_width",
        margin=(0, 0),
        elevation=0,
        disable_gutters=True,
        title_variant="body2",
        sx={
            "& .MuiAccordionSummary-root": {"minHeight": 28, "px": "10px"},
            "& .MuiAccordionSummary-content": {"my": 0},
            "& .MuiAccordionDetails-root": {"p": 0},
            "background": "transparent",
        },
    )
