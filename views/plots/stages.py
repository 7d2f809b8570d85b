"""RIC's description length, in bits, after each step of its search."""

import numpy as np
from bokeh.models import HoverTool, NumeralTickFormatter

from subclust_core import Result

from .card import Card, set_range, source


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
