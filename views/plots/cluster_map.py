"""The cluster map: a 2D projection of the objects, coloured by cluster, annotation or gene."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from bokeh.events import RangesUpdate, SelectionGeometry, Tap
from bokeh.models import CustomJSHover, HoverTool, LassoSelectTool, Scatter
from panel.viewable import Viewable

from subclust_core.arrays import Integers
from subclust_core.geometry.projections import in_polygon, thinned
from subclust_core.plot_data.cluster_map import map_choices, point_size
from subclust_core.plot_data.colouring import color_choices
from subclust_core.plot_data.map_marks import map_marks
from subclust_core.plot_data.new_samples import new_sample_marks
from subclust_core.plot_data.overview import Overview, describe_map
from subclust_core.plot_data.palette import SHAPES
from subclust_core.wording import listed, shorten

from ..components.custom import Search
from ..components.layout import Row
from ..components.markup import key_html, tag
from ..components.widgets import Choice
from ..controls.search import search_box
from ..state.selection import select_group, select_rows
from ..state.store import Store
from .card import Card, axis_title, clear, fill, set_range, source
from .strips import GeneValues

_CLICK_RADIUS_PIXELS = 10
# A browser draws about 100 points in a millisecond.
_MOST_DRAWN = 8000


class ClusterMap(Card):
    """A scatter plot of the objects. Shape shows the known class; paler means less certain."""

    def __init__(self, store: Store) -> None:
        self._store, self._is_thinned = store, False
        self._marked: list[int] = []
        self._drawn: Integers = np.array([], dtype=int)
        self._kind = Choice("Map", lambda kind: store.set_view(projection=kind), width=190)
        self._color = Choice("Colour", lambda kind: store.set_view(color=kind), width=135)
        self._axes = Row(visible=False)
        self._plots = Row(sizing_mode="stretch_both")
        self._searches: list[Search] = []
        self._values: GeneValues | None = None
        controls = self._kind, self._color
        super().__init__("Clusters", *controls, tools="lasso_select,pan,wheel_zoom,reset")
        self._points = source(
            "map", "x", "y", "cluster", "color", "marker", "opacity", "size", "name", "note"
        )
        style = {"marker": "marker", "color": "color", "fill_alpha": "opacity", "size": "size"}
        dots = self.draw(Scatter, self._points, **style)
        dots.nonselection_glyph = dots.glyph.clone(fill_alpha=0.2, line_alpha=0.2)
        self._names = source("map names", "x", "y", "text")
        self.write(self._names, text_align="center", text_font_size="10px")
        self._cluster_names = source("map clusters", "x", "y", "text")
        self.write_on_paper(self._cluster_names, text_align="center", text_font_style="bold")
        self._new = source("new samples", "x", "y", "color", "size", "ring", "name", "note")
        ring = {"size": "ring", "fill_color": None, "line_width": 2.5}
        rings = self.ink(self.draw(Scatter, self._new, **ring), "line_color")
        self.draw(Scatter, self._new, size="size", color="color")
        # A point's cluster is named in the browser, so that a slider's step sends no texts.
        self._titles = source("map cluster titles", "text")
        named = CustomJSHover(
            args={"titles": self._titles}, code="return titles.data.text.at(value)"
        )
        for marks, note in ((dots, "@cluster{name}@note"), (rings, "@note")):
            tooltips = f'<b>@name</b><div style="max-width: 280px">{note}</div>'
            hover = HoverTool(renderers=[marks], tooltips=tooltips, visible=False, limit=3)
            hover.formatters = {"@cluster": named}
            self.figure.add_tools(hover)
        self.figure.min_border_left = 52
        lasso = self.figure.select_one(LassoSelectTool)
        lasso.renderers = [dots]
        lasso.continuous, self.figure.toolbar.active_drag = False, lasso
        self._points.selected.on_change("indices", self._on_selected)
        self.figure.on_event(SelectionGeometry, self._on_lasso)
        self.figure.on_event(RangesUpdate, self._on_zoom)
        self.figure.on_event(Tap, self._on_tap)

    def body(self) -> list[Viewable]:
        """The map, with its axis search boxes above and the gene values plot beside it."""
        self._plots[:] = super().body()
        return [self._axes, self._plots]

    def _on_selected(self, attribute: str, old: list[int], new: list[int]) -> None:
        # Bokeh reports our own changes too, and only once the whole update has been made.
        if list(new) != self._marked and not (new and self._is_thinned):
            select_rows(self._store, [self._drawn[at] for at in new if at < len(self._drawn)])

    def _on_lasso(self, event: SelectionGeometry) -> None:
        """Select on the server if the map is thinned, since the browser lacks some points."""
        if self._is_thinned and event.final and (shown := self._store.shown):
            corners = np.column_stack([event.geometry["x"], event.geometry["y"]])
            select_rows(self._store, shown.map.objects[in_polygon(shown.map.positions, corners)])

    def _on_zoom(self, event: RangesUpdate) -> None:
        if self._is_thinned and self._store.shown:
            self._show_points(self._store.shown)

    def _on_tap(self, event: Tap) -> None:
        if shown := self._store.shown:
            distances = np.hypot(*((shown.map.positions - (event.x, event.y)) / self.units).T)
            if (distances < _CLICK_RADIUS_PIXELS).any():
                label = shown.result.labels[shown.map.objects[np.nanargmin(distances)]]
                select_group(self._store, ("cluster", int(label)))

    def _set_axis(self, axis: int, found: Sequence[int], unmatched: Sequence[str]) -> None:
        if found and (shown := self._store.shown) and shown.map.axes:
            axes = list(shown.map.axes)
            axes[axis] = found[0]
            self._store.set_view(axes=tuple(axes))
        elif unmatched:
            self._store.notice = f"Not in this data: {listed(unmatched)}."

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        result, plane, styles = shown.result, shown.map, shown.styles
        marks = map_marks(result, plane, shown.placed)
        set_range(self.figure.x_range, *marks.x_limits)
        set_range(self.figure.y_range, *marks.y_limits)
        self._show_points(shown)
        fill(self._titles, text=list(map(result.cluster_name, [*range(result.n_clusters), -1])))
        fill(self._names, **marks.names.columns)
        fill(self._cluster_names, **marks.cluster_names.columns)
        self._show_new_samples(shown)
        self.figure.xaxis.axis_label, self.figure.yaxis.axis_label = map(axis_title, marks.titles)
        self._kind.show(
            plane.awaited or plane.kind,
            {title: kind for kind, title in map_choices(result).items()},
        )
        colors = color_choices(result, shown.signal)
        self._color.show(styles.kind, {shorten(title, 60): kind for kind, title in colors.items()})
        self._show_axes(shown)
        self._show_gene(shown)
        key = "" if styles.kind == "cluster" else key_html(styles.colouring)
        for name, shape in styles.shape_legend:
            key += tag("span", "key", f"{shape.character} {shorten(name, 18)}") + " "
        thinning = (
            "Crowded areas show only some of their points until you zoom in. "
            if self._is_thinned
            else ""
        )
        advice = "Drag round points to select them, or click one to select its cluster."
        self.explain(f"{describe_map(shown)} {thinning}{advice}".strip(), key=key)

    def _show_points(self, shown: Overview) -> None:
        x_range, y_range, styles = self.figure.x_range, self.figure.y_range, shown.styles
        window = np.array([[x_range.start, y_range.start], [x_range.end, y_range.end]])
        kept = thinned(shown.map.positions, window, _MOST_DRAWN)
        self._drawn = objects = shown.map.objects[kept]
        self._is_thinned = len(shown.map.objects) > _MOST_DRAWN
        x, y = shown.map.positions[kept].T.astype(np.float32)
        fill(
            self._points,
            x=x,
            y=y,
            cluster=shown.result.labels[objects].astype(np.int32),
            color=styles.colouring.colors[objects].tolist(),
            marker=np.array([shape.screen for shape in SHAPES])[styles.shapes[objects]].tolist(),
            opacity=styles.opacity[objects].astype(np.float32),
            size=np.full(len(x), point_size(len(x)), np.float32),
            name=[shown.result.prepared.objects.title(at) for at in objects.tolist()],
            note=_notes(shown, objects),
        )
        self._marked = np.flatnonzero(np.isin(objects, shown.selected)).tolist()
        self._points.selected.indices = list(self._marked)

    def _show_new_samples(self, shown: Overview) -> None:
        if shown.placed and shown.placed.placement:
            fill(self._new, **new_sample_marks(shown.result, shown.placed))
        else:
            clear(self._new)

    def _show_axes(self, shown: Overview) -> None:
        self._axes.visible = bool(shown.map.axes)
        if self._axes.visible and not self._searches:
            self._searches = [
                search_box(
                    self._store,
                    partial(self._set_axis, axis),
                    of_axes=True,
                    label=label,
                    sizing_mode="stretch_width",
                    margin=(4, 10),
                )
                for axis, label in enumerate(("Across", "Up"))
            ]
            self._axes.extend(self._searches)
        for search, title in zip(self._searches, shown.map.titles, strict=False):
            search.placeholder = f"{search.label}: {title}"

    def _show_gene(self, shown: Overview) -> None:
        if shown.signal and not self._values:
            self._values = GeneValues(self._store)
            self.add_part(self._values)
            self._plots.append(self._values.panel)
        if self._values:
            self._values.show(shown)


def _notes(shown: Overview, objects: Integers) -> list[str]:
    """The tooltip text that follows each object's cluster."""
    result, classes = shown.result, shown.classes
    parts = [[""] * len(objects)]
    if result.memberships is not None:
        shares = result.memberships[objects].max(axis=1).tolist()
        parts.append([f" ({share:.0%} membership)" for share in shares])
    if classes:
        names = [*(f", {classes.title}: {name}" for name in classes.names), ""]
        parts.append([names[code] for code in classes.codes[objects].tolist()])
    if shown.signal:
        parts.append([f", value {x:.3g}" for x in shown.signal.values[objects].tolist()])
    return list(map("".join, zip(*parts, strict=True)))
