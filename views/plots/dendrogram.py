"""The dendrogram, with strips of clusters and known classes under it."""

import numpy as np
from bokeh.events import Tap
from bokeh.models import HoverTool, Segment, Span, VBar

from subclust_core.geometry.trees import LINKAGES
from subclust_core.plot_data.dendrogram import HEIGHT_TITLE, dendrogram_marks
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.palette import GROUP_COLOR

from ..components.custom import Slider
from ..components.widgets import Choice
from ..state.selection import select_group, select_rows
from ..state.store import Store
from .card import Card, fill, set_range, source

_CUT_STOPS = 60


class DendrogramPlot(Card):
    """An interactive dendrogram. Clicking a branch or a strip selects its objects.

    COSA's cut height is set with a slider, or by dragging its line.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._linkage = Choice("Linkage", lambda name: store.set_shared(linkage=name), width=120)
        self._cut_slider = Slider(
            "Cut",
            self._cut_at,
            width=170,
            track_class="cut-slider",
            visible=False,
        )
        super().__init__(
            "Dendrogram",
            self._cut_slider,
            self._linkage,
            tools="xpan,xwheel_zoom,reset",
        )
        self._branches = source("branches", "x", "parent_x", "y", "parent_y", "cluster", "color")
        self._leaves = source("leaves", "x", "top", "bottom", "cluster", "color", "name")
        self._classes = source("leaf classes", "x", "top", "bottom", "name")
        self._titles = source("strip titles", "x", "y", "text")
        self._selected = source("selected leaves", "x", "bottom", "top")
        figure = self.figure
        shade = {"fill_color": GROUP_COLOR, "fill_alpha": 0.15, "line_color": None}
        self.draw(VBar, self._selected, bottom="bottom", width=1, **shade)
        style = {"x0": "x", "y1": "parent_y", "color": "color", "line_cap": "square"}
        self._lines = [
            self.draw(Segment, self._branches, x1="x", y0="y", **style),
            self.draw(Segment, self._branches, x1="parent_x", y0="parent_y", **style),
        ]
        leaves = self.draw(
            VBar, self._leaves, bottom="bottom", width=1, color="color", line_width=0.3
        )
        classes = self.draw(
            VBar, self._classes, bottom="bottom", width=0.8, line_color=None, fill_alpha=0.75
        )
        self.ink(classes, "fill_color")
        self._strip_titles = self.write(self._titles, x_offset=4)
        figure.add_tools(
            HoverTool(renderers=[leaves, classes], tooltips="@name", visible=False, limit=3)
        )
        self._cut = Span(
            name="cut", location=0, line_dash=[6, 4], line_width=2, editable=True, visible=False
        )
        figure.add_layout(self.ink(self._cut, "line_color"))
        figure.xaxis.visible = False
        figure.yaxis.axis_label = HEIGHT_TITLE
        figure.min_border_left = 52
        self._floor, self._drawn_cut = 0.0, 0.0
        figure.on_event(Tap, self._on_tap)
        self._cut.on_change("location", self._on_drag)

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        result, tree = shown.result, shown.dendrogram
        self._linkage.show(
            result.settings.tree_linkage, {name.capitalize(): name for name in LINKAGES}
        )
        self._floor, floor, span = tree.floor, tree.floor, tree.span
        (x, parent_x), (y, parent_y) = tree.branches.x.T.copy(), tree.branches.y.T.copy()
        marks = dendrogram_marks(result, tree, shown.classes)
        ends = {"x": x, "parent_x": parent_x, "y": y, "parent_y": parent_y}
        fill(self._branches, **ends, cluster=tree.clusters, color=marks.colors)
        places = np.flatnonzero(np.isin(tree.leaves, shown.selected))
        tops = np.full(len(places), marks.top)
        fill(self._selected, x=places, bottom=np.full(len(places), floor), top=tops)
        n_leaves = len(tree.leaves)
        for lines in self._lines:
            lines.glyph.line_width = 1.5 if n_leaves <= 200 else 0.8
        fill(self._leaves, **marks.leaves)
        fill(self._classes, **marks.classes)
        fill(self._titles, **marks.titles)
        self._strip_titles.glyph.text_font_size = "11px" if len(marks.titles["x"]) < 7 else "9px"
        has_long_title = max(map(len, self._titles.data["text"])) > 9
        right = n_leaves * (1.34 if has_long_title else 1.22)
        set_range(self.figure.x_range, -0.5 - 0.01 * n_leaves, right)
        set_range(self.figure.y_range, marks.bottom, marks.top)
        self.figure.yaxis.bounds = (floor, marks.top)

        self._cut.visible = self._cut_slider.visible = tree.cut_height is not None
        if tree.cut_height is not None:
            self._cut.location = self._drawn_cut = max(tree.cut_height, floor)
            digits = max(0, 2 - int(np.floor(np.log10(span))))
            stops = np.unique(
                np.linspace(parent_y.min(), parent_y.max() + 0.02 * span, _CUT_STOPS).round(digits)
            )
            self._cut_slider.show(
                float(stops[np.abs(stops - tree.cut_height).argmin()]), stops.tolist()
            )
        advice = " Drag the dashed line to move the cut." if self._cut.visible else ""
        self.explain(f"{marks.caption}{advice} Click a branch to select it.")

    def _on_tap(self, event: Tap) -> None:
        shown, place = self._store.shown, round(event.x)
        if not shown or not 0 <= place < len((tree := shown.dendrogram).leaves):
            return
        leaf, classes = tree.leaves[place], shown.classes
        if event.y >= tree.floor:
            select_rows(
                self._store, tree.leaves[tree.branches.nearest(event.x, event.y, *self.units)]
            )
        elif event.y < self._leaves.data["bottom"][0] and classes and classes.codes[leaf] >= 0:
            select_group(self._store, ("class", classes.names[classes.codes[leaf]]))
        else:
            select_group(self._store, ("cluster", int(shown.result.labels[leaf])))

    def _on_drag(self, attribute: str, old: float, new: float) -> None:
        if new != self._drawn_cut:
            self._cut_at(max(new, self._floor))

    def _cut_at(self, height: float, dragging: bool = False) -> None:
        shown = self._store.shown
        is_current = shown and shown.result.settings.method == self._store.state.settings.method
        if self._cut.visible and is_current and height >= self._floor:
            self._store.set_parameters(dragging=dragging, cut_height=float(height))
