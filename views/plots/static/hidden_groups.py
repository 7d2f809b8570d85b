"""Plots of the hidden groups."""

from typing import Any

import holoviews as hv
import numpy as np

from subclust_core.discovery import Discovery
from subclust_core.plot_data.cluster_map import point_size
from subclust_core.plot_data.hidden_groups import GroupDetail, memberships_of
from subclust_core.plot_data.map_marks import marks_around
from subclust_core.plot_data.palette import GROUP_COLOR, NOISE_COLOR

from .features import curve_plot
from .style import INK, boxes, framed, framed_map, styled, ticks


def overlap(found: Discovery, ink: str = INK) -> Any:
    """The membership matrix: a row for each group, at its position in `found`, by samples."""
    cells, names, titles, is_strong = memberships_of(found)
    row, column = np.nonzero(cells)
    marks = boxes(
        column,
        row,
        height=0.8,
        color=np.where(is_strong[row], GROUP_COLOR, NOISE_COLOR),
        name=np.array(names)[column],
        group=row + 1,
    )
    return framed(
        styled(
            marks,
            "hidden groups",
            fill_color="color",
            line_color="color",
            line_width=0.4,
            hover_tooltips="@name is in group @group",
        ),
        ink=ink,
        width=620,
        xaxis=None,
        yticks=ticks(titles, 4)[:: 1 + len(titles) // 11],
        ylabel="Group",
        xlim=(-0.5, len(names) - 0.5),
        ylim=(-0.6, len(titles) - 0.4),
        invert_yaxis=True,
    )


def group_map(detail: GroupDetail, ink: str = INK) -> Any:
    """The samples on the principal components of the group's own genes."""
    colors = np.where(detail.is_member, GROUP_COLOR, NOISE_COLOR)
    points = hv.Points((*detail.map.positions.T, colors, detail.names), vdims=["color", "name"])
    size, (across, up) = 0.7 * point_size(len(colors)), detail.map.titles
    return framed_map(
        marks_around(detail.map.positions, detail.names, [across, up.partition(" ")[0]]),
        styled(points, "group map", color="color", size=size, alpha=0.8, hover_tooltips="@name"),
        ink=ink,
    )


def group_importance(detail: GroupDetail, ink: str = INK) -> Any:
    """The group's importance curve."""
    return curve_plot(detail.curves, detail.prepared.features, GROUP_COLOR, ink)
