"""The cluster map and the dendrogram."""

from typing import Any

import holoviews as hv
import numpy as np

from subclust_core import Dataset, Result
from subclust_core.errors import check_choice
from subclust_core.plot_data import dendrogram as tree_data
from subclust_core.plot_data.cluster_map import map_choices, map_of
from subclust_core.plot_data.colouring import by_cluster, point_styles
from subclust_core.plot_data.new_samples import Placed, placed_on
from subclust_core.plot_data.palette import cluster_colors
from subclust_core.plot_data.point_names import names_on
from subclust_core.plot_data.view_state import ViewState
from subclust_core.runtime.cache import Cache

from ..card import axis_title
from .style import INK, boxes, branches, framed, point_labels, styled, ticks

_MOST_NAMES = 60


def cluster_map(result: Result, projection: str, new_samples: Dataset | None) -> Any:
    """Paler points have a doubtful membership, and ringed ones are new samples."""
    view = ViewState(projection=check_choice("projection", projection, map_choices(result)))
    plane = map_of(result, view, Cache())
    if plane.remark:
        raise ValueError(plane.remark.removesuffix(" This is the PCA."))
    rows = plane.objects
    points = hv.Points(
        (
            *plane.positions.T,
            [result.cluster_name(label) for label in result.labels[rows]],
            [result.prepared.objects.title(at) for at in rows],
            point_styles(result, "cluster", None, None).opacity[rows],
        ),
        vdims=["cluster", "name", "opacity"],
    )
    points = styled(
        points,
        color="cluster",
        cmap=dict(by_cluster(result).legend),
        fill_alpha="opacity",
        size=float(np.clip(130 / np.sqrt(len(rows)), 2.5, 11)),
        hover_tooltips=["name", "cluster"],
    )
    xlabel, ylabel = map(axis_title, plane.titles)
    new = [] if new_samples is None else _rings(placed_on(plane, result, new_samples, Cache()))
    return framed(
        points,
        *new,
        *point_labels(names_on(result, plane)),
        xlabel=xlabel,
        ylabel=ylabel,
        show_legend=True,
        legend_position="right",
    )


def _rings(placed: Placed) -> list[Any]:
    if not placed.placement:
        raise ValueError(placed.remark)
    table = placed.table.reset_index()
    table[["x", "y"]], table["color"] = (
        placed.positions,
        cluster_colors(table["cluster"].to_numpy()),
    )
    hover = ["sample", "cluster", "confidence"]
    dots, rings = (hv.Points(table, ["x", "y"]) for _ in range(2))
    return [
        styled(dots, color="color", size=8, show_legend=False),
        styled(rings, fill_alpha=0, line_color=INK, size=16, hover_tooltips=hover),
    ]


def dendrogram(result: Result) -> Any:
    """The dashed line is the cut, for a method that takes its clusters from the tree."""
    tree = tree_data.dendrogram(result)
    names = [result.prepared.objects.labels[leaf] for leaf in tree.leaves]
    labels, thickness = result.labels[tree.leaves], 0.06 * tree.span
    leaves = boxes(
        np.arange(len(names)),
        tree.floor - 0.6 * thickness,
        height=thickness,
        name=names,
        cluster=labels,
        color=cluster_colors(labels),
    )
    layers = [
        styled(branches(tree.branches, cluster_colors(tree.clusters)), color="color"),
        styled(leaves, color="color", line_width=0, hover_tooltips=["name", "cluster"]),
    ]
    if tree.cut_height is not None:
        layers.append(
            styled(hv.HLine(tree.cut_height), color=INK, line_dash="dashed", line_width=1)
        )
    named = {"xticks": ticks(names, 20), "xrotation": 90}
    options = named if len(names) <= _MOST_NAMES else {"xaxis": None}
    return framed(*layers, width=620, xlabel="", ylabel="Distance", padding=0.02, **options)
