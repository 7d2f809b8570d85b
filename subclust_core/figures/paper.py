"""Draw plots into an SVG, PDF or PNG file, with HoloViews' matplotlib back end.

HoloViews places the marks and the axes. Their look is set on matplotlib's own objects, which can
vary shape and opacity within a layer, and which keeps HoloViews' process-wide options out of it.
"""

import io
import textwrap
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import holoviews as hv
import matplotlib
import numpy as np
from holoviews.plotting.mpl import OverlayPlot
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from ..plot_data.palette import MISSING_COLOR
from ..wording import shorten
from .description import MARKERS, TEXT_SIZE, Axis, Key, Layer, Plot, Scale

_POINTS_PER_PIXEL = 2 / 3  # For markers and lines, which keep their size when a plot is resized.
_MOST_VECTOR_MARKS = 6000  # A layer with more is rasterised, or the file would be slow to open.
_GAP, _LEAST_KEY_COLUMN = 0.12, 3.6  # inches
_CJK_FONTS = ("Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS")
_STYLE = {
    "legend.frameon": False,
    "legend.borderaxespad": 0,
    "legend.borderpad": 0,
    "legend.handletextpad": 0.4,
    "axes.titlesize": "large",
    "text.parse_math": False,  # Dollar signs in names are not mathematics.
    "svg.fonttype": "none",  # Text stays editable, as it does in the PDF's TrueType.
    "pdf.fonttype": 42,
    "svg.hashsalt": "subclust",
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
# matplotlib's style is global, and its fonts are not safe across threads.
_LOCK = threading.Lock()


@dataclass(frozen=True)
class Paper:
    """The size and font of every exported figure."""

    pixels_per_inch: float = 112
    """Converts a plot's `width` and `height` to inches."""
    font: str = "DejaVu Sans"
    font_size: float = 8
    """The size of axis titles, in points. All other text is in proportion to it."""

    def text_points(self, pixels: float) -> float:
        """The size in points of text that is `pixels` high on the screen."""
        return self.font_size * pixels / 12

    def render(self, rows: Sequence[Sequence[Plot]], suffix: str) -> bytes:
        """A file in the format `suffix`, with the plots of each of `rows` side by side."""
        content = io.BytesIO()
        with _LOCK, self._style():
            # On a figure of one inch, coordinates are inches. Saving widens it to fit the plots.
            figure, top = Figure(figsize=(1, 1)), 0.0
            for row in rows:
                top = self._draw_row(figure, row, top) - _GAP
            figure.savefig(
                content,
                format=suffix,
                dpi=300,
                bbox_inches="tight",
                pad_inches=0.08,
                metadata=_UNDATED.get(suffix),
            )
        return content.getvalue()

    @contextmanager
    def _style(self) -> Iterator[None]:
        """Apply this style, and afterwards restore that of the program that is exporting."""
        fonts = [self.font, *sorted(set(_CJK_FONTS).intersection(get_font_names())), "sans-serif"]
        # HoloViews turns pyplot's interactive mode off; `ioff` turns it back on if it was.
        with pyplot.ioff(), matplotlib.rc_context(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            matplotlib.rcdefaults()
            matplotlib.rcParams.update(_STYLE | {"font.family": fonts, "font.size": self.font_size})
            yield

    def _draw_row(self, figure: Figure, row: Sequence[Plot], top: float) -> float:
        """Draw plots from left to right, below the height `top`. Returns the lowest height used."""
        taken: list[Bbox] = []
        for plot in row:
            width, height = np.divide((plot.width, plot.height), self.pixels_per_inch)
            axes = figure.add_axes((0, -height, width, height))
            self._draw_plot(axes, plot)
            box = _extent(axes)
            # The first plots of all rows share their left edge, so that their x axes line up.
            shift = taken[-1].x1 + 2 * _GAP - box.x0 if taken else 0, top - box.y1
            axes.set_position(axes.get_position().translated(*shift))
            box = box.translated(*shift)
            keys = self._draw_keys(figure, plot, box.x1 + _GAP, axes.get_position())
            taken.append(Bbox.union([box, *keys]))
        return Bbox.union(taken).y0

    def _draw_plot(self, axes: Axes, plot: Plot) -> None:
        layers = [layer for layer in plot.layers if len(layer.element)]
        overlay = hv.Overlay([layer.element for layer in layers])
        options = plot.axis_options() | {"aspect": "auto", "show_legend": False}
        drawn = OverlayPlot(overlay, fig=axes.figure, axis=axes, **options)
        drawn.initialize_plot()
        for layer, subplot in zip(layers, drawn.subplots.values(), strict=True):
            self._style_layer(subplot.handles["artist"], layer)
        axes.spines[:].set_visible(False)
        axes.spines["top" if plot.x.opposite else "bottom"].set_visible(plot.x.line)
        axes.spines["right" if plot.y.opposite else "left"].set_visible(plot.y.line)
        self._style_axis(axes.xaxis, plot.x)
        self._style_axis(axes.yaxis, plot.y)
        if plot.grid:
            axes.grid(color="#E6E6E6", linewidth=0.5)

    def _style_axis(self, drawn: Any, axis: Axis) -> None:
        drawn.set_zorder(-1)  # The grid goes under HoloViews' layers, which start at 0.
        drawn.set_label_text(shorten(axis.title, 60))
        drawn.set_tick_params(
            labelsize=self.text_points(axis.text_size),
            labelrotation=axis.rotation,
            length=3 if axis.line else 0,
        )
        if axis.ticks is not None:
            limits = drawn.get_view_interval().copy()
            drawn.set_ticks([at for at, _ in axis.ticks], [label for _, label in axis.ticks])
            drawn.set_view_interval(*limits, ignore=True)  # Ticks outside it would widen it.

    def _style_layer(self, artist: Any, layer: Layer) -> None:
        element = layer.element
        if isinstance(element, hv.Image):
            artist.set_interpolation("none")
            if layer.scale:
                colors = ListedColormap(layer.scale.colors).with_extremes(bad=MISSING_COLOR)
                artist.set(cmap=colors, clim=layer.scale.limits)
            return
        colors = _colors(layer)
        line = {
            "linewidth": _POINTS_PER_PIXEL * layer.line_width,
            "linestyle": "--" if layer.dashed else "-",
        }
        if isinstance(element, hv.Labels):
            self._style_labels(artist, layer, colors)
        elif isinstance(element, hv.Segments) or type(element) is hv.Path:
            artist.set(color=colors, capstyle="butt" if layer.dashed else "projecting", **line)
        elif type(element) is hv.Curve:
            artist.set(color=colors[0], **line)
        else:
            outline = _values(layer, layer.outline) if layer.outline else "none"
            artist.set(facecolor=colors, edgecolor=outline, **line)
        if isinstance(element, hv.Points | hv.Scatter):
            outlines = {name: _outline(shape.figure) for name, shape in MARKERS.items()}
            artist.set_paths([outlines[name] for name in _values(layer, layer.shape)])
            artist.set_sizes((_POINTS_PER_PIXEL * np.array(_values(layer, layer.size))) ** 2)
        if len(element) > _MOST_VECTOR_MARKS:
            artist.set_rasterized(True)

    def _style_labels(self, texts: list[Any], layer: Layer, colors: np.ndarray) -> None:
        size = self.text_points(float(layer.size or TEXT_SIZE))
        for text, color in zip(texts, np.broadcast_to(colors, (len(texts), 4)), strict=True):
            text.set(color=color, fontsize=size, horizontalalignment=layer.align)
            if layer.prominent:
                background = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
                text.set(fontweight="bold", bbox=background)

    def _draw_keys(self, figure: Figure, plot: Plot, left: float, frame: Bbox) -> list[Bbox]:
        """Stack the keys in columns that start at `left` and at the top of the plot's `frame`."""
        taken: list[Bbox] = []
        top, lowest = frame.y1, frame.y1 - max(frame.height, _LEAST_KEY_COLUMN)
        for key in plot.shown_keys:
            n_lines = 4 if isinstance(key, Scale) else 1 + len(key.printed)
            if taken and top - n_lines * 1.4 * self.font_size / 72 < lowest:
                left, top = Bbox.union(taken).x1 + _GAP, frame.y1
            if isinstance(key, Scale):
                taken.append(self._draw_scale(figure, key, left, top))
            else:
                taken.append(self._draw_legend(figure, key, left, top))
            top = taken[-1].y0 - _GAP
        return taken

    def _draw_legend(self, figure: Figure, key: Key, left: float, top: float) -> Bbox:
        entries, size = key.printed, self.text_points(TEXT_SIZE)
        markers = [
            Line2D(
                [],
                [],
                linestyle="",
                marker=MARKERS[entry.shape].figure,
                markersize=_POINTS_PER_PIXEL * entry.size,
                color=entry.color,
                fillstyle="none" if entry.hollow else "full",
                markeredgewidth=1 if entry.hollow or entry.shape in ("cross", "dash") else 0,
            )
            for entry in entries
        ]
        legend = figure.legend(
            markers,
            [""] * len(entries),
            loc="upper left",
            bbox_to_anchor=(left, top),
            alignment="left",
            fontsize=size,
            labelspacing=0.9 if max(entry.size for entry in entries) > 14 else 0.4,
            title=_wrapped(key.title),
            title_fontproperties={"size": size, "weight": "bold"},
        )
        # Labels are set afterwards, because matplotlib hides any that start with an underscore.
        for text, entry in zip(legend.get_texts(), entries, strict=True):
            text.set_text(entry.label)
        return _extent(legend)

    def _draw_scale(self, figure: Figure, scale: Scale, left: float, top: float) -> Bbox:
        size = self.text_points(TEXT_SIZE)
        title = figure.text(left, top, _wrapped(scale.title), size=size, weight="bold", va="top")
        bar = figure.add_axes((left + 0.05, _extent(title).y0 - 0.14, size / 7, 0.09))
        colors = ScalarMappable(Normalize(*scale.limits), ListedColormap(scale.colors))
        round_numbers = MaxNLocator(4, steps=[1, 2, 5, 10])
        figure.colorbar(colors, bar, orientation="horizontal", ticks=round_numbers)
        bar.tick_params(labelsize=size, length=2)
        return Bbox.union([_extent(title), _extent(bar)])


def _values(layer: Layer, setting: Any) -> list[Any]:
    """The column of the layer's element that `setting` names, or else that one value."""
    if isinstance(setting, str) and setting in layer.element.vdims:
        per_point = not isinstance(layer.element, hv.Path)
        return list(layer.element.dimension_values(setting, expanded=per_point).tolist())
    return [setting]


def _colors(layer: Layer) -> np.ndarray:
    """The red, green, blue and opacity of each mark, or one row for all."""
    red, green, blue, _ = to_rgba_array(_values(layer, layer.color)).T
    opacity = np.clip(_values(layer, layer.opacity), 0, 1)
    return np.column_stack(np.broadcast_arrays(red, green, blue, opacity))


def _extent(artist: Any) -> Bbox:
    """The box around `artist` and its labels, in inches."""
    return artist.get_tightbbox().transformed(artist.figure.dpi_scale_trans.inverted())


def _outline(marker: Any) -> Any:
    style = MarkerStyle(marker)
    return style.get_path().transformed(style.get_transform())


def _wrapped(title: str) -> str:
    return textwrap.fill(shorten(title, 60), 22)
