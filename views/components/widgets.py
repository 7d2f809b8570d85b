"""Each class is drawn by the JavaScript file that it names."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import param

from ..server.internals import Component

_CONTROLS, _TEXT = (
    Path(__file__).with_name(name).read_text(encoding="utf-8")
    for name in ("controls.css", "text.css")
)


class Widget(Component):
    """An element in the page's style."""

    __abstract = True
    css = _CONTROLS


class Html(Widget):
    """HTML that has been escaped. `on_row` hears of a click, or Enter, on a `tr[data-row]`."""

    script = "html.js"
    object = param.String()

    css = _TEXT

    def __init__(
        self, html: str = "", on_row: Callable[[int], None] | None = None, **params: Any
    ) -> None:
        super().__init__(
            **{"object": html, "sizing_mode": "stretch_width", "margin": (0, 10), **params}
        )
        self._on_row = on_row

    def receive(self, message: dict[str, Any]) -> None:
        if self._on_row:
            self._on_row(int(message["row"]))


class Button(Widget):
    """`look` is "filled", "outlined", "text", or "fold" for the title of a folded section."""

    script = "button.js"
    label = param.String()
    look = param.String("outlined")
    expanded = param.Boolean()

    def __init__(self, label: str, on_click: Callable[[], None], **params: Any) -> None:
        super().__init__(**{"label": label, "margin": (4, 10), **params})
        self._on_click = on_click

    def receive(self, message: dict[str, Any]) -> None:
        self._on_click()


class Input(Widget):
    """Tells `on_change` of the user's changes, and never of those made from Python.

    Changes come as numbered messages. The browser shows `value` only once `heard` is the number of
    its latest, so that a late echo never pulls a control back.
    """

    __abstract = True

    label = param.String()
    help = param.String()
    options = param.List()
    value = param.Parameter()
    heard = param.Integer()

    def __init__(self, label: str, on_change: Callable[..., None], **params: Any) -> None:
        stretch = {} if "width" in params else {"sizing_mode": "stretch_width"}
        super().__init__(**{"label": label, "margin": (4, 10), **stretch, **params})
        self._on_change = on_change

    def receive(self, message: dict[str, Any]) -> None:
        self.param.update(value=message["value"], heard=int(message["number"]))
        self._on_change(message["value"], *message.get("more", ()))


class Select(Input):
    """A drop-down list of texts."""

    script = "select.js"


class Range(Input):
    """A slider over texts. `on_change` also hears whether the handle is still held."""

    script = "range.js"
    track_class = param.String()


class Picks(Input):
    """Any number of the options, as chips that can be removed."""

    script = "picks.js"


class Field(Input):
    """Free text, with the options as suggestions. `kind` is "text", "number" or "area"."""

    script = "field.js"
    kind = param.String("text")


class Menu(Input):
    """Tabs. The main ones tell the page which is open, and report its theme."""

    script = "menu.js"
    is_main = param.Boolean()
    dark = param.Boolean()


class Player(Widget):
    """A lesson's buttons and keys. `on_action` hears step, back, rewind, reset or seed."""

    script = "player.js"
    index = param.Integer()
    count = param.Integer()
    listening = param.Boolean()

    def __init__(self, on_action: Callable[[str], None], **params: Any) -> None:
        super().__init__(**params)
        self._on_action = on_action

    def receive(self, message: dict[str, Any]) -> None:
        self._on_action(message["action"])
