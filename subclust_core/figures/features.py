"""Plots of the features: the weight heatmap, the importance curves and the expression heatmap."""

from typing import Any

import holoviews as hv
import numpy as np

from ..geometry.trees import Branches
from ..plot_data import palette
from ..plot_data.colouring import Colouring, by_cluster
from ..plot_data.heatmap import SCALE_TITLE, Heatmap, Side
from ..plot_data.importance import TOOLTIP as CURVE_TOOLTIP
from ..plot_data.importance import Curves, importance_marks
from ..plot_data.weights import (
    ARROWS,
    COLUMNS_TITLE,
    NO_WEIGHTS,
    TOOLTIP,
    TopFeatures,
    arrow_sizes,
    weight_marks,
)
from ..preparation import prepared
from ..result import Result
from .description import (
    SMALL_TEXT,
    Axis,
    Entry,
    Key,
    Layer,
    Plot,
    Scale,
    boxes,
    branches,
    key_of,
    message,
    number_ticks,
    ticks,
)

_ARROW_SIZE = 12
# The expression heatmap's width, and the thickness of the strips and trees beside it, in pixels.
_WIDTH, _STRIP, _TREE, _GAP = 520, 12, 56, 3
_MOST_PIXELS, _MOST_BOXES = 2000, 300


def weights(result: Result, top: TopFeatures) -> Plot:
    """The weight heatmap. Triangles mark features as up or down in a cluster, against the rest."""
    if not result.n_clusters:
        return message(NO_WEIGHTS)
    marks, (n_clusters, n_rows) = weight_marks(result, top), top.weights.shape
    cells, scale = marks.cells, Scale(marks.scale_title, palette.WEIGHT_COLORS, (0, marks.limit))
    x, y = cells["cluster"], cells["row"]
    described = {name: cells[name] for name in ("cluster", "name", "id", "weight", "shift")}
    tiles = boxes(x, y, color=scale.colors_of(cells["weight"]), **described)
    arrows = x, y, cells["marker"], cells["color"], _ARROW_SIZE * cells["size"]
    width = min(640, 100 + 36 * n_clusters)
    strip = 7 * n_clusters / width
    layers = [
        Layer(tiles, color="color", outline="#DDDDDD", line_width=0.5, tooltip=TOOLTIP),
        Layer(
            hv.Points(arrows, vdims=["shape", "color", "size"]),
            shape="shape",
            color="color",
            size="size",
        ),
        Layer(boxes(range(n_clusters), -0.8, 0.97, 0.35, color=marks.column_colors), color="color"),
        Layer(boxes(-0.5 - strip, range(n_rows), strip, color=marks.row_colors), color="color"),
    ]
    directions = [Entry(name, color, shape.screen) for name, color, shape in ARROWS]
    sizes = [
        Entry(label, shape="triangle", size=_ARROW_SIZE * float(arrow_sizes(shift)))
        for shift, label in ((0.5, "0.5 SD"), (1, "1 SD"), (2, "2 SD or more"))
    ]
    clusters = number_ticks(range(0, n_clusters, n_clusters // 30 + 1))
    noun = result.prepared.features.noun.capitalize()
    return Plot(
        layers,
        Axis(
            COLUMNS_TITLE,
            (-0.5 - 1.5 * strip, n_clusters - 0.5),
            clusters,
            opposite=True,
            line=False,
        ),
        Axis(noun, (-1, n_rows - 0.5), ticks(marks.names), inverted=True, line=False),
        [
            scale,
            Key("Against the rest", directions),
            Key("Difference", sizes, of_sizes=True),
            key_of(by_cluster(result), "square"),
        ],
        width=width,
        height=20 * max(n_rows, 4),
    )


def importance(curves: Curves, features: prepared.Axis, name: str, color: str) -> Plot:
    """The importance curve of the group `name`, over those of random groups and their mean."""
    marks = importance_marks(curves, features)
    ranks = marks.points["rank"]
    points = hv.Scatter(marks.points, "rank", [x for x in marks.points if x != "rank"])
    random = hv.Path([(ranks, curve) for curve in curves.random])
    layers = [
        Layer(random, color=palette.NOISE_COLOR, opacity=0.45),
        Layer(hv.Curve((ranks, curves.random.mean(axis=0))), dashed=True),
        Layer(hv.Curve(points), color=color, line_width=2),
        Layer(points, "group importance", color=color, size=5, tooltip=CURVE_TOOLTIP),
        Layer(hv.Labels(marks.names, vdims="text"), align="left"),
    ]
    lines = [
        Entry(name, color),
        Entry("random groups", palette.NOISE_COLOR, "dash", 12),
        Entry("their mean", shape="dash", size=6),
    ]
    return Plot(
        layers,
        Axis(marks.titles[0], marks.x_limits, number_ticks(marks.ticks)),
        Axis(marks.titles[1], marks.y_limits),
        [Key("Group", lines)],
        width=520,
        height=260,
    )


def heatmap(data: Heatmap) -> Plot:
    """The expression heatmap, with outlined blocks, strips of clusters and annotations, and trees.

    Column i spans x = i to i + 1, and row i spans y = -i to -i - 1.
    """
    rows, columns, (n_rows, n_columns) = data.rows, data.columns, data.values.shape
    row_names, column_names = rows.printed_names(), columns.printed_names(upright=True)
    height = max(170, 9.5 * n_rows) if row_names else 670
    x_pixel, y_pixel = n_columns / _WIDTH, n_rows / height

    limit = palette.Z_SCORE_LIMIT
    scale = Scale(SCALE_TITLE, palette.Z_SCORE_COLORS, (-limit, limit))
    cells = data.window(slice(None), slice(None), _MOST_PIXELS)
    image = hv.Image(cells, bounds=(0, -n_rows, n_columns, 0), vdims="z-score")
    layers, y_ticks = [Layer(image, scale=scale)], [(-y, x) for y, x in ticks(row_names, start=0.5)]
    for at, (strip, title) in enumerate(zip(columns.strips, columns.strip_titles, strict=True)):
        bottom = (_GAP + at * _STRIP) * y_pixel
        layers.append(_column_strip(columns, strip, bottom, _STRIP * y_pixel))
        y_ticks.append((bottom + _STRIP * y_pixel / 2, title))
    bounds = -(_GAP + _STRIP) * x_pixel, -n_rows, -_GAP * x_pixel, 0
    layers.append(_color_image(rows.strips[0].colors[:, np.newaxis], bounds))

    above, beside = 2 * _GAP + _STRIP * len(columns.strips), 2 * _GAP + _STRIP
    if len(columns.branches.x):
        x, y, spans = _visible_branches(columns)
        layers.append(branches(Branches(x + 0.5, (above + _TREE * y) * y_pixel, spans)))
        above += _TREE
    x, y, spans = _visible_branches(rows)
    layers.append(_sideways(branches(Branches(-x - 0.5, -(beside + _TREE * y) * x_pixel, spans))))
    beside += _TREE
    if data.outlines:
        corners = [(x[0], -y[1], x[1], -y[0], color) for color, y, x in data.outlines]
        blocks = hv.Rectangles(corners, vdims="color")
        layers.append(Layer(blocks, opacity=0, outline="color", line_width=2))

    return Plot(
        layers,
        Axis(
            columns.noun.capitalize(),
            (-(beside + 2) * x_pixel, n_columns + 2 * x_pixel),
            ticks(column_names, start=0.5),
            SMALL_TEXT,
            rotation=90,
            line=False,
        ),
        Axis(
            rows.noun.capitalize(),
            (-n_rows - 2 * y_pixel, (above + 2) * y_pixel),
            y_ticks,
            SMALL_TEXT,
            opposite=True,
            line=False,
        ),
        [scale, *(key_of(strip, "square") for strip in data.keys)],
        width=_WIDTH + beside,
        height=height + above,
    )


def _visible_branches(side: Side) -> Branches:
    """The branches of the side's trees, less those whose leaves take under a pixel of the image."""
    n_leaves = side.branches.spans[:, 1] - side.branches.spans[:, 0]
    is_visible = n_leaves >= len(side.items) // _MOST_PIXELS
    return Branches._make(part[is_visible] for part in side.branches)


def _column_strip(columns: Side, strip: Colouring, bottom: float, height: float) -> Layer:
    """A colour over each column: boxes with tooltips, or one image if the columns are many."""
    count = len(strip.colors)
    if count > _MOST_BOXES:
        return _color_image(strip.colors[np.newaxis], (0, bottom, count, bottom + height))
    described: dict[str, Any] = {"name": columns.labels, "value": strip.meanings}
    row = boxes(
        np.arange(count) + 0.5, bottom + height / 2, 1, height, color=strip.colors, **described
    )
    return Layer(row, color="color", outline="color", line_width=0.3, tooltip=list(described))


def _color_image(colors: np.ndarray, bounds: tuple[float, float, float, float]) -> Layer:
    """A grid of hex `colors` that fills `bounds`: left, bottom, right and top."""
    distinct, codes = np.unique(colors, return_inverse=True)
    pixels = palette.channels(tuple(distinct)).astype(np.uint8)[codes.reshape(colors.shape)]
    return Layer(hv.RGB(pixels, bounds=bounds))


def _sideways(segments: Layer) -> Layer:
    """`segments` with their x and y exchanged."""
    ends = tuple(segments.element[name] for name in ("y0", "x0", "y1", "x1"))
    return segments._replace(element=hv.Segments(ends))
