"""Plots of the clustered objects: the cluster map and the dendrogram."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from ..agreement import Classes
from ..plot_data.cluster_map import Map, point_size
from ..plot_data.colouring import PointStyles, by_cluster
from ..plot_data.dendrogram import HEIGHT_TITLE, Dendrogram, dendrogram_marks
from ..plot_data.map_marks import MapMarks, map_marks
from ..plot_data.new_samples import Placed, new_sample_marks
from ..plot_data.palette import SHAPES
from ..result import Result
from .description import (
    INK,
    SMALL_TEXT,
    Axis,
    Entry,
    Key,
    Layer,
    Plot,
    Scale,
    branches,
    key_of,
    number_ticks,
    ticks,
)


def cluster_map(
    result: Result,
    plane: Map,
    styles: PointStyles,
    classes: Classes | None = None,
    placed: Placed | None = None,
) -> Plot:
    """The objects on the map `plane`, shaped by their known `classes`. New samples are ringed."""
    rows = plane.objects
    columns = {
        "cluster": [result.cluster_name(label) for label in result.labels[rows]],
        "name": [result.prepared.objects.title(at) for at in rows],
        "color": styles.colouring.colors[rows],
        "opacity": styles.opacity[rows],
        "shape": np.array([shape.screen for shape in SHAPES])[styles.shapes[rows]],
    }
    points = Layer(
        hv.Points((*plane.positions.T, *columns.values()), vdims=list(columns)),
        color="color",
        outline="color",
        line_width=0.6,
        opacity="opacity",
        shape="shape",
        size=0.8 * point_size(len(rows)),
        tooltip=["name", "cluster"],
    )
    layers, keys = [points], [key_of(styles.colouring)]
    if classes:
        shapes = [Entry(name, shape=shape.screen) for name, shape in styles.shape_legend]
        keys.append(Key(classes.title, shapes))
    if placed and placed.placement:
        layers += _new_samples(result, placed)
        keys.append(Key("New", [Entry("new sample", hollow=True)]))
    return labelled_map(map_marks(result, plane, placed), layers, keys)


def _new_samples(result: Result, placed: Placed) -> list[Layer]:
    """A ring for each new sample, around a dot in its cluster's colour."""
    table = pd.DataFrame(new_sample_marks(result, placed)).rename(columns={"name": "sample"})
    table[["size", "ring"]] *= 0.8
    points = hv.Points(table, ["x", "y"])
    return [
        Layer(points, color="white", outline=INK, size="ring", tooltip=["sample", "note"]),
        Layer(points, color="color", size="size"),
    ]


def labelled_map(marks: MapMarks, points: list[Layer], keys: Sequence[Key | Scale]) -> Plot:
    """Layers of `points`, under the names and within the limits and titles of `marks`."""
    names = [
        Layer(hv.Labels(marks.names.columns, vdims="text"), size=9),
        Layer(hv.Labels(marks.cluster_names.columns, vdims="text"), prominent=True),
    ]
    return Plot(
        points + [layer for layer in names if len(layer.element)],
        Axis(marks.titles[0], marks.x_limits),
        Axis(marks.titles[1], marks.y_limits),
        keys,
        width=440,
        height=310,
    )


def dendrogram(result: Result, tree: Dendrogram, classes: Classes | None = None) -> Plot:
    """The tree, above a strip of its leaves' clusters and a row for each known class.

    A dashed line marks the cut, if the clusters come from the tree.
    """
    marks, limits = dendrogram_marks(result, tree, classes), (-1, len(tree.leaves))
    leaves = _bars(marks.leaves, 1, ["name", "cluster", "color"])
    layers = [
        branches(tree.branches, marks.colors),
        Layer(leaves, color="color", outline="color", line_width=0.3, tooltip=["name", "cluster"]),
    ]
    if classes:
        layers.append(Layer(_bars(marks.classes, 0.8, [])))
    if tree.cut_height is not None:
        layers.append(Layer(hv.Curve((limits, [tree.cut_height] * 2)), dashed=True))
    heights = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(tree.floor, marks.top)
    heights = heights[(tree.floor + 0.02 * tree.span <= heights) & (heights <= marks.top)]
    row_titles = list(zip(marks.titles["y"].tolist(), marks.titles["text"], strict=True))
    noun = result.prepared.objects.noun.capitalize()
    return Plot(
        layers,
        Axis(noun, limits, ticks(marks.names), SMALL_TEXT, rotation=90, line=False),
        Axis(HEIGHT_TITLE, (marks.bottom, marks.top), number_ticks(heights) + row_titles),
        [key_of(by_cluster(result))],
        width=620,
        height=240 + 18 * len(row_titles),
    )


def _bars(columns: dict[str, Any], width: float, described: list[str]) -> Any:
    """A bar at each `x` of `columns`, from `bottom` to `top`, with the columns `described`."""
    x = columns["x"]
    corners = x - width / 2, columns["bottom"], x + width / 2, columns["top"]
    return hv.Rectangles((*corners, *(columns[name] for name in described)), vdims=described)
