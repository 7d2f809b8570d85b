"""The look that all HoloViews plots share."""

from collections.abc import Iterable
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # Registers the options that are used here.
import numpy as np

from subclust_core.geometry.trees import Branches
from subclust_core.plot_data.map_marks import MapMarks

from ..card import AXIS_STYLE, axis_title

INK = "#262626"


def framed(
    *layers: Any,
    ink: str = INK,
    width: int = 480,
    height: int = 300,
    font_size: int = 11,
    **options: Any,
) -> Any:
    """`layers` on common axes, on a clear background with `ink` for the text."""

    def restyle(plot: Any, element: Any) -> None:
        figure = plot.state
        figure.update(background_fill_color=None, border_fill_color=None, outline_line_color=None)
        # Bokeh shares one WebGL context among all plots. Two that start together each make one, and
        # then draw on the first while they copy from the second, which is blank.
        figure.output_backend = "canvas"
        figure.toolbar.update(logo=None, autohide=True)
        for axis in figure.axis:
            axis.update(**AXIS_STYLE, axis_label_text_color=ink, major_label_text_color=ink)
            axis.major_label_text_font_size = f"{font_size}px"

    usual = {
        "axiswise": True,
        "show_legend": False,
        "shared_axes": False,
        "active_tools": [],
        "hooks": [restyle],
    }
    return hv.Overlay(layers).opts(
        backend="bokeh", frame_width=width, frame_height=height, **(usual | options)
    )


def styled(element: Any, name: str = "", **options: Any) -> Any:
    """`element` with Bokeh `options`. Browser tests find its data source by `name`."""

    def name_source(plot: Any, element: Any) -> None:
        plot.handles["source"].name = name

    # `axiswise` keeps the axes of plots apart when a user puts them side by side.
    return element.opts(
        backend="bokeh", axiswise=True, hooks=[name_source] if name else [], **options
    )


def ticks(labels: Iterable[str], length: int = 40, start: float = 0) -> list[tuple[float, str]]:
    """Users' text as tick labels, one unit apart."""
    return [(start + at, axis_title(label, length)) for at, label in enumerate(labels)]


def framed_map(marks: MapMarks, *layers: Any, ink: str = INK, **options: Any) -> Any:
    """`layers` of points, under the names and within the limits and titles of `marks`."""
    for names, style in (
        (marks.names, {"text_font_size": "10px", "text_color": ink}),
        (
            marks.cluster_names,
            {"text_font_size": "11px", "text_font_style": "bold", "text_color": ink},
        ),
    ):
        if names.texts:
            layers += (styled(hv.Labels(names.columns, vdims="text"), **style),)
    xlabel, ylabel = map(axis_title, marks.titles)
    options |= {"xlabel": xlabel, "ylabel": ylabel, "xlim": marks.x_limits, "ylim": marks.y_limits}
    return framed(*layers, ink=ink, **options)


def boxes(x: Any, y: Any, width: Any = 1, height: Any = 1, **columns: Any) -> Any:
    """Rectangles centred on `x` and `y`. Any argument may be one value for all."""
    x, y, *values = np.broadcast_arrays(x, y, *columns.values())
    corners = x - width / 2, y - height / 2, x + width / 2, y + height / 2
    return hv.Rectangles((*corners, *values), vdims=list(columns))


def branches(tree: Branches, colors: Any) -> Any:
    """Each branch as a vertical and a horizontal segment."""
    (x, parent_x), (y, parent_y) = tree.x.T, tree.y.T
    ends = np.r_[x, x], np.r_[y, parent_y], np.r_[x, parent_x], np.r_[parent_y, parent_y]
    return hv.Segments((*ends, np.tile(colors, 2)), vdims="color")


def message(text: str, ink: str = INK) -> Any:
    """A plot that only says `text`."""
    label = styled(hv.Text(0, 0, text), color=ink)
    return framed(label, height=120, xaxis=None, yaxis=None, xlim=(-1, 1), ylim=(-1, 1))
