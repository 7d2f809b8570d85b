"""Plots of genes' values by cluster: the dot plot, the violins and the strip plot."""

import holoviews as hv
import numpy as np

from ..plot_data.cells import DOTS_SCALE, Dots, Violins, dot_sizes
from ..plot_data.gene_values import Signal, strips_of
from ..plot_data.palette import DOT_COLORS, cluster_colors
from ..result import Result
from ..wording import shorten
from .description import INK, Axis, Entry, Key, Layer, Plot, Scale, boxes, ticks

_GENE_PIXELS = 17


def dot_plot(dots: Dots) -> Plot:
    """Genes across and clusters down. Colour shows the mean, and size the share detected."""
    scale = Scale(DOTS_SCALE, DOT_COLORS, (0, 1))
    n_genes, n_clusters = len(dots.genes), len(dots.clusters)
    columns = dots.columns | {"color": scale.colors_of(dots.columns["level"])}
    layer = Layer(
        hv.Points(columns, ["x", "y"], [name for name in columns if name not in ("x", "y")]),
        "dots",
        color="color",
        size="size",
        outline="#888888",
        line_width=0.4,
        tooltip="<b>@gene</b> in @cluster<br>mean @mean{0.00}, detected in @detected{0%}",
    )
    sizes = [Entry(f"{x:.0%}", size=float(dot_sizes(x)), hollow=True) for x in (0.1, 0.5, 1)]
    return Plot(
        [layer],
        Axis("Gene", (-0.7, n_genes - 0.3), ticks(dots.genes), rotation=90),
        Axis("Cluster", (-0.7, n_clusters - 0.3), ticks(dots.clusters), inverted=True),
        [scale, Key("Detected in", sizes, of_sizes=True)],
        width=max(160, 20 * n_genes),
        height=max(110, 23 * n_clusters),
        least_width=_GENE_PIXELS * n_genes,
    )


def violins(found: Violins) -> Plot:
    """A violin for each cluster, with a bar at its median."""
    x, y = np.array(found.medians["x"]), found.medians["y"]
    layers = [
        Layer(hv.Polygons(found.outlines, vdims="color"), "violins", "color", outline="color"),
        Layer(hv.Segments((x - 0.2, y, x + 0.2, y)), line_width=2),
    ]
    clusters = Axis("Cluster", (-0.6, len(found.clusters) - 0.4), ticks(found.clusters))
    return Plot(layers, clusters, Axis(shorten(found.title, 28)))


def gene_values(result: Result, signal: Signal) -> Plot:
    """A row of dots for each cluster, under a box of its quartiles and median."""
    strips = strips_of(result, signal)
    rows, (lower, median, upper) = np.arange(len(strips.labels)), strips.quartiles.T
    colors = cluster_colors(result.labels[strips.objects])
    dots = hv.Points((signal.values[strips.objects], strips.heights, colors), vdims="color")
    layers = [
        Layer(dots, color="color", opacity=0.7, size=4.5),
        Layer(boxes((lower + upper) / 2, rows, upper - lower, 0.6), opacity=0, outline=INK),
        Layer(hv.Segments((median, rows - 0.3, median, rows + 0.3)), line_width=2),
    ]
    names = ticks(map(result.cluster_name, strips.labels))
    return Plot(
        layers,
        Axis(signal.title),
        Axis("Cluster", (-0.5, len(rows) - 0.5), names, inverted=True),
        width=320,
        height=min(800, 80 + 30 * len(rows)),
    )
