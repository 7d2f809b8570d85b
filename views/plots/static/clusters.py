"""The cluster map and the dendrogram."""

from typing import Any

import holoviews as hv
import pandas as pd

from subclust_core import Dataset, Result
from subclust_core.errors import RefusalError, check_choice
from subclust_core.plot_data import dendrogram as tree_data
from subclust_core.plot_data.cluster_map import map_choices, map_of, point_size
from subclust_core.plot_data.colouring import by_cluster, point_styles
from subclust_core.plot_data.map_marks import map_marks
from subclust_core.plot_data.new_samples import Placed, new_sample_marks, placed_on
from subclust_core.plot_data.view_state import ViewState
from subclust_core.runtime.cache import Cache

from .style import INK, branches, framed, framed_map, styled, ticks


def cluster_map(result: Result, projection: str, new_samples: Dataset | None) -> Any:
    """The cluster map. Paler points have a doubtful membership, and ringed ones are new samples."""
    view = ViewState(projection=check_choice("projection", projection, map_choices(result)))
    plane = map_of(result, view, Cache())
    if plane.remark:
        raise RefusalError(plane.remark.removesuffix(" This is the PCA."))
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
        size=point_size(len(rows)),
        hover_tooltips=["name", "cluster"],
    )
    placed = None if new_samples is None else placed_on(plane, result, new_samples, Cache())
    return framed_map(
        map_marks(result, plane, placed),
        points,
        *(_rings(result, placed) if placed else ()),
        show_legend=True,
        legend_position="right",
    )


def _rings(result: Result, placed: Placed) -> list[Any]:
    if not placed.placement:
        raise RefusalError(placed.remark)
    table = pd.DataFrame(new_sample_marks(result, placed)).rename(columns={"name": "sample"})
    dots, rings = (hv.Points(table, ["x", "y"]) for _ in range(2))
    return [
        styled(dots, color="color", size="size", show_legend=False),
        styled(rings, fill_alpha=0, line_color=INK, size="ring", hover_tooltips=["sample", "note"]),
    ]


def dendrogram(result: Result) -> Any:
    """The dendrogram. A dashed line marks the cut, if the clusters come from the tree."""
    tree = tree_data.dendrogram(result)
    marks = tree_data.dendrogram_marks(result, tree, None)
    strip, described = marks.leaves, ["name", "cluster", "color"]
    corners = strip["x"] - 0.5, strip["bottom"], strip["x"] + 0.5, strip["top"]
    leaves = hv.Rectangles((*corners, *(strip[name] for name in described)), vdims=described)
    layers = [
        styled(branches(tree.branches, marks.colors), color="color"),
        styled(leaves, color="color", line_width=0, hover_tooltips=["name", "cluster"]),
    ]
    if tree.cut_height is not None:
        layers.append(
            styled(hv.HLine(tree.cut_height), color=INK, line_dash="dashed", line_width=1)
        )
    named = {"xticks": ticks(marks.names), "xrotation": 90} if marks.names else {"xaxis": None}
    return framed(
        *layers,
        width=620,
        ylim=(marks.bottom, marks.top),
        padding=0.02,
        xlabel="",
        ylabel=tree_data.HEIGHT_TITLE,
        **named,
    )
