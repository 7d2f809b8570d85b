"""Inputs over any values, where the widgets know only texts."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import panel as pn
from panel.viewable import Viewable

from .markup import tag, value_text
from .widgets import Button, Html, Range, Select


class Choice:
    """A drop-down list over labelled values."""

    def __init__(self, label: str, on_change: Callable[[Any], None], **options: Any) -> None:
        self._values: Mapping[str, Any] = {}
        self._on_change = on_change
        self.widget = Select(label, self._changed, **options)

    def _changed(self, text: str) -> None:
        if text in self._values:  # The list may have changed while the message was on its way.
            self._on_change(self._values[text])

    def show(self, value: Any, options: Mapping[str, Any] | None = None) -> None:
        """Display `value` among `options`, or among those last given."""
        self._values = self._values if options is None else options
        chosen = next((text for text, each in self._values.items() if each == value), None)
        self.widget.param.update(options=list(self._values), value=chosen)


class Slider:
    """A slider over given stops. `on_change` also hears whether the handle is still held."""

    def __init__(self, label: str, on_change: Callable[[Any, bool], None], **options: Any) -> None:
        self._stops: list[Any] = []
        self._on_change = on_change
        self.widget = Range(label, self._changed, **options)

    def _changed(self, text: str, held: bool) -> None:
        if text in self.widget.options:
            self._on_change(self._stops[self.widget.options.index(text)], held)

    def show(self, value: Any, options: Sequence[Any] | None = None) -> None:
        """Display `value` among the stops `options`, to which it is added if it is none of them."""
        stops = list(self._stops if options is None else options)
        if value not in stops:
            stops = sorted([*stops, value], key=lambda x: -1 if x in (None, "auto") else x)
        self._stops = stops
        self.widget.param.update(options=list(map(value_text, stops)), value=value_text(value))


def heading(title: str) -> Viewable:
    """The title of a sidebar section."""
    return Html(tag("h2", "step", title), margin=(12, 10, 0, 10))


def folded(title: str, contents: Callable[[], Sequence[Viewable]]) -> Viewable:
    """Advanced options, which are built only when they are first opened."""
    body = pn.Column(sizing_mode="stretch_width")

    def toggle() -> None:
        body.visible = button.expanded = not button.expanded
        if not len(body):
            body[:] = list(contents())

    button = Button(title, toggle, look="fold", sizing_mode="stretch_width", margin=(2, 10))
    return pn.Column(button, body, sizing_mode="stretch_width")
