"""The plot used in lessons, with text large enough for a projector."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh.events import Tap
from bokeh.models import NumeralTickFormatter, PointDrawTool

from subclust_core.arrays import Floats

from ..components.layout import column
from ..components.markup import tag
from ..components.widgets import Html
from ..lessons.frames import INK, Scene
from .card import Plot, fill, set_range, source

_MARGIN = 0.05


class ScenePlot(Plot):
    """Draws a lesson's `Scene`.

    Calls `on_pick` with a clicked object's index, and `on_drag` with the centres after a drag.
    """

    def __init__(
        self, number: int, on_pick: Callable[[int], None], on_drag: Callable[[Floats], None]
    ) -> None:
        super().__init__()
        self._scene: Scene | None = None
        self._on_pick, self._on_drag = on_pick, on_drag
        self._boxes = source(
            f"boxes {number}", "left", "right", "bottom", "top", "color", "opacity"
        )
        self._dots = source(f"dots {number}", "x", "y", "color", "size", "opacity")
        self._lines = source(f"lines {number}", "xs", "ys", "color", "width", "opacity")
        self._notes = source(f"notes {number}", "x", "y", "text")
        self._handles = source(f"centres {number}", "x", "y", "color")
        # A change from the browser may bring the columns back in another order.
        self._columns = {
            x: list(x.data) for x in (self._boxes, self._dots, self._notes, self._handles)
        }
        figure = self.figure
        figure.quad(source=self._boxes, color="color", alpha="opacity", line_width=0.4)
        figure.scatter(
            source=self._dots, color="color", size="size", fill_alpha="opacity", line_width=0.6
        )
        figure.multi_line(source=self._lines, color="color", line_width="width", alpha="opacity")
        self.write(self._notes, text_align="center", text_font_size="15px")
        style = {"marker": "diamond", "size": 34, "line_width": 2.5, "fill_color": "color"}
        handles = self.ink(figure.scatter(source=self._handles, **style), "line_color")
        handles.nonselection_glyph = handles.glyph
        figure.add_tools(dragging := PointDrawTool(renderers=[handles], add=False))
        figure.toolbar.active_tap = dragging
        for axis in figure.axis:
            axis.update(axis_label_text_font_size="15px", major_label_text_font_size="14px")
        figure.yaxis.formatter = NumeralTickFormatter(format="0,0.[00]")
        figure.on_event(Tap, self._tapped)
        self._handles.on_change("data", self._dragged)
        for size in ("inner_width", "inner_height"):
            figure.on_change(size, self._resized)
        self._title = Html(min_height=24, margin=(6, 6, 0, 6))
        frame = {"border": "1px solid var(--line)", "border-radius": "4px", "min-width": "0"}
        self.panel = column("plot-card low", self._title, figure, margin=4, styles=frame)

    def show(self, scene: Scene | None) -> None:
        """Draw `scene`, or hide."""
        self._scene, self.panel.visible = scene, scene is not None
        if scene is None:
            return
        self._title.object = tag("div", "scene-title", scene.title)
        dots = [
            (*x.positions.T, self._resolve_colors(x.colors), x.size, x.opacity) for x in scene.dots
        ]
        self._fill(self._dots, dots)
        self._fill(self._boxes, scene.boxes)
        self._fill(self._notes, scene.notes)
        self._fill(self._handles, [(*x.positions.T, x.colors) for x in [scene.handles] if x])
        fill(
            self._lines,
            xs=[line.points[:, 0].copy() for line in scene.lines],
            ys=[line.points[:, 1].copy() for line in scene.lines],
            color=self._resolve_colors([line.color for line in scene.lines]).tolist(),
            width=[line.width for line in scene.lines],
            opacity=[line.opacity for line in scene.lines],
        )
        for axis, title in zip((self.figure.xaxis, self.figure.yaxis), scene.axes, strict=True):
            axis.update(visible=bool(title), axis_label=title)
        self._fit()

    def set_theme(self, dark: bool) -> None:
        """Apply the theme and redraw, since the data columns hold theme colours too."""
        super().set_theme(dark)
        self.show(self._scene)

    def _resolve_colors(self, colors: Any) -> np.ndarray:
        colors = np.asarray(colors, dtype=str)
        return np.where(colors == INK, self.ink_color, colors)

    def _fill(self, target: Any, layers: Sequence[Sequence[Any]]) -> None:
        """Fill `target` from `layers`. A layer gives each column an array, or one value for all."""
        parts = [np.broadcast_arrays(*map(np.atleast_1d, layer)) for layer in layers]
        columns = [np.concatenate(cells).tolist() for cells in zip(*parts, strict=True)]
        fill(
            target,
            **{name: columns[at] if parts else [] for at, name in enumerate(self._columns[target])},
        )

    def _fit(self) -> None:
        if not (scene := self._scene):
            return
        low, high = scene.bounds.min(axis=0), scene.bounds.max(axis=0)
        halves = np.where(high > low, high - low, 1) * (0.5 + _MARGIN)
        if scene.is_plane:
            halves = np.multiply(self.pixels, (halves / self.pixels).max())
        ranges = (self.figure.x_range, self.figure.y_range)
        for axis, middle, half in zip(ranges, (low + high) / 2, halves, strict=True):
            set_range(axis, middle - half, middle + half)

    def _resized(self, attribute: str, old: Any, new: Any) -> None:
        with pn.io.hold():  # Send all four range ends in one message.
            self._fit()

    def _tapped(self, event: Tap) -> None:
        if self._scene and self._scene.pickable is not None:
            offsets = (self._scene.pickable - (event.x, event.y)) / self.units
            self._on_pick(int(np.hypot(*offsets.T).argmin()))

    def _dragged(self, attribute: str, old: Any, new: Any) -> None:
        if not (self._scene and self._scene.handles):
            return
        centers = np.column_stack([new["x"], new["y"]]).astype(float)
        if centers.shape != self._scene.handles.positions.shape:  # The tool deletes on Backspace.
            self.show(self._scene)
        elif not np.allclose(centers, self._scene.handles.positions):
            self._on_drag(centers)
