"""Plots that interpret the clusters: gene sets, survival, profiles and factors set aside."""

import holoviews as hv
import numpy as np

from ..biology.enrichment import LEAST_Q
from ..biology.survival import Survival
from ..plot_data.cluster_map import FactorMap
from ..plot_data.colouring import Colouring
from ..plot_data.enrichment import LEVEL, Dots, significance_colors
from ..plot_data.gene_values import profiles_of
from ..plot_data.palette import MISSING_COLOR, NOISE_COLOR, cluster_color, curve_keys
from ..result import Result
from ..wording import shorten
from .description import (
    NO_AXIS,
    SMALL_TEXT,
    Axis,
    Entry,
    Key,
    Layer,
    Plot,
    key_of,
    message,
    number_ticks,
    ticks,
)

NO_SETS = "No gene set contains two or more of a cluster's top genes."
NO_PROFILES = "There is no cluster, so there are no profiles to show."
_LARGEST_DOT, _MOST_NAMES = 20, 60


def enrichment(dots: Dots, clusters: Colouring | None = None) -> Plot:
    """A dot for each gene set (rows) and cluster (columns). A key names any `clusters` given."""
    if not dots.names:
        return message(NO_SETS)
    points, (n_rows, n_clusters) = dots.points, dots.overlaps.shape
    marks = hv.Points(points.assign(size=_LARGEST_DOT * points["size"]), ["cluster", "row"])
    tooltip = '<div style="max-width: 300px"><b>@set</b><br>@overlap genes, @q</div>'
    darkest, palest = significance_colors(np.array([LEAST_Q, LEVEL]))
    shades = [
        Entry(f"q ≤ {LEAST_Q:g}", darkest),
        Entry(f"q = {LEVEL:g}", palest),
        Entry(f"q > {LEVEL:g}", MISSING_COLOR),
    ]
    most = dots.overlaps.max()
    sizes = [
        Entry(f"{count:.0f}", size=_LARGEST_DOT * np.sqrt(count / most), hollow=True)
        for count in np.unique(np.ceil(most * np.array([0.1, 0.5, 1])))
    ]
    names = [Entry(name, size=0) for name, _ in clusters.legend] if clusters else []
    return Plot(
        [Layer(marks, "enrichment", "color", size="size", tooltip=tooltip)],
        Axis(dots.axis_title, (-0.6, n_clusters - 0.4), number_ticks(range(n_clusters))),
        Axis("Gene set", (-0.7, n_rows - 0.3), ticks(dots.names, 60), inverted=True),
        [
            Key("False discovery rate", shades),
            Key("Genes in the set", sizes, of_sizes=True),
            Key("Cluster", names),
        ],
        width=min(560, 56 + 45 * n_clusters),
        height=24 * max(n_rows, 4),
        grid=True,
    )


def survival(found: Survival, result: Result) -> Plot:
    """A Kaplan-Meier curve for each group, with a tick for each censored sample."""
    layers, entries = [], []
    for curve, (name, color) in zip(found.curves, curve_keys(found, result), strict=True):
        corners = np.repeat(curve.times, 2)[1:], np.repeat(curve.shares, 2)[:-1]
        censored = hv.Points((curve.censored, curve.at(curve.censored)), ["time", "share"])
        layers += [
            Layer(hv.Curve(corners, "time", "share"), f"survival of {name}", color, line_width=2),
            Layer(censored, color=color, outline=color, shape="cross", size=8),
        ]
        entries.append(Entry(f"{name} ({curve.n_samples:,})", color))
    return Plot(
        layers,
        _time_axis(found),
        Axis("Share without the event", (0, 1.04)),
        [Key("Group" if found.group else "Cluster", [*entries, Entry("censored", shape="cross")])],
        width=440,
    )


