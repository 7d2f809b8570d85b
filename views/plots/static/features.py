"""The weight heatmap, the importance curves and the expression heatmap."""

from typing import Any

import holoviews as hv
import numpy as np

from subclust_core import Result
from subclust_core.errors import check_choice
from subclust_core.groups import members_of
from subclust_core.plot_data import palette
from subclust_core.plot_data.heatmap import SCALE_TITLE, heatmap_of
from subclust_core.plot_data.importance import (
    NO_CURVES,
    Curves,
    importance_curves,
    importance_marks,
)
from subclust_core.plot_data.importance import TOOLTIP as CURVE_TOOLTIP
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.view_state import ViewState
from subclust_core.plot_data.weights import (
    COLUMNS_TITLE,
    NO_WEIGHTS,
    RANKINGS,
    TOOLTIP,
    has_signatures,
    top_features,
    weight_marks,
)
from subclust_core.preparation.prepared import Axis
from subclust_core.runtime.cache import Cache

from .style import INK, boxes, framed, message, styled, ticks

_MOST_PIXELS = 1000


def weights(result: Result, ranking: str) -> Any:
    """The weight heatmap. Triangles mark features as up or down in a cluster, against the rest."""
    if not result.n_clusters:
        return message(NO_WEIGHTS)
    marks = weight_marks(result, top_features(result, check_choice("ranking", ranking, RANKINGS)))
    cells = marks.cells
    x, y, described = cells["cluster"], cells["row"], ("cluster", "name", "id", "weight", "shift")
    tiles = styled(
        boxes(x, y, 0.97, 0.92, **{name: cells[name] for name in described}),
        color="weight",
        cmap=list(palette.WEIGHT_COLORS),
        clim=(0, marks.limit),
        colorbar=True,
        clabel=marks.scale_title,
        line_color="#DDDDDD",
        hover_tooltips=TOOLTIP,
    )
    arrows = x, y, cells["marker"], cells["color"], 12 * cells["size"]
    points = hv.Points(arrows, vdims=["marker", "color", "size"])
    return framed(
        tiles,
        styled(points, marker="marker", color="color", size="size"),
        width=320,
        height=360,
        xticks=ticks(map(str, range(result.n_clusters)), 4),
        yticks=ticks(marks.names),
        xlabel=COLUMNS_TITLE,
        ylabel="",
        invert_yaxis=True,
        padding=0,
    )


def importance(result: Result, group: Any) -> Any:
    """A group's importance curve, over random groups of its size (grey) and their mean (dashed)."""
    if not result.n_clusters and isinstance(group, int):
        return message("There is no cluster. Give the rows of a group.")
    if len(members := members_of(result, group)) < 2:
        return message(NO_CURVES)
    curves = importance_curves(
        result.prepared, members, result.settings.seed, Cache(), only_raised=has_signatures(result)
    )
    color = palette.GROUP_COLOR if np.ndim(group) else palette.cluster_color(group)
    return curve_plot(curves, result.prepared.features, color)


def curve_plot(curves: Curves, features: Axis, color: str, ink: str = INK) -> Any:
    """Plot importance curves beside the names of the top features."""
    marks = importance_marks(curves, features)
    ranks = marks.points["rank"]
    curve = hv.Scatter(marks.points, "rank", [x for x in marks.points if x != "rank"])
    return framed(
        styled(hv.Path([(ranks, x) for x in curves.random]), color=palette.NOISE_COLOR, alpha=0.45),
        styled(
            hv.Curve((ranks, curves.random.mean(axis=0))),
            color=ink,
            line_dash="dashed",
            line_width=1,
        ),
        styled(hv.Curve(curve), color=color),
        styled(
            curve,
            "group importance",
            color=color,
            size=5,
            hover_tooltips=CURVE_TOOLTIP,
        ),
        styled(
            hv.Labels(marks.names, vdims="text"),
            text_align="left",
            text_font_size="11px",
            text_color=ink,
        ),
        ink=ink,
        xlabel=marks.titles[0],
        ylabel=marks.titles[1],
        xlim=marks.x_limits,
        ylim=marks.y_limits,
        xticks=marks.ticks,
    )


def heatmap(result: Result) -> Any:
    """The expression heatmap, with outlined blocks and strips of clusters and annotations."""
    cache = Cache()
    data = heatmap_of(overview(result, ViewState(), cache), cache)
    n_rows, n_columns = data.values.shape
    cells = data.window(slice(None), slice(None), _MOST_PIXELS)
    # An image's first row is its top, so row i lies at height -i.
    image = styled(
        hv.Image(cells, bounds=(0, -n_rows, n_columns, 0), vdims="z-score"),
        cmap=list(palette.Z_SCORE_COLORS),
        clim=(-palette.Z_SCORE_LIMIT, palette.Z_SCORE_LIMIT),
        clipping_colors={"NaN": palette.MISSING_COLOR},
        colorbar=True,
        clabel=SCALE_TITLE,
    )
    corners = [
        (left, -bottom, right, -top, color) for color, (top, bottom), (left, right) in data.outlines
    ]
    layers = [image]
    if corners:
        blocks = hv.Rectangles(corners, vdims="color")
        layers.append(styled(blocks, fill_alpha=0, line_color="color", line_width=2))
    row_names, column_names = data.rows.printed_names(), data.columns.printed_names(upright=True)
    yticks, thickness = [(-at, name) for at, name in ticks(row_names, start=0.5)], n_rows / 45
    for at, strip in enumerate(data.columns.strips):
        y = (at + 0.8) * thickness
        columns = {"color": strip.colors, "name": data.columns.labels, "value": strip.meanings}
        row = boxes(np.arange(n_columns) + 0.5, y, height=thickness, **columns)
        layers.append(styled(row, color="color", line_width=0, hover_tooltips=["name", "value"]))
        yticks += ticks([data.columns.strip_titles[at]], start=y)
    named = {"xticks": ticks(column_names, start=0.5), "xrotation": 90}
    return framed(
        *layers,
        width=520,
        height=max(240, 12 * n_rows) if row_names else 600,
        xlabel="",
        ylabel="",
        padding=0,
        **({"yticks": yticks} if yticks else {"yaxis": None}),
        **(named if column_names else {"xaxis": None}),
    )
