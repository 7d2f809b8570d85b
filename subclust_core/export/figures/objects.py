"""The cluster map and the dendrogram. Each function returns its caption."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from ...plot_data.cluster_map import map_choices
from ...plot_data.colouring import by_cluster
from ...plot_data.dendrogram import class_rows, describe_distances
from ...plot_data.hidden_groups import memberships_of
from ...plot_data.overview import Overview
from ...plot_data.palette import (
    CONSENSUS_COLORS,
    GROUP_COLOR,
    NOISE_COLOR,
    SHAPES,
    VALUE_COLORS,
    cluster_colors,
)
from ...plot_data.point_names import names_on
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
        s=np.clip(2500 / len(objects), 1.5, 36),
        facecolors=np.column_stack([edges[:, :3], styles.opacity[objects].clip(0, 1)]),
        edgecolors=edges,
        linewidths=0.4,
        rasterized=len(objects) > MOST_VECTOR_POINTS,
    )
    outlines = [_outline(shape.figure) for shape in SHAPES]
    points.set_paths([outlines[code] for code in styles.shapes[objects]])
    names = names_on(shown.result, plane)
    for (x, y), name in zip(*names, strict=True):
        axes.text(x, y, name, ha="center", va="center", fontsize=6)
    if names.texts:
        axes.margins(0.14, 0.2)
    axes.set(xlabel=shorten(plane.titles[0], 60), ylabel=shorten(plane.titles[1], 50))
    shapes = [key(name, INK, shape.figure) for name, shape in styles.shape_legend]
    colors = [key(*entry) for entry in colouring.legend]
    known = shown.classes.title if shown.classes else ""
    legend(axes, [(colouring.title, colors), (known, shapes), ("New", _new_samples(axes, shown))])
    if colouring.limits:
        bar = axes.inset_axes((0.2, -0.22, 0.6, 0.035))
        color_bar(bar, VALUE_COLORS, colouring.limits, colouring.title)
    noun, kind = shown.result.prepared.objects.noun, map_choices(shown.result)[plane.kind]
    return f"Map of {len(objects):,} {noun}: {kind}. Colour: {colouring.title}."


def _new_samples(axes: Axes, shown: Overview) -> list[Line2D]:
    """Draw any as rings round a dot in their cluster's colour, and return their legend."""
    if not (shown.placed and shown.placed.placement):
        return []
    (x, y), labels = shown.placed.positions.T, shown.placed.table["cluster"].to_numpy()
    size = np.clip(2500 / len(labels), 3, 36)
    axes.scatter(x, y, 2.5 * size, facecolors="white", edgecolors=INK, linewidths=0.8)
    axes.scatter(x, y, size, cluster_colors(labels).tolist(), linewidths=0)
    ring = key("new sample", INK)
    ring.set(markerfacecolor="white", markeredgewidth=0.8)
    return [ring]


def _outline(marker: str) -> Path:
    style = MarkerStyle(marker)
    return style.get_path().transformed(style.get_transform())


def dendrogram(figure: Figure, shown: Overview) -> str:
    """The tree over a strip of clusters and a row for each known class."""
    result, drawn = shown.result, shown.dendrogram
    codes, titles = class_rows(shown.classes, drawn.leaves)
    figure.set_size_inches(7, 3 + 0.14 * len(titles))
    spacing = {"hspace": 0.02, "height_ratios": (2.4, 0.14 * (len(titles) + 1))}
    top, strips = figure.subplots(2, sharex=True, gridspec_kw=spacing)
    tree(top, drawn.branches, cluster_colors(drawn.clusters).tolist())
    if drawn.cut_height is not None:
        top.axhline(drawn.cut_height, color=INK, linestyle="--", linewidth=0.8)
    top.set(ylim=(drawn.floor, drawn.floor + 1.13 * drawn.span), ylabel="Distance")
    top.tick_params(bottom=False)
    legend(top, [("Cluster", [key(*entry) for entry in by_cluster(result).legend])])

    places, known = np.arange(len(codes)), codes >= 0
    colors = cluster_colors(result.labels[drawn.leaves]).tolist()
    strips.bar(places, 0.85, 1, -0.42, color=colors)
    strips.bar(places[known], 0.85, 0.8, codes[known] + 0.58, color=INK, alpha=0.75)
    names = [shorten(result.prepared.objects.labels[leaf], 24) for leaf in drawn.leaves]
    ticks = names if len(names) <= _MOST_NAMES else []
    strips.set_xticks(places[: len(ticks)], ticks, rotation=90, fontsize=5.5)
    rows = ["cluster", *(shorten(title, 24) for title in titles)]
    strips.set_yticks(range(len(rows)), rows, fontsize=7)
    strips.set(xlim=(-1, len(names)), ylim=(len(titles) + 0.5, -0.5))
    strips.tick_params(length=0)
    for spine in (top.spines["bottom"], *strips.spines.values()):
        spine.set_visible(False)
    return f"Dendrogram, by {result.settings.tree_linkage} linkage. {describe_distances(result)}"


def consensus(figure: Figure, shown: Overview) -> str:
    """How often each pair was clustered together, under a strip of their clusters."""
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
    return "Consensus matrix: how often two were clustered together when a fifth was left out."


def hidden_groups(figure: Figure, shown: Overview) -> str:
    """Which samples are in which hidden groups."""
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
