"""Plots of a method's own model: FPC's memberships, and RIC's bits after each step."""

import numpy as np
from bokeh.models import HoverTool, NumeralTickFormatter

from subclust_core import Result
from subclust_core.plot_data.palette import cluster_colors

from .card import Card, set_range, source

_MOST_BARS = 1000


class MembershipPlot(Card):
    """A stacked bar per object, sorted by cluster and then from most to least certain."""

    def __init__(self) -> None:
        super().__init__("Memberships")
        self._bars = source(
            "memberships", "x", "bottom", "top", "color", "name", "cluster", "share"
        )
        self.figure.vbar("x", 1, "top", "bottom", source=self._bars, color="color", line_width=0.3)
        self.figure.add_tools(HoverTool(tooltips="@name: @share{0%} in cluster @cluster", limit=3))
        self.figure.xaxis.visible = False
        self.figure.yaxis.axis_label = "Membership"

    def applies_to(self, result: Result) -> bool:
        """Whether `result` has memberships."""
        return result.memberships is not None

    def show(self, result: Result) -> None:
        """Draw the memberships of `result`."""
        assert result.memberships is not None
        order = np.lexsort((-result.memberships.max(axis=1), result.labels))
        order = order[:: len(order) // _MOST_BARS + 1]
        shares = result.memberships[order]
        at, cluster = np.nonzero(shares > 0.002)
        tops = shares.cumsum(axis=1)[at, cluster]
        self._bars.data = {
            "x": at,
            "bottom": tops - shares[at, cluster],
            "top": tops,
            "color": cluster_colors(cluster).tolist(),
            "name": [result.prepared.objects.labels[index] for index in order[at]],
            "cluster": cluster,
            "share": shares[at, cluster],
        }
        set_range(self.figure.x_range, -0.5, len(order) - 0.5)
        self.explain(
            f"Each bar is one of the {result.prepared.objects.noun}, divided by how strongly it "
            "belongs to each cluster. A bar of several colours has no clear cluster."
        )


class StagePlot(Card):
    """A line plot of bits by step. Each run of steps of one kind is labelled at its end."""

    def __init__(self) -> None:
        super().__init__("Bits at each stage")
        self._stages = source("stages", "x", "bits", "name", "clusters")
        self._names = source("stage names", "x", "y", "text")
        figure = self.figure
        self.ink(figure.line("x", "bits", source=self._stages), "line_color")
        dots = self.ink(
            figure.scatter("x", "bits", source=self._stages, size=6, line_width=0), "fill_color"
        )
        self.write(self._names, angle=0.9, x_offset=3, y_offset=-8)
        figure.add_tools(
            HoverTool(renderers=[dots], tooltips="@name: @bits{0,0} bits, @clusters clusters")
        )
        figure.xaxis.axis_label, figure.xaxis.ticker.min_interval = "Step", 1
        figure.yaxis.axis_label, figure.yaxis.formatter = (
            "Bits (VAC)",
            NumeralTickFormatter(format="0,0"),
        )

    def applies_to(self, result: Result) -> bool:
        """Whether `result` has stages."""
        return "stages" in result.details

    def show(self, result: Result) -> None:
        """Draw the stages of `result`."""
        names, bits, clusters = map(list, zip(*result.details["stages"], strict=True))
        self._stages.data = {
            "x": np.arange(len(bits)),
            "bits": bits,
            "name": names,
            "clusters": clusters,
        }
        ends = [at for at, name in enumerate(names) if names[at + 1 : at + 2] != [name]]
        self._names.data = {
            "x": ends,
            "y": [bits[at] for at in ends],
            "text": [names[at] for at in ends],
        }
        span = max(bits) - min(bits) or 1
        set_range(self.figure.x_range, -0.5, 1.08 * len(bits))
        set_range(self.figure.y_range, min(bits) - 0.08 * span, max(bits) + 0.25 * span)
        data = "the data" if len(result.fitted_rows) == len(result.labels) else "the fitted sample"
        self.explain(
            f"The description went from {bits[0]:,.0f} bits with {clusters[0]} clusters to "
            f"{bits[-1]:,.0f} bits with {clusters[-1]}. RIC keeps the clustering that describes "
            f"{data} in the fewest bits."
        )
