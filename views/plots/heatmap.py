"""The expression heatmap. The browser holds a coarse image, and is sent detail on zooming."""

import math
from functools import partial
from typing import Any

import numpy as np
from bokeh.models import CustomJSHover, HoverTool, LinearColorMapper
from panel.viewable import Viewable

from subclust_core.arrays import Floats
from subclust_core.plot_data.heatmap import SCALE_TITLE, Heatmap
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.palette import (
    MISSING_COLOR,
    Z_SCORE_COLORS,
    Z_SCORE_LIMIT,
)
from subclust_core.wording import shorten

from ..components.layout import column
from ..components.markup import key_html, ramp_html, tag
from ..components.widgets import Html
from ..state.selection import choose_features, select_group, select_rows
from ..state.store import Store
from .card import FONT, Card, clear, fill, set_range, source
from .heatmap_margins import STRIP_PIXELS, NameMargin, TreeMargin

_MOST_PIXELS = 900
_NUMBERED_CELL = (28, 12)  # pixels
_NAME_AT = "return names.data.name[Math.floor(value)] ?? ''"


class HeatmapPlot(Card):
    """A zoomable heatmap with dendrograms, annotation strips and names in its margins.

    It is five figures in a grid. None has an axis or a border, so their frames line up.
    """

    def __init__(self, store: Store, *controls: Viewable) -> None:
        self._store = store
        self._runner = store.new_runner(lambda stage, done: None)
        self._heatmap: Heatmap | None = None
        self._window: object = None
        self._grid = column("", margin=(4, 8))
        tools = "box_zoom,pan,ywheel_zoom,reset"
        options = {"min_border": 0, "active_drag": "box_zoom", "active_scroll": "ywheel_zoom"}
        super().__init__("Expression heatmap", *controls, tools=tools, **options)
        self.figure.axis.visible = False
        self.figure.tools[2].update(maintain_focus=False, speed=1 / 450)
        self.figure.x_range.min_interval = self.figure.y_range.min_interval = 1
        self._build_cells()
        self._trees, self._names = [], []
        for of_rows, shared in ((True, self.figure.y_range), (False, self.figure.x_range)):
            pick, pick_cluster = partial(self._pick, of_rows), partial(self._pick_cluster, of_rows)
            self._trees.append(TreeMargin(shared, pick, pick_cluster, of_rows=of_rows))
            self._names.append(NameMargin(shared, pick, of_rows=of_rows))
            for end in ("start", "end"):
                shared.on_change(end, self._on_zoom)
        for size in ("inner_width", "inner_height"):
            self.figure.on_change(size, self._on_zoom)
        for margin in (*self._trees, *self._names):
            self.add_part(margin)
        self._titles = Html(margin=(0, 4), styles={"grid-area": "1 / 3", "align-self": "end"})
        self._legend = Html(
            margin=(0, 4),
            styles={"grid-area": "var(--heatmap-legend, 1 / 4 / 4 / 5)", "overflow": "auto"},
        )
        places = ("2 / 2", "2 / 1", "1 / 2", "2 / 3", "3 / 2")
        self._grid[:] = [
            *(
                column("", x.figure, styles={"grid-area": at})
                for x, at in zip((self, *self._trees, *self._names), places, strict=True)
            ),
            self._titles,
            self._legend,
        ]

    def body(self) -> list[Viewable]:
        """The grid of figures."""
        return [self._grid]

    def _build_cells(self) -> None:
        figure = self.figure
        self._coarse, self._detail = (
            source(name, "image", "x", "y", "dw", "dh", "what")
            for name in ("heatmap", "heatmap detail")
        )
        self._blocks = source("blocks", "top", "bottom", "left", "right", "color")
        self._numbers = source("heatmap numbers", "x", "y", "text")
        self._labels = [source(f"heatmap {name}", "name") for name in ("rows", "columns")]
        shades = LinearColorMapper(
            list(Z_SCORE_COLORS), low=-Z_SCORE_LIMIT, high=Z_SCORE_LIMIT, nan_color=MISSING_COLOR
        )
        _, detail = (
            figure.image("image", "x", "y", "dw", "dh", source=each, color_mapper=shades)
            for each in (self._coarse, self._detail)
        )
        figure.quad(source=self._blocks, fill_color=None, line_color="color", line_width=3)
        style = {"text_font": {"value": FONT}, "text_align": "center", "text_baseline": "middle"}
        figure.text(source=self._numbers, text_font_size="10px", text_color="black", **style)
        formatters = {
            axis: CustomJSHover(args={"names": names}, code=_NAME_AT)
            for axis, names in zip(("$y", "$x"), self._labels, strict=True)
        }
        tooltips = "<b>$y{name}</b><br>$x{name}: @what @image{0.00}"
        figure.add_tools(
            HoverTool(renderers=[detail], tooltips=tooltips, formatters=formatters, visible=False)
        )

    def show(self, heatmap: Heatmap | None, shown: Overview) -> None:
        """Draw `heatmap` with the selection of `shown`. If it is None, fade the previous one."""
        self._grid.styles = {**self._grid.styles, "opacity": "1" if heatmap else "0.45"}
        before, self._heatmap = self._heatmap, heatmap
        if not heatmap:
            return
        searched_genes = () if heatmap.objects_are_rows else shown.view.genes
        left, top = (
            tree.show(
                side,
                np.isin(side.items, shown.selected if side is heatmap.objects else searched_genes),
            )
            for tree, side in zip(self._trees, (heatmap.rows, heatmap.columns), strict=True)
        )
        if heatmap is before:
            return
        margins = "var(--heatmap-margins, 215px 160px)"  # The page sets these two for phones.
        template = f"{top}px minmax(0, 1fr) 84px / {left}px minmax(0, 1fr) {margins}"
        self._grid.styles = {"display": "grid", "grid-template": template, "opacity": "1"}
        # Bokeh 3.10 lays the figures out again after a change of size, but not of style.
        self._grid.param.update(min_height=top + 84, min_width=left + 150)
        n_rows, n_columns = heatmap.values.shape
        fill(self._coarse, **_image(heatmap.coarse, slice(0, n_rows), slice(0, n_columns)))
        clear(self._detail, self._numbers)
        for names, side in zip(self._labels, (heatmap.rows, heatmap.columns), strict=True):
            pairs = zip(side.labels, side.ids, strict=True)
            fill(names, name=[shorten(x if x == id_ else f"{x} ({id_})", 60) for x, id_ in pairs])
        fill(
            self._blocks,
            top=[block.rows[0] for block in heatmap.blocks],
            bottom=[block.rows[1] for block in heatmap.blocks],
            left=[block.columns[0] for block in heatmap.blocks],
            right=[block.columns[1] for block in heatmap.blocks],
            color=[color for color, _, _ in heatmap.outlines],
        )
        self.figure.x_range.bounds, self.figure.y_range.bounds = (0, n_columns), (0, n_rows)
        set_range(self.figure.x_range, 0, n_columns)
        set_range(self.figure.y_range, n_rows, 0)
        self._show_keys(heatmap)
        self.explain(
            f"{heatmap.caption} Drag a box or scroll to zoom. Click a branch, a colour strip or a "
            "name to select it."
        )
        self._on_zoom("", None, None)

    def _show_keys(self, heatmap: Heatmap) -> None:
        titles = "".join(tag("div", "", x) for x in reversed(heatmap.columns.strip_titles))
        style = f"font: 11px/{STRIP_PIXELS}px system-ui; margin-bottom: 7px; white-space: nowrap"
        self._titles.object = f'<div style="{style}">{titles}</div>'
        keys = "".join(tag("b", "", strip.title) + key_html(strip) for strip in heatmap.keys)
        scale = ramp_html(Z_SCORE_COLORS, -Z_SCORE_LIMIT, Z_SCORE_LIMIT)
        self._legend.object = (
            f'<div class="legend" tabindex="0"><b>{SCALE_TITLE}</b>{scale}{keys}</div>'
        )

    def _on_zoom(self, attribute: str, old: Any, new: Any) -> None:
        if not (heatmap := self._heatmap):
            return
        rows, columns = map(
            _in_view, (self.figure.y_range, self.figure.x_range), heatmap.values.shape
        )
        if (window := (heatmap, rows, columns, self.pixels)) != self._window:
            self._window = window
            self._runner.submit(
                partial(heatmap.window, rows, columns, _MOST_PIXELS),
                partial(self._show_detail, heatmap, rows, columns),
                self._store.refuse,
            )

    def _show_detail(self, heatmap: Heatmap, rows: slice, columns: slice, cells: Floats) -> None:
        fill(self._detail, **_image(cells, rows, columns))
        width = self.pixels[0] / (columns.stop - columns.start)
        height = self.pixels[1] / (rows.stop - rows.start)
        self._names[0].show(heatmap.rows, rows, height)
        self._names[1].show(heatmap.columns, columns, width)
        numbered = width >= _NUMBERED_CELL[0] and height >= _NUMBERED_CELL[1]
        y, x = np.nonzero(~np.isnan(cells) & numbered)
        texts = [f"{value:.1f}" for value in cells[y, x]]
        fill(self._numbers, x=x + columns.start + 0.5, y=y + rows.start + 0.5, text=texts)

    def _pick(self, of_rows: bool, places: slice) -> None:
        if heatmap := self._heatmap:
            side = heatmap.rows if of_rows else heatmap.columns
            act = select_rows if side is heatmap.objects else choose_features
            act(self._store, side.items[places].tolist())

    def _pick_cluster(self, of_rows: bool, place: int) -> None:
        if heatmap := self._heatmap:
            side = heatmap.rows if of_rows else heatmap.columns
            if side is heatmap.objects or side.clusters[place] >= 0:
                select_group(self._store, ("cluster", int(side.clusters[place])))


def _in_view(axis: Any, count: int) -> slice:
    low, high = sorted((axis.start, axis.end))
    first = min(max(0, math.floor(low)), count - 1)
    return slice(first, min(max(first + 1, math.ceil(high)), count))


def _image(cells: Floats, rows: slice, columns: slice) -> dict[str, list[Any]]:
    is_whole = cells.shape == (rows.stop - rows.start, columns.stop - columns.start)
    return {
        "what": [SCALE_TITLE if is_whole else f"mean {SCALE_TITLE} of nearby cells"],
        "image": [cells.astype(np.float32)],
        "x": [columns.start],
        "y": [rows.start],
        "dw": [columns.stop - columns.start],
        "dh": [rows.stop - rows.start],
    }
