"""The weight heatmap, the importance curves and the expression heatmap."""

from typing import Any

import holoviews as hv
import numpy as np

from subclust_core import Result
from subclust_core.biology.markers import members_of
from subclust_core.errors import check_choice
from subclust_core.plot_data import palette
from subclust_core.plot_data.heatmap import heatmap_of
from subclust_core.plot_data.importance import Curves, importance_curves
from subclust_core.plot_data.overview import overview
from subclust_core.plot_data.view_state import ViewState
from subclust_core.plot_data.weights import RANKINGS, has_signatures, top_features
from subclust_core.preparation.prepared import Axis
from subclust_core.runtime.cache import Cache
from subclust_core.wording import shorten

from .style import INK, boxes, framed, message, styled, ticks

_NAMED = 8
_MOST_NAMES, _MOST_PIXELS = 80, 1000


def weights(result: Result, ranking: str) -> Any:
    """A triangle says whether the feature is up or down in the cluster, against the rest."""
    if not result.n_clusters:
        return message("There is no cluster, so there are no weights to show.")
    top = top_features(result, check_choice("ranking", ranking, RANKINGS))
    names = np.array(result.prepared.features.labels)[top.features]
    ids = np.array(result.feature_names)[top.features]
    cluster, row = np.indices(top.weights.shape).reshape(2, -1)
    shift = top.shifts.ravel()
    cells = styled(
        boxes(
            cluster,
            row,
            0.97,
            0.92,
            weight=top.weights.ravel(),
            name=names[row],
            id=ids[row],
            shift=shift,
        ),
        color="weight",
        cmap=list(palette.WEIGHT_COLORS),
        clim=(0, top.weights.max()),
        colorbar=True,
        clabel="Weight (× even)",
        line_color="#DDDDDD",
        hover_tooltips=["name", "id", "weight", "shift"],
    )
    arrows = (
        np.where(shift > 0, "triangle", "inverted_triangle"),
        np.where(shift > 0, palette.UP_COLOR, palette.DOWN_COLOR),
        12 * top.arrow_sizes.ravel(),
    )
    points = hv.Points((cluster, row, *arrows), vdims=["marker", "color", "size"])
    return framed(
        cells,
        styled(points, marker="marker", color="color", size="size"),
        width=320,
        height=360,
        xticks=ticks(map(str, range(result.n_clusters)), 4),
        yticks=ticks(names, 32),
        xlabel="Cluster",
        ylabel="",
        invert_yaxis=True,
        padding=0,
    )


def importance(result: Result, group: Any) -> Any:
    """Grey curves are random groups of the same size, and the dashed one is their mean."""
    if not result.n_clusters and isinstance(group, int):
        return message("There is no cluster. Give the rows of a group.")
    if len(members := members_of(result, group)) < 2:
        return message("Importance needs a group of at least two.")
    curves = importance_curves(
        result.prepared, members, result.settings.seed, Cache(), only_raised=has_signatures(result)
    )
    color = palette.GROUP_COLOR if np.ndim(group) else palette.cluster_color(group)
    return curve_plot(curves, result.prepared.features, color)


def curve_plot(curves: Curves, features: Axis, color: str, ink: str = INK) -> Any:
    """The curves, beside the names of the first features."""
    ranks, names = np.arange(len(curves.features)) + 1, np.array(features.labels)[curves.features]
    curve = hv.Scatter(
        (ranks, curves.importance, names, np.array(features.names)[curves.features], curves.shift),
        "rank",
        ["importance", "name", "id", "shift"],
    )
    top, right = 1.08 * max(curves.importance[0], curves.random.max()) or 1, len(ranks) + 0.5
    listing = [
        (1.03 * right, top * (0.95 - 0.1 * at), f"{at + 1}. {arrow} {shorten(name, 28)}")
        for at, (arrow, name) in enumerate(zip(curves.arrows, names[:_NAMED], strict=False))
    ]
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
            hover_tooltips=["name", "id", "importance", "shift"],
        ),
        styled(hv.Labels(listing), text_align="left", text_font_size="11px", text_color=ink),
        ink=ink,
        xlabel=f"{features.noun.capitalize()} by rank",
        ylabel="Importance",
        xlim=(0, 2.1 * right),
        ylim=(0, top),
        xticks=[int(x) for x in np.unique(np.linspace(1, len(ranks), 4).round())],
    )


def heatmap(result: Result) -> Any:
    """Strips above the columns show their clusters and annotations; blocks are outlined."""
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
        clabel="z-score",
    )
    corners = [
        (left, -bottom, right, -top, palette.cluster_color(cluster))
        for cluster, (top, bottom), (left, right) in data.blocks
    ]
    layers = [image]
    if corners:
        blocks = hv.Rectangles(corners, vdims="color")
        layers.append(styled(blocks, fill_alpha=0, line_color="color", line_width=2))
    yticks, thickness = [], n_rows / 45
    if n_rows <= _MOST_NAMES:
        yticks = [(-at, name) for at, name in ticks(data.rows.labels, 32, 0.5)]
    for at, strip in enumerate(data.columns.strips):
        y, meaning = (at + 0.8) * thickness, {color: name for name, color in strip.legend}
        values = [meaning.get(color, "") for color in strip.colors]
        columns = {"color": strip.colors, "name": data.columns.labels, "value": values}
        row = boxes(np.arange(n_columns) + 0.5, y, height=thickness, **columns)
        layers.append(styled(row, color="color", line_width=0, hover_tooltips=["name", "value"]))
        yticks += ticks([strip.title], 32, y)
    named = {"xticks": ticks(data.columns.labels, 20, 0.5), "xrotation": 90}
    return framed(
        *layers,
        width=520,
        height=max(240, 12 * n_rows) if n_rows <= _MOST_NAMES else 600,
        xlabel="",
        ylabel="",
        padding=0,
        **({"yticks": yticks} if yticks else {"yaxis": None}),
        **(named if n_columns <= _MOST_NAMES else {"xaxis": None}),
    )
