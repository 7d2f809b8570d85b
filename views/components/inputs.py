"""Buttons, lists, fields and sliders in the page's style, with callbacks for the user's changes."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import panel as pn
from panel.viewable import Viewable

from ..server.internals import answer_in_order, respond
from .markup import small, tag, value_text
from .widgets import CONTROLS_CSS, Html, Range


def button(label: str, on_click: Callable[[], None], look: str = "", **options: Any) -> Any:
    """A button in the page's style. `look` is "filled", "text" or "chip"; else it is outlined."""
    style = {"margin": (4, 10), "stylesheets": [CONTROLS_CSS], "css_classes": look.split()}
    return pn.widgets.Button(
        label=label, on_click=lambda event: respond(on_click), **(style | options)
    )


class Field:
    """One of Panel's inputs over a line of help. `on_change` ignores changes made by `set`."""

    def __init__(
        self,
        kind: Any,
        label: str,
        on_change: Callable[[Any], None] = lambda value: None,
        *,
        help: str = "",
        **options: Any,
    ) -> None:
        stretch = {} if "width" in options else {"sizing_mode": "stretch_width"}
        style = {"margin": (4, 10), "stylesheets": [CONTROLS_CSS], **stretch}
        self.input = self.widget = kind(label=label, **(style | options))
        answer_in_order(self.input)
        if help:
            self.widget = pn.Column(self.input, Html(small(help)), **stretch)
        self._on_change, self._is_being_set = on_change, False
        self.input.param.watch(self._changed, "value")

    def set(self, **changes: Any) -> None:
        """Change the input's parameters."""
        self._is_being_set = True
        try:
            self.input.param.update(**changes)
        finally:
            self._is_being_set = False

    def _changed(self, event: Any) -> None:
        if not self._is_being_set:
            respond(lambda: self._on_change(event.new))


class Choice(Field):
    """A drop-down list over labelled values."""

    def __init__(self, label: str, on_change: Callable[[Any], None], **options: Any) -> None:
        def chosen(text: str) -> None:
            if text in self._values:  # The list may have changed while the message was on its way.
                on_change(self._values[text])

        super().__init__(pn.widgets.Select, label, chosen, **options)
        self._values: Mapping[str, Any] = {}

    def show(self, value: Any, options: Mapping[str, Any] | None = None) -> None:
        """Display `value` among `options`, or among those last given."""
        self._values = self._values if options is None else options
        chosen = next((text for text, each in self._values.items() if each == value), None)
        self.set(options=list(self._values), value=chosen)


class Slider:
    """A slider over given stops. `on_change` is also told whether the handle is still held."""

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
    body = pn.Column(sizing_mode="stretch_width", visible=False)

    def draw() -> None:
        state = {"data-row": "0", "aria-expanded": str(body.visible).lower()}
        opener.object = tag("button", "fold", title, **state)

    def toggle(row: int) -> None:
        body.visible = not body.visible
        draw()
        if not len(body):
            body[:] = list(contents())

    opener = Html(on_row=toggle, margin=(2, 10))
    draw()
    return pn.Column(opener, body, sizing_mode="stretch_width")
