"""Base classes and helpers for plots: themed figures, titled cards, data sources and ranges."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.models import ColumnDataSource, GlyphRenderer, Label, Range1d, Text
from bokeh.plotting import figure
from panel.viewable import Viewable

from subclust_core.plot_data.map_marks import limits_of
from subclust_core.wording import shorten

from ..components.downloads import download_export
from ..components.layout import WrappingRow, column
from ..components.markup import tag
from ..components.widgets import Button, Html
from ..state.store import Store

FONT = "system-ui, sans-serif"
AXIS_STYLE = {
    "axis_line_color": "#8A8A8A",
    "major_tick_line_color": "#8A8A8A",
    "minor_tick_line_color": None,
    "major_tick_in": 0,
    "major_tick_out": 4,
    "axis_label_text_font": FONT,
    "major_label_text_font": FONT,
    "axis_label_text_font_style": "normal",
    "axis_label_text_font_size": "12px",
    "major_label_text_font_size": "11px",
}
_TEXT_STYLE = {"text_font": {"value": FONT}, "text_font_size": "11px", "text_baseline": "middle"}
_ON_PAPER = {
    "text_color": "#262626",
    "background_fill_color": "white",
    "background_fill_alpha": 0.8,
    "padding": (3, 1),
    "border_radius": 3,
}
# Bokeh sends each array as two extra messages, so shorter arrays are sent as lists.
_LONGEST_LIST, _MOST_COLOR_NAMES = 300, 1000
_TOOLBAR_STYLE = ":host { background: none !important; }"
_HELP_MARK = (
    '<button popovertarget="caption" aria-label="What this plot shows" '
    'title="What this plot shows">?</button>'
)
_FRAME = {"border": "1px solid var(--line)", "border-radius": "4px"}


def source(name: str, *columns: str) -> ColumnDataSource:
    """An empty data source. The name lets browser tests read what is drawn."""
    return ColumnDataSource({title: [] for title in columns}, name=name)


def fill(target: ColumnDataSource, **columns: Any) -> None:
    """Set all the columns of `target`, sending only those that have changed."""
    columns = {name: _compact(cells) for name, cells in columns.items()}
    if len(columns.get("color", ())) > _MOST_COLOR_NAMES:
        columns["color"] = _packed(columns["color"])
    changed = {name: x for name, x in columns.items() if not _same(x, target.data[name])}
    if len(changed) == len(columns):
        target.data = columns
    elif changed:
        target.data.update(changed)


def _compact(cells: Any) -> Any:
    is_short = isinstance(cells, np.ndarray) and cells.size < _LONGEST_LIST
    return cells.tolist() if is_short else cells


def _packed(colors: Sequence[str]) -> np.ndarray:
    """Colours such as "#0072B2" as opaque RGBA numbers, which are far quicker to send."""
    codes, distinct = pd.factorize(np.asarray(colors, dtype=object))
    return np.array([int(f"{color[1:]}FF"[:8], 16) for color in distinct], np.uint32)[codes]


def _same(new: Any, old: Any) -> bool:
    if isinstance(new, np.ndarray):
        return isinstance(old, np.ndarray) and new.tobytes() == old.tobytes()
    is_nested = len(new) and isinstance(new[0], np.ndarray)
    return not is_nested and not isinstance(old, np.ndarray) and len(new) == len(old) and new == old


def clear(*sources: ColumnDataSource) -> None:
    """Empty `sources`, keeping their columns."""
    for each in sources:
        fill(each, **{title: [] for title in each.data})


def set_range(axis: Any, start: float, end: float) -> None:
    """Show `start` to `end`, and make the reset tool come back to it."""
    start, end = float(start), float(end)
    if (axis.reset_start, axis.reset_end) != (start, end):
        axis.update(start=start, end=end, reset_start=start, reset_end=end)


def fit_range(axis: Any, values: np.ndarray, share: float = 0.06) -> None:
    """Set the range to cover the finite `values`, with a margin."""
    set_range(axis, *limits_of(values, share))


def axis_title(text: str, length: int = 40) -> str:
    """Shorten user text for an axis label, and keep Bokeh from typesetting it as LaTeX."""
    return shorten(text, length).replace("$", "\N{FULLWIDTH DOLLAR SIGN}").replace("\\", "∖")


def ink_color(dark: bool) -> str:
    """The colour of text and plain lines in a theme."""
    return "#E6E6E6" if dark else "#262626"


def _give_every_glyph(attribute: str, old: Any, renderers: Sequence[GlyphRenderer]) -> None:
    """Draw selected, unselected and muted marks like the others, unless they have a glyph.

    The browser would copy the main glyph for each of these, and now and then such a copy fails.
    """
    for renderer in renderers:
        for mode in ("selection_glyph", "nonselection_glyph", "muted_glyph"):
            if getattr(renderer, mode) in ("auto", None):
                setattr(renderer, mode, renderer.glyph)


class CardFrame:
    """A bordered card: a title bar with controls and tools, the `body`, and a line for a legend."""

    def __init__(self, title: str, controls: Sequence[Viewable], body: Sequence[Any]) -> None:
        self._title, self._caption = title, ""
        self._key = Html(margin=(0, 10, 4, 10), min_height=16, visible=False)
        self._heading = Html(
            sizing_mode=None, margin=(3, 0, 3, 10), styles={"margin-right": "auto"}
        )
        self._enlarge = Button(
            "Enlarge this plot",
            self._toggle_size,
            "symbol enlarge",
            hint="Enlarge, or go back",
            margin=0,
        )
        looks = ["title-bar", "inline-labels"]
        self._bar = WrappingRow(self._heading, *controls, self._enlarge, css_classes=looks)
        self.panel = column(
            "plot-card", self._bar, *body, self._key, styles=_FRAME, margin=4, min_height=240
        )
        self.retitle(title)

    def retitle(self, title: str) -> None:
        """Change the card's title."""
        self._title, html = title, tag("h2", "", title)
        if self._caption:
            html += _HELP_MARK + tag("div", "caption", self._caption, id="caption", popover="auto")
        self._heading.object = f'<div class="card-title">{html}</div>'

    def explain(self, caption: str, key: str = "") -> None:
        """Put `caption` behind the help mark, and the legend `key`, which is HTML, in view."""
        self._caption = caption
        self.retitle(self._title)
        html = f'<div class="keys" tabindex="0">{key}</div>'
        self._key.param.update(object=html, visible=bool(key))

    def offer_figure(self, store: Store, name: str) -> None:
        """Add a button that downloads `name`, which is one of the export's `FIGURES`."""
        label, save = "Save this plot as SVG", partial(download_export, store, f"{name}.svg")
        self._bar.insert(-1, Button(label, save, "symbol save", hint=label, margin=0))

    def _toggle_size(self) -> None:
        looks = self.panel.css_classes
        if "enlarged" in looks:
            self.panel.css_classes = [look for look in looks if look != "enlarged"]
            label, symbol, keys = "Enlarge this plot", "enlarge", []
        else:
            self.panel.css_classes = [*looks, "enlarged"]
            label, symbol, keys = "Back to all the plots", "shrink", ["Escape"]
        self._enlarge.param.update(label=label, css_classes=["symbol", symbol], tags=keys)


