"""The figures about features. Each returns its caption."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ...plot_data.gene_values import strips_of
from ...plot_data.overview import Overview
from ...plot_data.palette import DOWN_COLOR, NOISE_COLOR, UP_COLOR, WEIGHT_COLOR, cluster_colors
from ...plot_data.weights import meaning_of_weights
from ...wording import shorten
from .parts import INK, color_bar, key, legend, placeholder

_N_LABELLED = 10


def weights(figure: Figure, shown: Overview) -> str:
    """Each cluster's top features."""
    top, features = shown.top, shown.result.prepared.features
    n_clusters, n_rows = top.weights.shape
    if not n_clusters:
        return placeholder(figure, "There is no cluster, so there are no weights to show.")
    figure.set_size_inches(min(6, 1 + 0.32 * n_clusters), 0.18 * max(n_rows, 4))
    axes = figure.add_axes((0, 0, 1, 1))
    shades = LinearSegmentedColormap.from_list("weights", ["white", WEIGHT_COLOR])
    columns, rows, heaviest = np.arange(n_clusters), np.arange(n_rows), top.weights.max()
    style = {"cmap": shades, "vmin": 0, "vmax": heaviest, "edgecolors": "#DDDDDD", "lw": 0.3}
    edges = np.arange(n_clusters + 1) - 0.5, np.arange(n_rows + 1) - 0.5
    axes.pcolormesh(*edges, top.weights.T, **style)
    arrows = [("up", UP_COLOR, "^"), ("down", DOWN_COLOR, "v")]
    for (_, color, marker), these in zip(arrows, (top.shifts > 0, top.shifts < 0), strict=True):
        sizes = (8 * top.arrow_sizes[these]) ** 2
        axes.scatter(*np.nonzero(these), sizes, color, marker=marker, linewidths=0)
    axes.bar(columns, 0.35, 0.97, -1, color=cluster_colors(columns).tolist())
    margin = 0.04 * n_clusters
    axes.barh(rows, margin, 1, -0.5 - 1.3 * margin, color=cluster_colors(top.owners).tolist())
    axes.set_yticks(rows, [shorten(features.labels[at], 50) for at in top.features])
    axes.set_xticks(columns[:: n_clusters // 30 + 1])
    axes.set(xlim=(-0.5 - 1.3 * margin, n_clusters - 0.5), ylim=(n_rows - 0.5, -1))
    axes.set_title("Cluster", fontsize=8)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    axes.spines[:].set_visible(False)
    legend(axes, [("Against the rest", [key(*arrow) for arrow in arrows])])
    width, height = figure.get_size_inches()
    bar = figure.add_axes((0, -0.2 / height, 1.4 / width, 0.1 / height))
    color_bar(bar, shades(np.linspace(0, 1, 64)), (0, heaviest), "Weight (× even)")
    return (
        f"Each cluster's top {features.noun} (ranking: {shown.view.ranking}). "
        f"{meaning_of_weights(shown.result)} A larger triangle is further from the rest."
    )


def importance(figure: Figure, shown: Overview) -> str:
    """Draw the group's importance curve, with those of random groups for reference."""
    curves, group, features = shown.curves, shown.group, shown.result.prepared.features
    if curves is None or group is None:
        return placeholder(figure, "Importance needs a group of at least two.")
    figure.set_size_inches(4, 3)
    axes, ranks = figure.add_subplot(), np.arange(1, len(curves.features) + 1)
    axes.plot(ranks, curves.random.T, color=NOISE_COLOR, alpha=0.45, linewidth=0.6)
    axes.plot(ranks, curves.random.mean(axis=0), "--", color=INK, linewidth=0.8)
    axes.plot(ranks, curves.importance, "o-", color=group.color, markersize=2.5, linewidth=1.2)
    axes.set(xlabel=f"{features.noun.capitalize()} by rank", ylabel="Importance", ylim=0)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    lines = [
        Line2D([], [], color=group.color, label=shorten(group.name, 40)),
        Line2D([], [], color=NOISE_COLOR, label="random groups"),
        Line2D([], [], color=INK, linestyle="--", label="their mean"),
    ]
    legend(axes, [("Group", lines)])
    for at, feature in enumerate(curves.features[:_N_LABELLED]):
        text = f"{at + 1}. {curves.arrows[at]} {shorten(features.labels[feature], 40)}"
        axes.text(1.05, 0.63 - 0.066 * at, text, transform=axes.transAxes, fontsize=7)
    return (
        f"How tight {group.name} is on its {curves.scope(features.noun)}, over random groups of "
        "the same size. An importance of 4 is a quarter of the overall spread. A cluster that was "
        "fitted to these values beats random groups even in noise, so the gap is no test."
    )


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
