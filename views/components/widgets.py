"""Custom JavaScript widgets, for cases where Panel's are slower or lack a feature.

`python -m benchmarks.speed widgets` measures them against Panel's; docs/speed.md has the figures.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import param

from ..server.internals import Component

CONTROLS_CSS, TEXT_CSS = (
    Path(__file__).with_name(name).read_text(encoding="utf-8")
    for name in ("controls.css", "text.css")
)


class Widget(Component):
    """Base class of the custom widgets, which applies the page's style sheet."""

    __abstract = True
    css = CONTROLS_CSS


class Html(Widget):
    """Displays already escaped HTML. A click or Enter on a `[data-row]` calls `on_row`.

    If that element has a `data-action` too, `on_row` gets it as a second argument. A change of a
    `select[data-choice]` calls it likewise, with that number and the chosen value.

    Panel's HTML pane lays out the plots beside it again on each change, which slows a slider step.
    """

    script = "html.js"
    object = param.String()

    css = TEXT_CSS

    def __init__(
        self, html: str = "", on_row: Callable[..., None] | None = None, **params: Any
    ) -> None:
        super().__init__(
            **{"object": html, "sizing_mode": "stretch_width", "margin": (0, 10), **params}
        )
        self._on_row = on_row

    def receive(self, message: dict[str, Any]) -> None:
        if self._on_row:
            action = [str(message["action"])] if "action" in message else []
            self._on_row(int(message["row"]), *action)


class Input(Widget):
    """Base class of inputs. Calls `on_change` for the user's changes, but not for Python's.

    The browser numbers its change messages, and `heard` acknowledges the last one received. The
    browser shows `value` only once its latest message is acknowledged, so that a late reply never
    moves a control back.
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


class Range(Input):
    """A slider over text options. `on_change` also gets whether the handle is being dragged.

    It is quicker than Panel's DiscreteSlider, and sends one value at a time, so that a drag leaves
    no backlog.
    """

    script = "range.js"
    track_class = param.String()
    marks = param.List(
        doc="Bars under the track: the two options at its `ends`, `height`, `title`."
    )
    remark = param.String(doc="What the bars show. Without it, there is no band for them.")


class Picks(Input):
    """A multi-select input that shows the chosen options as removable chips.

    Panel's MultiChoice is as fast, but renders its options, which are users' text, as HTML.
    """

    script = "picks.js"


class Menu(Input):
    """A row of choices: the page's "tabs", a tab's "views", or "pills". The tabs report the theme.

    Panel's button groups have no tab roles for screen readers, and cannot report the theme.
    """

    script = "menu.js"
    look = param.String("pills")
    hints = param.List()
    view = param.String(doc="The open view, for the page's style sheet.")
    dark = param.Boolean()


class Relay(Widget):
    """Base class of widgets that pass the messages from their script on to `on_message`."""

    __abstract = True

    def __init__(self, on_message: Callable[[dict[str, Any]], None], **params: Any) -> None:
        super().__init__(**params)
        self._on_message = on_message

    def receive(self, message: dict[str, Any]) -> None:
        self._on_message(message)


class Search(Relay):
    """A search box whose completions come from the server."""

    script = "search.js"
    label = param.String()
    placeholder = param.String()


class UndoButtons(Relay):
    """The undo and redo buttons, and their keys."""

    script = "history.js"
    can_undo = param.Boolean()
    can_redo = param.Boolean()


class SelectionBar(Relay):
    """Buttons to keep, rename, merge, cluster or clear the selection, and to leave a subset."""

    script = "selection.js"
    summary = param.String()
    is_kept = param.Boolean()
    is_cluster = param.Boolean()
    is_subset = param.Boolean()
    has_parent = param.Boolean()
    clusters = param.List(doc="The label and name of each cluster that it could be merged with.")


class CardTools(Relay):
    """A plot's buttons: show its `caption`, enlarge it to fill the page, and save it."""

    script = "card.js"
    caption = param.String()
    can_save = param.Boolean()


class Player(Relay):
    """Playback buttons and keyboard shortcuts for a lesson.

    A message's action is "step", "back", "rewind", "reset" or "seed".
    """

    script = "player.js"
    index = param.Integer()
    count = param.Integer()
    listening = param.Boolean()