def numbers_at_risk(found: Survival, result: Result) -> Plot:
    """The table of numbers at risk, to go under the `survival` plot."""
    layers, keys = [], curve_keys(found, result)
    for row, curve in enumerate(found.curves):
        counts = zip(found.marks, curve.at_risk(found.marks), strict=True)
        labels = hv.Labels([(time, row, f"{count:,}") for time, count in counts])
        layers.append(Layer(labels, color=keys[row][1]))
    # The spaces keep the names clear of the first counts, which are centred on the axis.
    names = ticks((name for name, _ in keys), 20)
    rows = NO_AXIS._replace(
        limits=(-0.5, len(names) - 0.5),
        ticks=[(row, f"{name}    ") for row, name in names],
        inverted=True,
    )
    times = NO_AXIS._replace(title="Number at risk", limits=_time_axis(found).limits, opposite=True)
    return Plot(layers, times, rows, width=440, height=16 * len(names))


def _time_axis(found: Survival) -> Axis:
    last = max(float(np.max([*curve.times, *curve.censored])) for curve in found.curves)
    return Axis(found.time, (0, 1.04 * last or 1), number_ticks(found.marks))


def profiles(result: Result) -> Plot:
    """The profiles of clusters of genes, one under another and all on one scale."""
    found = profiles_of(result)
    if not len(found.clusters):
        return message(NO_PROFILES)
    places = np.arange(len(found.samples))
    low = float(np.nanmin(found.lower, initial=0))
    high = float(np.nanmax(found.upper, initial=0.1))
    step = 1.3 * (high - low)
    unit = max(1, round((high - low) / 4))
    marked = [z for z in (-unit, 0, unit) if low <= z <= high]
    layers, y_ticks = [], []
    for at, cluster in enumerate(found.clusters):
        color, base = cluster_color(cluster), -step * at
        band = hv.Area((places, base + found.lower[at], base + found.upper[at]), vdims=["y", "top"])
        columns = places, base + found.means[at], found.samples, found.means[at]
        line = hv.Curve(columns, vdims=["y", "sample", "mean"])
        layers += [
            Layer(hv.Curve((places[[0, -1]], [base, base])), color=NOISE_COLOR, line_width=0.5),
            Layer(band, color=color, opacity=0.25),
            Layer(line, f"profile {cluster}", color, line_width=2, tooltip="@sample: @mean{0.00}"),
        ]
        y_ticks += [(base + z, f"{z:g}") for z in marked]
    titles = [(0, high + step * (0.08 - at), shorten(x, 60)) for at, x in enumerate(found.titles)]
    layers.append(Layer(hv.Labels(titles), align="left"))
    names = ticks(found.samples, 20)[:: len(places) // _MOST_NAMES + 1]
    bottom = low - step * (len(found.clusters) - 1)
    return Plot(
        layers,
        Axis("Samples", (-0.5, len(places) - 0.5), names, SMALL_TEXT, rotation=90),
        Axis("Mean z-score", (bottom, high + 0.2 * step), y_ticks, SMALL_TEXT),
        width=620,
        height=80 * max(len(found.clusters), 3),
    )


def factor_map(plane: FactorMap) -> Plot:
    """The samples' principal components, coloured by a factor."""
    columns = *plane.positions.T, plane.colouring.colors, plane.names, plane.colouring.meanings
    points = Layer(
        hv.Points(columns, vdims=["color", "name", "level"]),
        f"{plane.title} setting aside",
        color="color",
        size=float(np.clip(80 / np.sqrt(len(plane.names)), 2.5, 9)),
        tooltip="@name @level",
    )
    x, y = map(Axis, plane.axes)
    return Plot([points], x, y, [key_of(plane.colouring)], width=260, height=240)


def adjustment(before: FactorMap, after: FactorMap) -> list[Plot]:
    """The maps before and after a factor was set aside, to go side by side with one key."""
    return [
        factor_map(before)._replace(title=before.title, keys=()),
        factor_map(after)._replace(title=after.title),
    ]
