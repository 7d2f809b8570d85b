"""The cluster map and the dendrogram. Each function returns its caption."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from ...plot_data.cluster_map import map_choices, point_size
from ...plot_data.colouring import by_cluster
from ...plot_data.dendrogram import HEIGHT_TITLE, dendrogram_marks
from ...plot_data.hidden_groups import memberships_of
from ...plot_data.map_marks import map_marks
from ...plot_data.new_samples import new_sample_marks
from ...plot_data.overview import Overview, describe_map
from ...plot_data.palette import (
    CONSENSUS_COLORS,
    GROUP_COLOR,
    NOISE_COLOR,
    SHAPES,
    VALUE_COLORS,
    cluster_colors,
)
from ...wording import short_names, shorten
from .parts import INK, MOST_VECTOR_POINTS, color_bar, key, legend, tree

_MOST_NAMES = 80


def cluster_map(figure: Figure, shown: Overview) -> str:
    """Draw the objects in the chosen two-dimensional projection."""
    axes, plane, styles = figure.add_subplot(), shown.map, shown.styles
    colouring, objects = styles.colouring, plane.objects
    edges = to_rgba_array(colouring.colors[objects].tolist())
    points = axes.scatter(
        *plane.positions.T,
        s=_area(point_size(len(objects))),
        facecolors=np.column_stack([edges[:, :3], styles.opacity[objects].clip(0, 1)]),
        edgecolors=edges,
        linewidths=0.4,
        rasterized=len(objects) > MOST_VECTOR_POINTS,
    )
    outlines = [_outline(shape.figure) for shape in SHAPES]
    points.set_paths([outlines[code] for code in styles.shapes[objects]])
    marks = map_marks(shown.result, plane, shown.placed)
    for (x, y), name in zip(*marks.names, strict=True):
        axes.text(x, y, name, ha="center", va="center", fontsize=6)
    paper = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    for (x, y), name in zip(*marks.cluster_names, strict=True):
        axes.text(x, y, name, ha="center", va="center", fontsize=7, weight="bold", bbox=paper)
    axes.set(
        xlim=marks.x_limits, ylim=marks.y_limits, xlabel=marks.titles[0], ylabel=marks.titles[1]
    )
    shapes = [key(name, INK, shape.figure) for name, shape in styles.shape_legend]
    colors = [key(*entry) for entry in colouring.legend]
    known = shown.classes.title if shown.classes else ""
    legend(axes, [(colouring.title, colors), (known, shapes), ("New", _new_samples(axes, shown))])
    if colouring.limits:
        bar = axes.inset_axes((0.2, -0.22, 0.6, 0.035))
        color_bar(bar, VALUE_COLORS, colouring.limits, colouring.title)
    noun, kind = shown.result.prepared.objects.noun, map_choices(shown.result)[plane.kind]
    title = f"Map of {len(objects):,} {noun}: {kind}. Colour: {colouring.title}."
    return f"{title} {describe_map(shown)}".strip()


def _new_samples(axes: Axes, shown: Overview) -> list[Line2D]:
    """Draw new samples as ringed dots in their cluster's colour; return the legend entries."""
    if not (shown.placed and shown.placed.placement):
        return []
    marks = new_sample_marks(shown.result, shown.placed)
    x, y = marks["x"], marks["y"]
    axes.scatter(x, y, _area(marks["ring"]), facecolors="white", edgecolors=INK, linewidths=0.8)
    axes.scatter(x, y, _area(marks["size"]), marks["color"], linewidths=0)
    ring = key("new sample", INK)
    ring.set(markerfacecolor="white", markeredgewidth=0.8)
    return [ring]


def _area(pixels: Any) -> Any:
    """Convert a point's on-screen diameter in pixels to matplotlib's marker area."""
    return (0.5 * pixels) ** 2


def _outline(marker: str) -> Path:
    style = MarkerStyle(marker)
    return style.get_path().transformed(style.get_transform())


