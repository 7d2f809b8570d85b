"""Panel's widgets in this page's style, each with a callback for the user's changes.

A widget displays a value of the store through `show`, which does not call that callback.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from typing import Any, ClassVar

import panel as pn
import param
from panel.viewable import Viewable

from ..server.internals import respond
from .custom import ClickableHtml
from .layout import Column, Styled, WrappingRow, read_css

_WIDGETS_CSS = read_css("widgets.css")
_NO_CHOICE = ""


class Html(Styled, pn.pane.HTML):
    """Displays HTML in which all user text is already escaped."""

    css, defaults = ClickableHtml.css, ClickableHtml.defaults | {"disable_math": True}
    priority = False  # Or Panel would choose this class for any string.

    def fade(self, is_stale: bool) -> None:
        """Fade the text while its replacement is being computed, or stop fading it."""
        self.styles = {"opacity": "0.45" if is_stale else "1"}


class Button(Styled, pn.widgets.Button):
    """A button. `look` lists classes of widgets.css, such as "filled", "text" or "chip".

    `hint` is its tooltip. `keys`, such as "Control+z", press it while it is visible.
    """

    css = _WIDGETS_CSS
    defaults: ClassVar[dict[str, Any]] = {"margin": (4, 10)}
    html_attributes = param.Dict({}, doc="Attributes of its element.")

    def __init__(
        self,
        label: str,
        on_click: Callable[[], None],
        look: str = "",
        *,
        hint: str = "",
        keys: Sequence[str] = (),
        **options: Any,
    ) -> None:
        super().__init__(
            label=label,
            on_click=lambda event: respond(on_click),
            css_classes=look.split(),
            html_attributes={"title": hint},
            tags=list(keys),  # Where browser.js looks for them.
            **options,
        )


class _Input(Styled):
    """Mixin that calls `on_change` when `value` becomes anything but what the page last set.

    widgets.css writes the sentence `help` under the widget.
    """

    css = _WIDGETS_CSS
    defaults: ClassVar[dict[str, Any]] = {
        "margin": (4, 10),
        "sizing_mode": "stretch_width",
        "width": None,
    }
    param: Any
    value: Any

    def __init__(
        self,
        label: str,
        on_change: Callable[[Any], None] = lambda value: None,
        help: str = "",
        **options: Any,
    ) -> None:
        styles = {"--help": json.dumps(help, ensure_ascii=False)} if help else {}
        super().__init__(label=label, styles=styles, **options)
        self._on_change, self._known = on_change, self.value
        self.param.watch(self._on_value, "value")

    def _display(self, value: str, **others: Any) -> None:
        self._known = value
        self.param.update(value=value, **others)

    def _on_value(self, event: Any) -> None:
        if self.value != self._known:
            self._known = self.value
            respond(partial(self._on_change, self.value))


class TextField(_Input, pn.widgets.TextInput):
    """A box for text, which reports a change on Enter or when it loses the focus."""

    def show(self, text: str) -> None:
        """Display `text`."""
        self._display(text)


class TextArea(_Input, pn.widgets.TextAreaInput):
    """A box for several lines of text."""


class _OneOf(_Input):
    """Mixin for a choice among labelled values. Only the labels go to the browser."""

    def __init__(self, label: str, on_change: Callable[[Any], None], **options: Any) -> None:
        super().__init__(label, self._on_label, **options)
        self._on_choice = on_change
        self._values: Mapping[str, Any] = {}
        self.show(None)

    def show(self, value: Any, options: Mapping[str, Any] | None = None) -> None:
        """Display `value` among `options`, or among those last given. Any other shows as blank."""
        if options is not None:
            self._values = options
        labels = list(self._values)
        chosen = next((label for label in labels if self._values[label] == value), _NO_CHOICE)
        self._display(chosen, options=labels if chosen in labels else [chosen, *labels])

    def _on_label(self, label: str) -> None:
        if label in self._values:
            self._on_choice(self._values[label])


class Choice(_OneOf, pn.widgets.Select):
    """A drop-down list."""


class Menu(_OneOf, pn.widgets.RadioButtonGroup):
    """A row of buttons, of which one is chosen."""

    defaults: ClassVar[dict[str, Any]] = {"margin": (0, 10), "align": "center"}


class Picks(Column):
    """A list from which several options can be chosen, over a removable chip for each chosen one.

    Panel's `MultiChoice` treats its options as HTML, and these come from users' files.
    """

    def __init__(
        self,
        label: str,
        on_change: Callable[[list[str]], None],
        help: str = "",
        **options: Any,
    ) -> None:
        self._on_change = on_change
        self._chosen: list[str] = []
        self._others = Choice(label, self._add, help=help)
        self._chips = WrappingRow(margin=(0, 8), css_classes=["chips"])
        super().__init__(self._others, self._chips, css_classes=["picks"], **options)

    def show(self, chosen: Sequence[str], options: Sequence[str]) -> None:
        """Display `chosen` as chips, and offer the rest of `options`."""
        others = {text: text for text in options if text not in chosen}
        self._others.show(None, {"Add…": None, **others})
        if list(chosen) != self._chosen:
            self._chosen = list(chosen)
            self._chips[:] = [
                Button(text, partial(self._remove, text), "chip removable", margin=2)
                for text in chosen
            ]

    def _add(self, text: str | None) -> None:
        if text is not None:
            self._others.show(None)
            self._on_change([*self._chosen, text])

    def _remove(self, text: str) -> None:
        self._on_change([each for each in self._chosen if each != text])


def heading(title: str) -> Html:
    """The title of a sidebar section."""
    return Html(f'<h2 class="step">{escape(title)}</h2>', margin=(12, 10, 0, 10))


def folded(title: str, contents: Callable[[], Sequence[Viewable]]) -> Column:
    """A section that is built when it is first opened.

    Panel's `Card` does not tell a screen reader whether it is open.
    """
    body = Column(visible=False)

    def opener_html() -> str:
        state = f'data-row="0" aria-expanded="{str(body.visible).lower()}"'
        return f'<button class="fold" {state}>{escape(title)}</button>'

    def toggle(row: int) -> None:
        if not body.objects:
            body.extend(contents())
        body.visible = not body.visible
        opener.object = opener_html()

    opener = ClickableHtml(toggle, object=opener_html(), margin=(2, 10))
    return Column(opener, body)
