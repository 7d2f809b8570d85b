"""The components that Panel lacks: the slider, search, upload, and HTML that reports clicks.

A browser learns of these classes with the page's frame, so this module imports nothing slow.
For the same reason, other modules use them and do not subclass them.
"""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import param

from ..server.internals import Component
from .layout import Styled, read_css

MAX_UPLOAD_BYTES = 2**30
# A session holds more than the file that it was made from, and must open wherever that did.
_MAX_SESSION_BYTES = 4 * MAX_UPLOAD_BYTES
_TOO_LARGE = (
    f"Uploads are limited to {MAX_UPLOAD_BYTES / 2**30:g} GiB. Compress the file with gzip or zip, "
    "or keep only the samples or genes that you need."
)
_CUSTOM_CSS = read_css("custom.css")


def value_text(value: Any) -> str:
    """A setting's value, as its slider shows it."""
    if value is None or value == "auto":
        return "auto"
    return f"{value:g}" if isinstance(value, float) else f"{value:,}"


class ClickableHtml(Styled, Component):
    """Displays already escaped HTML. A click or Enter on a `[data-row]` calls `on_row`.

    If that element has a `data-action` too, `on_row` gets it as a second argument. A change of a
    `select[data-choice]` calls it likewise, with that number and the chosen value.
    """

    _esm = "scripts/clickable_html.js"
    css = read_css("text.css")
    defaults: ClassVar[dict[str, Any]] = {"margin": (0, 10), "sizing_mode": "stretch_width"}
    object = param.String()

    def __init__(self, on_row: Callable[..., None], **options: Any) -> None:
        super().__init__(**options)
        self._on_row = on_row

    def receive(self, message: dict[str, Any]) -> None:
        if "action" in message:
            self._on_row(int(message["row"]), str(message["action"]))
        else:
            self._on_row(int(message["row"]))


class Slider(Styled, Component):
    """A slider over given stops, with bands. `on_change` is also told whether it is still held.

    The browser numbers its moves, and sends the next only once `heard` acknowledges the last. So a
    drag leaves no backlog, and a late reply never moves the handle back.
    """

    _esm = "scripts/slider.js"
    css = _CUSTOM_CSS
    defaults: ClassVar[dict[str, Any]] = {"margin": (4, 10), "sizing_mode": "stretch_width"}
    label = param.String()
    help = param.String()
    track_class = param.String(doc="The CSS class of the track.")
    options = param.List(doc="The text of each stop.")
    value = param.String(doc="The text of the chosen stop.")
    heard = param.Integer(doc="The number of the last move that the server has received.")
    bands = param.List(
        doc="""Stretches of the track. Each has the options at its `ends` and `middle`, its `genes`,
        the annotation that is its `match`, and whether it `is_listed` by name under the track."""
    )
    remark = param.String(doc="A sentence on the bands. Without one, the bands are hidden.")

    def __init__(self, label: str, on_change: Callable[[Any, bool], None], **options: Any) -> None:
        super().__init__(label=label, **options)
        self._on_change = on_change
        self._stops: list[Any] = []

    def show(self, value: Any, options: Sequence[Any] | None = None) -> None:
        """Display `value` among the stops `options`, to which it is added if it is none of them."""
        stops = list(self._stops if options is None else options)
        if value not in stops:
            stops = sorted([*stops, value], key=lambda x: -1 if x in (None, "auto") else x)
        self._stops = stops
        self.param.update(options=list(map(value_text, stops)), value=value_text(value))

    def receive(self, message: dict[str, Any]) -> None:
        self.param.update(value=str(message["value"]), heard=int(message["number"]))
        if self.value in self.options:  # The stops may have changed while the move was on its way.
            self._on_change(self._stops[self.options.index(self.value)], bool(message["is_held"]))


class Search(Styled, Component):
    """A search box whose completions come from the server. Its messages go to `on_message`."""

    _esm = "scripts/search.js"
    css = _CUSTOM_CSS
    defaults: ClassVar[dict[str, Any]] = {"margin": (5, 10)}
    label = param.String()
    placeholder = param.String()

    def __init__(self, on_message: Callable[[dict[str, Any]], None], **options: Any) -> None:
        super().__init__(**options)
        self._on_message = on_message

    def receive(self, message: dict[str, Any]) -> None:
        self._on_message(message)


class FileButton(Styled, Component):
    """Uploads files in chunks, and passes them to `on_files` as a list of `Source`.

    Panel's own inputs either drop the connection on large files or trust the size that the browser
    reports.
    """

    _esm = "scripts/upload.js"
    css = _CUSTOM_CSS
    label = param.String()
    hint = param.String()
    takes_any_drop = param.Boolean(doc="Whether it also gets files dropped elsewhere on the page.")
    limit = param.Integer(MAX_UPLOAD_BYTES)
    session_limit = param.Integer(_MAX_SESSION_BYTES)

    def __init__(
        self,
        on_files: Callable[[list[Any]], None],
        on_refusal: Callable[[str], None],
        **options: Any,
    ) -> None:
        super().__init__(**options)
        self._on_files, self._on_refusal = on_files, on_refusal
        self._chunks: list[tuple[str, list[bytes]]] = []
        self._received = 0

    def receive(self, message: dict[str, Any]) -> None:
        from subclust_core.io import Source

        kind = message["kind"]
        if kind == "begin":
            self._chunks, self._received = [], 0
        elif kind == "file":
            self._chunks.append((str(message["name"]), []))
        elif kind == "piece" and self._chunks:
            piece = bytes(message["data"])
            self._chunks[-1][1].append(piece)
            self._received += len(piece)
        elif kind == "end" and self._chunks:
            files, self._chunks = self._chunks, []
            self._on_files([Source.of_bytes(name, b"".join(pieces)) for name, pieces in files])
        is_session = all(name.endswith(".subclust") for name, _ in self._chunks)
        limit = _MAX_SESSION_BYTES if is_session else MAX_UPLOAD_BYTES
        refused = kind == "too large" or self._received > limit
        if refused:
            self._chunks, self._received = [], 0
            self._on_refusal(_TOO_LARGE)
        self.send({"go_on": not refused})


def one_of_each() -> list[Component]:
    """An idle instance of each component, for `Browser.preloaded`."""

    def ignore(*arguments: Any) -> None:
        pass

    return [ClickableHtml(ignore), Slider("", ignore), Search(ignore), FileButton(ignore, ignore)]