def dendrogram(figure: Figure, shown: Overview) -> str:
    """Draw the dendrogram above a strip of cluster colours and a row for each known class."""
    result, drawn = shown.result, shown.dendrogram
    marks = dendrogram_marks(result, drawn, shown.classes)
    figure.set_size_inches(7, 2.8 + 0.2 * len(marks.titles["text"]))
    axes = figure.add_subplot()
    tree(axes, drawn.branches, marks.colors)
    if drawn.cut_height is not None:
        axes.axhline(drawn.cut_height, color=INK, linestyle="--", linewidth=0.8)
    for bars, width, color in ((marks.leaves, 1, marks.leaves["color"]), (marks.classes, 0.8, INK)):
        axes.bar(bars["x"], bars["top"] - bars["bottom"], width, bars["bottom"], color=color)
    for x, y, text in zip(*marks.titles.values(), strict=True):
        axes.annotate(text, (x, y), (4, 0), textcoords="offset points", fontsize=7, va="center")
    axes.set(xlim=(-1, len(drawn.leaves)), ylim=(marks.bottom, marks.top), ylabel=HEIGHT_TITLE)
    axes.set_yticks([y for y in axes.get_yticks() if drawn.floor <= y <= marks.top])
    axes.set_xticks(range(len(marks.names)), marks.names, rotation=90, fontsize=5.5)
    axes.tick_params(bottom=False)
    axes.spines["bottom"].set_visible(False)
    axes.spines["left"].set_bounds(drawn.floor, marks.top)
    legend(axes, [("Cluster", [key(*entry) for entry in by_cluster(result).legend])])
    return f"Dendrogram, by {result.settings.tree_linkage} linkage. {marks.caption}"


def consensus(figure: Figure, shown: Overview) -> str:
    """Draw the consensus matrix: how often each pair of objects was clustered together."""
    found, result = shown.checks.stability, shown.result
    assert found is not None
    objects = found.consensus_objects
    figure.set_size_inches(5, 5)
    axes, places, strip = figure.add_subplot(), np.arange(len(objects)), 0.03 * len(objects)
    axes.imshow(
        found.consensus, ListedColormap(CONSENSUS_COLORS), vmin=0, vmax=1, interpolation="none"
    )
    colors = cluster_colors(result.labels[objects]).tolist()
    axes.bar(places, strip, 1, -0.5 - 1.3 * strip, color=colors)
    names = [result.prepared.objects.labels[at] for at in objects]
    names = short_names(names, 24) if len(names) <= _MOST_NAMES else []
    axes.set_yticks(places[: len(names)], names, fontsize=min(7, 280 / len(objects)))
    axes.set(
        xticks=[], xlim=(-0.5, len(objects) - 0.5), ylim=(len(objects) - 0.5, -0.5 - 1.3 * strip)
    )
    axes.spines[:].set_visible(False)
    legend(axes, [("Cluster", [key(*entry) for entry in by_cluster(result).legend])])
    title = "Share of resamples in one cluster"
    color_bar(axes.inset_axes((0.2, -0.06, 0.6, 0.03)), CONSENSUS_COLORS, (0, 1), title)
    return (
        f"Consensus matrix: how often each pair of {result.prepared.objects.noun} was clustered "
        "together when a fifth of the data was left out."
    )


def hidden_groups(figure: Figure, shown: Overview) -> str:
    """Draw the membership of samples in hidden groups, one row per group."""
    assert shown.discovery is not None
    shown.discovery.null_strengths()
    cells, names, titles, is_strong = memberships_of(shown.discovery)
    figure.set_size_inches(6.5, 0.5 + 0.16 * len(titles))
    axes = figure.add_subplot()
    for row, (inside, strong) in enumerate(zip(cells, is_strong, strict=True)):
        color = GROUP_COLOR if strong else NOISE_COLOR
        axes.bar(np.flatnonzero(inside), 0.8, 1, row - 0.4, color=color, linewidth=0)
    labels = [shorten(name, 24) for name in names] if len(names) <= _MOST_NAMES else []
    axes.set_xticks(range(len(labels)), labels, rotation=90, fontsize=5.5)
    axes.set_yticks(range(len(titles)), titles, fontsize=7)
    axes.set(xlim=(-0.5, len(names) - 0.5), ylim=(len(titles) - 0.5, -0.5), ylabel="Hidden group")
    axes.set_xlabel(shown.result.dataset.nouns[0].capitalize())
    legend(axes, [("Group", [key("strong", GROUP_COLOR, "s"), key("weak", NOISE_COLOR, "s")])])
    return "The members of each hidden group. Groups may overlap, and weak ones could be chance."