class Plot:
    """A Bokeh figure that is built once, and follows the page's light or dark theme."""

    def __init__(self, tools: str = "", **options: Any) -> None:
        defaults = {
            "x_range": Range1d(0, 1),
            "y_range": Range1d(0, 1),
            "toolbar_location": "above" if tools else None,
            "toolbar_inner": True,
            "sizing_mode": "stretch_both",
            "outline_line_color": None,
            "min_border": 4,
            "background_fill_color": None,
            "border_fill_color": None,
        }
        self.figure = figure(tools=tools, **(defaults | options))
        self.figure.toolbar.update(logo=None, autohide=True, stylesheets=[_TOOLBAR_STYLE])
        self.figure.center = []  # The grid lines.
        self.figure.on_change("renderers", _give_every_glyph)
        self._themed: list[tuple[Any, str]] = []
        self._parts: list[Plot] = []
        self._dark = False
        for axis in self.figure.axis:
            axis.update(**AXIS_STYLE)
            self.ink(axis, "axis_label_text_color", "major_label_text_color")

    @property
    def pixels(self) -> tuple[int, int]:
        """The inner width and height in pixels; a default until the browser reports them."""
        try:
            return self.figure.inner_width or 500, self.figure.inner_height or 400
        except UnsetValueError:
            return 500, 400

    @property
    def units(self) -> tuple[float, float]:
        """The data units per pixel, along x and y."""
        x, y, (width, height) = self.figure.x_range, self.figure.y_range, self.pixels
        return abs(x.end - x.start) / width, abs(y.end - y.start) / height

    @property
    def ink_color(self) -> str:
        """The colour of text and plain lines in the current theme."""
        return ink_color(self._dark)

    def ink(self, model: Any, *properties: str) -> Any:
        """Have these colours of a glyph or annotation follow the theme; return `model`."""
        target = model.glyph if isinstance(model, GlyphRenderer) else model
        self._themed += [(target, name) for name in properties]
        return model

    def draw(self, glyph: Any, data: ColumnDataSource, **properties: Any) -> GlyphRenderer:
        """Draw `data` as a `glyph` class, whose lines and fills both take `color` and `alpha`.

        The figure's own methods, such as `scatter`, build and send three glyphs in place of one.
        """
        for name in ("color", "alpha") & properties.keys():
            both = {f"line_{name}", f"fill_{name}"} & {*glyph.properties()}
            properties = dict.fromkeys(both, properties.pop(name)) | properties
        return self.figure.add_glyph(data, glyph(**properties))

    def write(self, texts: ColumnDataSource, **options: Any) -> GlyphRenderer:
        """Draw the columns x, y and text of `texts`. Unlike axis labels, they resize no plot."""
        drawn = self.draw(Text, texts, **{**_TEXT_STYLE, **options})
        return self.ink(drawn, "text_color")

    def write_on_paper(self, texts: ColumnDataSource, **options: Any) -> None:
        """As `write`, in dark letters on a pale patch that is legible over any marks."""
        self.draw(Text, texts, **_TEXT_STYLE, **_ON_PAPER, **options)

    def set_theme(self, dark: bool) -> None:
        """Recolour text and plain lines for the light or dark theme."""
        self._dark = dark
        for target, name in self._themed:
            setattr(target, name, self.ink_color)
        for part in self._parts:
            part.set_theme(dark)

    def add_part(self, part: "Plot") -> None:
        """Have another plot take its theme from this one."""
        self._parts.append(part)
        part.set_theme(self._dark)


class Card(Plot):
    """A plot in a bordered card, with a title, controls and a caption."""

    def __init__(self, title: str, *controls: Viewable, tools: str = "", **options: Any) -> None:
        super().__init__(tools, **options)
        self._message = Label(
            x=60, y=70, x_units="screen", y_units="screen", text_font=FONT, text_font_size="13px"
        )
        self.figure.add_layout(self.ink(self._message, "text_color"))
        self.frame = CardFrame(title, controls, self.body())
        self.panel = self.frame.panel

    def body(self) -> list[Viewable]:
        """The contents under the title."""
        return [pn.pane.Bokeh(self.figure, sizing_mode="stretch_both", margin=(0, 6))]

    def explain(self, caption: str, *, key: str = "", instead: str = "") -> None:
        """Set the caption, the legend HTML `key`, and a message to show `instead` of the data."""
        self.frame.explain(caption, key)
        self._message.text = instead
