"""The figures about features. Each returns its caption."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...plot_data.cells import DOTS_SCALE, dots_of
from ...plot_data.gene_values import strips_of
from ...plot_data.importance import NO_CURVES, importance_marks
from ...plot_data.overview import Overview
from ...plot_data.palette import DOT_COLORS, NOISE_COLOR, WEIGHT_COLORS, cluster_colors, group_color
from ...plot_data.weights import ARROWS, COLUMNS_TITLE, NO_WEIGHTS, weight_marks, weights_title
from ...wording import shorten
from .parts import INK, color_bar, key, legend, placeholder


def weights(figure: Figure, shown: Overview) -> str:
    """Draw the weights of each cluster's top features."""
    n_clusters, n_rows = shown.top.weights.shape
    if not n_clusters:
        return placeholder(figure, NO_WEIGHTS)
    marks = weight_marks(shown.result, shown.top)
    figure.set_size_inches(min(6, 1 + 0.32 * n_clusters), 0.18 * max(n_rows, 4))
    axes, columns, rows = figure.add_axes((0, 0, 1, 1)), np.arange(n_clusters), np.arange(n_rows)
    style = {"vmin": 0, "vmax": marks.limit, "edgecolors": "#DDDDDD", "lw": 0.3}
    edges = np.arange(n_clusters + 1) - 0.5, np.arange(n_rows + 1) - 0.5
    axes.pcolormesh(*edges, shown.top.weights.T, cmap=ListedColormap(WEIGHT_COLORS), **style)
    for _, color, shape in ARROWS:
        these = np.array(marks.cells["color"]) == color
        x, y, size = (marks.cells[name][these] for name in ("cluster", "row", "size"))
        axes.scatter(x, y, (8 * size) ** 2, color, marker=shape.figure, linewidths=0)
    axes.bar(columns, 0.35, 0.97, -1, color=marks.column_colors)
    margin = 0.04 * n_clusters
    axes.barh(rows, margin, 1, -0.5 - 1.3 * margin, color=marks.row_colors)
    axes.set_yticks(rows, marks.names)
    axes.set_xticks(columns[:: n_clusters // 30 + 1])
    axes.set(xlim=(-0.5 - 1.3 * margin, n_clusters - 0.5), ylim=(n_rows - 0.5, -1))
    axes.set_title(COLUMNS_TITLE, fontsize=8)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    legend(axes, [("Against the rest", [key(name, color, x.figure) for name, color, x in ARROWS])])
    width, height = figure.get_size_inches()
    bar = figure.add_axes((0, -0.2 / height, 1.4 / width, 0.1 / height))
    color_bar(bar, WEIGHT_COLORS, (0, marks.limit), marks.scale_title)
    noun = shown.result.prepared.features.noun
    shown_rows = f"each cluster's top {noun} (ranking: {shown.view.ranking})"
    return f"{weights_title(shown.result)}: {shown_rows}. {marks.caption}"


def importance(figure: Figure, shown: Overview) -> str:
    """Draw the group's importance curve, with those of random groups for reference."""
    curves, group = shown.curves, shown.group
    if curves is None or group is None:
        return placeholder(figure, NO_CURVES)
    figure.set_size_inches(6, 3)
    axes, marks = figure.add_subplot(), importance_marks(curves, shown.result.prepared.features)
    ranks = marks.points["rank"]
    axes.plot(ranks, curves.random.T, color=NOISE_COLOR, alpha=0.45, linewidth=0.6)
    axes.plot(ranks, curves.random.mean(axis=0), "--", color=INK, linewidth=0.8)
    axes.plot(
        ranks, curves.importance, "o-", color=group_color(group), markersize=2.5, linewidth=1.2
    )
    axes.set(xlim=marks.x_limits, ylim=marks.y_limits, xticks=marks.ticks, ylabel=marks.titles[1])
    axes.set_xlabel(marks.titles[0], x=ranks[-1] / marks.x_limits[1] / 2)
    axes.spines["bottom"].set_bounds(marks.x_limits[0], ranks[-1])
    for x, y, text in zip(*marks.names.values(), strict=True):
        axes.text(x, y, text, fontsize=7, va="center")
    lines = [
        Line2D([], [], color=group_color(group), label=shorten(group.title, 40)),
        Line2D([], [], color=NOISE_COLOR, label="random groups"),
        Line2D([], [], color=INK, linestyle="--", label="their mean"),
    ]
    legend(axes, [("Group", lines)], x=0.85)
    return f"The importance curve of {group.title}. {marks.caption}"


def dot_plot(figure: Figure, shown: Overview) -> str:
    """Draw the genes that were searched for, or else each cluster's markers, by cluster."""
    dots = dots_of(shown.result, shown.view.genes if shown.signal else ())
    width, height = max(1.5, 0.17 * len(dots.genes)), max(1, 0.2 * len(dots.clusters))
    figure.set_size_inches(width, height)
    axes, (x, y, size, level) = (
        figure.add_axes((0, 0, 1, 1)),
        (dots.columns[x] for x in ("x", "y", "size", "level")),
    )
    colors = ListedColormap(DOT_COLORS)
    axes.scatter(x, y, (0.6 * size) ** 2, level, cmap=colors, vmin=0, vmax=1, ec="#888888", lw=0.3)
    axes.set_xticks(range(len(dots.genes)), dots.genes, rotation=90, fontsize=7)
    axes.set_yticks(range(len(dots.clusters)), dots.clusters, fontsize=7)
    axes.set(xlim=(-0.7, len(dots.genes) - 0.3), ylim=(len(dots.clusters) - 0.3, -0.7))
    color_bar(
        figure.add_axes((0, 1 + 0.5 / height, 1.4 / width, 0.08 / height)),
        DOT_COLORS,
        (0, 1),
        DOTS_SCALE,
    )
    return f"Dot plot. {dots.caption}"


def values(figure: Figure, shown: Overview) -> str:
    """Draw the expression of the searched genes, by cluster."""
    if shown.signal is None:
        return placeholder(figure, "Search for a gene first.")
    result, strips = shown.result, strips_of(shown.result, shown.signal)
    figure.set_size_inches(3.6, min(9, 1 + 0.35 * len(strips.labels)))
    axes, rows = figure.add_subplot(), np.arange(len(strips.labels))
    lower, median, upper = strips.quartiles.T
    colors = cluster_colors(result.labels[strips.objects]).tolist()
    axes.scatter(shown.signal.values[strips.objects], strips.heights, 9, colors, alpha=0.7, lw=0)
    axes.use_sticky_edges = False
    axes.barh(rows, upper - lower, 0.6, lower, fill=False, edgecolor=INK, linewidth=0.6)
    axes.vlines(median, rows - 0.3, rows + 0.3, INK, linewidth=1.2)
    axes.set_yticks(rows, list(map(result.cluster_name, strips.labels)))
    axes.set(xlabel=shorten(shown.signal.title, 50), ylim=(len(rows) - 0.5, -0.5))
    return f"{shown.signal.title} by cluster, with medians and quartiles."
