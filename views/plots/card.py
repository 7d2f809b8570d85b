"""What all plots share: a figure, a frame with title and caption, and themed ink."""

from html import escape
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.models import ColumnDataSource, GlyphRenderer, Label, Range1d
from bokeh.plotting import figure
from panel.viewable import Viewable

from ..text import html_pane, tag

FONT = "system-ui, sans-serif"


def source(name: str, *columns: str) -> ColumnDataSource:
    """An empty data source. The name lets browser tests read what is drawn."""
    return ColumnDataSource({column: [] for column in columns}, name=name)


def clear(*sources: ColumnDataSource) -> None:
    """Empty `sources`, keeping their columns."""
    for each in sources:
        each.data = {column: [] for column in each.data}


def set_range(axis: Any, start: float, end: float) -> None:
    """Show `start` to `end`, and make the reset tool come back to it."""
    start, end = float(start), float(end)
    if (axis.reset_start, axis.reset_end) != (start, end):
        axis.update(start=start, end=end, reset_start=start, reset_end=end)


class Card:
    """A titled frame round one figure."""

    def __init__(self, title: str, *controls: Viewable, tools: str = "") -> None:
        self.figure = figure(
            x_range=Range1d(0, 1),
            y_range=Range1d(0, 1),
            tools=tools,
            toolbar_location="above" if tools else None,
            toolbar_inner=True,
            sizing_mode="stretch_both",
            outline_line_color=None,
            min_border=4,
        )
        self.figure.toolbar.update(logo=None, autohide=True)
        self.figure.grid.visible = False
        self._inked: list[tuple[Any, str]] = []
        self._message = Label(
            x=60, y=70, x_units="screen", y_units="screen", text_font=FONT, text_font_size="13px"
        )
        self.figure.add_layout(self.ink(self._message, "text_color"))
        self._caption = html_pane(margin=(0, 10, 6, 10), height=32)
        heading = tag("h2", "", title)
        self.panel = pmui.Paper(
            pn.Row(
                html_pane(heading, align="center"),
                *controls,
                sizing_mode="stretch_width",
                height=44,
            ),
            pn.pane.Bokeh(self.figure, sizing_mode="stretch_both", margin=(0, 6)),
            self._caption,
            variant="outlined",
            elevation=0,
            sizing_mode="stretch_both",
            margin=4,
            min_height=290,
        )

    def ink(self, model: Any, *properties: str) -> Any:
        """Have these colours of a glyph or annotation follow the theme; return `model`."""
        target = model.glyph if isinstance(model, GlyphRenderer) else model
        self._inked += [(target, name) for name in properties]
        return model

    def write(self, texts: ColumnDataSource, **options: Any) -> GlyphRenderer:
        """Draw the columns x, y and text of `texts`. Unlike axis labels, they resize no plot."""
        style = {"text_font": {"value": FONT}, "text_font_size": "11px", "text_baseline": "middle"}
        drawn = self.figure.text("x", "y", "text", source=texts, **{**style, **options})
        return self.ink(drawn, "text_color")

    def set_theme(self, dark: bool) -> None:
        """Recolour the ink."""
        for target, name in self._inked:
            setattr(target, name, "#E6E6E6" if dark else "#262626")

    def explain(self, caption: str, *, key: str = "", instead: str = "") -> None:
        """Set the caption, HTML for a key before it, and a message for an empty plot."""
        self._caption.object = f'<div class="caption">{key}{escape(caption)}</div>'
        self._message.text = instead
