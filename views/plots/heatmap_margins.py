"""The heatmap's margins: dendrograms and colour strips left and above, names right and below."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh.events import Tap

from subclust_core.arrays import Booleans
from subclust_core.plot_data.heatmap import Side
from subclust_core.plot_data.palette import GROUP_COLOR, channels
from subclust_core.wording import shorten

from .card import Plot, fill, set_range, source

TREE_PIXELS, STRIP_PIXELS = 56, 13
_MOST_BRANCHES = 26_000
_LONGEST_IMAGE = 8000
_SMALLEST_FONT, _LARGEST_FONT = 6, 12


class Margin(Plot):
    """A narrow plot that shares the heatmap's range along the rows or along the columns."""

    def __init__(self, shared: Any, *, of_rows: bool) -> None:
        axis = "y" if of_rows else "x"
        super().__init__(
            f"{axis}pan,{axis}wheel_zoom",
            toolbar_location=None,
            min_border=0,
            active_scroll=f"{axis}wheel_zoom",
            **{f"{axis}_range": shared},
        )
        self.figure.axis.visible = False
        self.figure.tools[1].maintain_focus = False
        self.of_rows, self.noun = of_rows, "row" if of_rows else "column"

    def oriented(self, along: Any, across: Any) -> tuple[Any, Any]:
        """Convert (along, across) the margin to (x, y). The same swap also converts back."""
        return (across, along) if self.of_rows else (along, across)


class TreeMargin(Margin):
    """A dendrogram and annotation strips for the heatmap's rows or columns.

    Across the margin, one unit is a pixel. The strips start at 0, with a row for the selection
    first.
    """

    def __init__(
        self,
        shared: Any,
        on_branch: Callable[[slice], None],
        on_strip: Callable[[int], None],
        *,
        of_rows: bool,
    ) -> None:
        super().__init__(shared, of_rows=of_rows)
        self._on_branch, self._on_strip = on_branch, on_strip
        self._side: Side | None = None
        self._branches = source(f"{self.noun} tree", "x", "parent_x", "y", "parent_y")
        self._strips = source(f"{self.noun} strips", "image", "x", "y", "dw", "dh")
        for ends in (("x", "y", "x", "parent_y"), ("x", "parent_y", "parent_x", "parent_y")):
            corners = (*self.oriented(*ends[:2]), *self.oriented(*ends[2:]))
            lines = self.figure.segment(*corners, source=self._branches, line_alpha=0.7)
            self.ink(lines, "line_color")
        self.figure.image_rgba("image", "x", "y", "dw", "dh", source=self._strips)
        self.figure.on_event(Tap, self._on_tap)

    def show(self, side: Side, selected: Booleans) -> int:
        """Draw `side`, and return how many pixels that needs."""
        base = STRIP_PIXELS * (len(side.strips) + 1)
        if side is not self._side:
            self._side = side
            x, y, spans = side.branches
            # Branches under a pixel wide would only slow every redraw.
            pairs = np.ptp(spans.reshape(-1, 4), axis=1).repeat(2)
            kept = pairs > (2 * len(x) // _MOST_BRANCHES if len(x) > _MOST_BRANCHES else 0)
            x, y = (x[kept] + 0.5).T.copy(), (base + (TREE_PIXELS - 2) * y[kept]).T.copy()
            fill(self._branches, x=x[0], parent_x=x[1], y=y[0], parent_y=y[1])
        count = len(side.items)
        places = np.arange(min(count, _LONGEST_IMAGE)) * count // min(count, _LONGEST_IMAGE)
        rows = [np.where(selected[places], _pixels([GROUP_COLOR]), 0)]
        rows += [_pixels(strip.colors[places].tolist()) for strip in side.strips]
        image, (dw, dh) = np.array(rows, dtype=np.uint32), self.oriented(count, base)
        image = np.ascontiguousarray(image.T) if self.of_rows else image
        fill(self._strips, image=[image], x=[0], y=[0], dw=[dw], dh=[dh])
        if self.of_rows:
            set_range(self.figure.x_range, base + TREE_PIXELS, STRIP_PIXELS / 2)
        else:
            set_range(self.figure.y_range, STRIP_PIXELS / 2, base + TREE_PIXELS)
        return base + TREE_PIXELS - STRIP_PIXELS // 2

    def _on_tap(self, event: Tap) -> None:
        if not (side := self._side):
            return
        along, across = self.oriented(event.x, event.y)
        height = (across - STRIP_PIXELS * (len(side.strips) + 1)) / (TREE_PIXELS - 2)
        if height > 0 and len(side.branches.x):
            units = self.oriented(*self.units)[0], 1 / TREE_PIXELS
            self._on_branch(side.branches.nearest(along - 0.5, height, *units))
        elif height <= 0 <= along < len(side.items):
            self._on_strip(int(along))


class NameMargin(Margin):
    """The names of the visible rows or columns, drawn once there is room to read them."""

    def __init__(self, shared: Any, on_name: Callable[[slice], None], *, of_rows: bool) -> None:
        super().__init__(shared, of_rows=of_rows)
        self._names = source(f"{self.noun} names", "x", "y", "text")
        placing = {"x_offset": 4} if of_rows else {"y_offset": 4, "angle": -np.pi / 2}
        self._text = self.write(self._names, **placing)

        def tapped(event: Tap) -> None:
            if self._names.data["text"]:
                on_name(slice(at := int(self.oriented(event.x, event.y)[0]), at + 1))

        self.figure.on_event(Tap, tapped)

    def show(self, side: Side, window: slice, pixels_each: float) -> None:
        """Draw the names of the items in `window`."""
        size = min(_LARGEST_FONT, round(pixels_each, 1))
        names = side.labels[window] if size >= _SMALLEST_FONT else []
        self._text.glyph.text_font_size = f"{max(size, _SMALLEST_FONT)}px"
        edge = np.full(len(names), 0.0 if self.of_rows else 1.0)
        x, y = self.oriented(window.start + 0.5 + np.arange(len(names)), edge)
        length = int((380 if self.of_rows else 150) / max(size, _SMALLEST_FONT))
        fill(self._names, x=x, y=y, text=[shorten(name, length) for name in names])


def _pixels(colors: list[str]) -> np.ndarray:
    """Pack colours as opaque 32-bit RGBA pixels."""
    rgba = np.column_stack([channels(tuple(colors)), np.full(len(colors), 255)])
    return rgba.astype(np.uint8, order="C").view(np.uint32)[:, 0]
