"""Plots of the hidden groups: their members, and one group's map and importance curve."""

import holoviews as hv
import numpy as np

from ..discovery import Discovery
from ..plot_data.cluster_map import point_size
from ..plot_data.hidden_groups import GroupDetail, memberships_of
from ..plot_data.map_marks import marks_around
from ..plot_data.palette import GROUP_COLOR, NOISE_COLOR
from .clusters import labelled_map
from .description import SMALL_TEXT, Axis, Entry, Key, Layer, Plot, boxes, ticks
from .features import importance

_MOST_NAMES = 80


def overlap(found: Discovery) -> Plot:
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
    tooltip = "@name is in group @group"
    samples = ticks(names, 24) if len(names) <= _MOST_NAMES else []
    noun = found.dataset.nouns[0].capitalize()
    strengths = [Entry("strong", GROUP_COLOR, "square"), Entry("weak", NOISE_COLOR, "square")]
    return Plot(
        [Layer(marks, "hidden groups", "color", outline="color", line_width=0.4, tooltip=tooltip)],
        Axis(noun, (-0.5, len(names) - 0.5), samples, SMALL_TEXT, rotation=90),
        Axis("Hidden group", (-0.6, len(titles) - 0.4), ticks(titles), inverted=True),
        [Key("Group", strengths)],
        width=620,
        height=50 + 15 * len(titles),
    )


def compact_overlap(found: Discovery) -> Plot:
    """The membership matrix for a low card: no names of samples, and fewer numbers of groups."""
    plot = overlap(found)
    numbers = list(plot.y.ticks or ())[:: 1 + len(found) // 11]
    return plot._replace(
        x=plot.x._replace(title="", ticks=(), line=False),
        y=plot.y._replace(title="Group", ticks=numbers),
        keys=(),
    )


def group_map(detail: GroupDetail) -> Plot:
    """The samples on the principal components of the group's own genes."""
    colors = np.where(detail.is_member, GROUP_COLOR, NOISE_COLOR)
    points = hv.Points((*detail.map.positions.T, colors, detail.names), vdims=["color", "name"])
    size, (across, up) = 0.7 * point_size(len(colors)), detail.map.titles
    return labelled_map(
        marks_around(detail.map.positions, detail.names, [across, up.partition(" ")[0]]),
        [Layer(points, "group map", "color", size=size, opacity=0.8, tooltip="@name")],
        [Key("Samples", [Entry("the group", GROUP_COLOR), Entry("the rest", NOISE_COLOR)])],
    )


def group_importance(detail: GroupDetail) -> Plot:
    """The group's importance curve, for a card that has no room for a key."""
    plot = importance(detail.curves, detail.prepared.features, "the group", GROUP_COLOR)
    return plot._replace(keys=())
