"""A plot of the searched genes' expression in each cluster."""

from functools import partial

import numpy as np
import panel as pn
from bokeh.models import HoverTool

from subclust_core.plot_data.gene_values import strips_of
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.palette import cluster_colors

from ..components.layout import column
from ..components.widgets import Button
from ..state.store import Store
from .card import Plot, axis_title, fill, fit_range, set_range, source


class GeneValues(Plot):
    """A strip plot with a row of dots and a quartile box for each cluster."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._dots = source("gene values", "x", "y", "color", "name")
        self._boxes = source("gene quartiles", "y", "lower", "median", "upper")
        self._names = source("gene clusters", "x", "y", "text")
        figure = self.figure
        dots = figure.scatter(
            "x", "y", source=self._dots, color="color", size=5, alpha=0.7, line_width=0
        )
        style = {"source": self._boxes, "fill_color": None}
        self.ink(figure.hbar("y", 0.6, "upper", "lower", **style), "line_color")
        self.ink(figure.hbar("y", 0.6, "median", "median", line_width=2, **style), "line_color")
        self.write(self._names)
        figure.add_tools(HoverTool(renderers=[dots], tooltips="@name: @x", limit=3))
        figure.yaxis.visible, figure.xaxis.ticker.desired_num_ticks = False, 4
        forget = partial(store.set_view, genes=(), color="cluster")
        close = Button("Clear the search", forget, look="text", align="end", margin=(0, 10))
        self.panel = column(
            "",
            close,
            pn.pane.Bokeh(figure, sizing_mode="stretch_both", margin=(0, 6, 0, 0)),
            sizing_mode="stretch_height",
            width=185,
        )

    def show(self, shown: Overview) -> None:
        """Draw the searched genes' values, or hide the plot if there are none."""
        self.panel.visible = shown.signal is not None
        if shown.signal is None:
            return
        result, strips = shown.result, strips_of(shown.result, shown.signal)
        values, rows = shown.signal.values[strips.objects], np.arange(len(strips.labels))
        fill(
            self._dots,
            x=values,
            y=strips.heights,
            color=cluster_colors(result.labels[strips.objects]).tolist(),
            name=[result.prepared.objects.labels[at] for at in strips.objects],
        )
        lower, median, upper = strips.quartiles.T.copy()
        fill(self._boxes, y=rows, lower=lower, median=median, upper=upper)
        left = values.min() - 0.15 * (np.ptp(values) or 1)
        names = [str(label) if label >= 0 else "–" for label in strips.labels]
        fill(self._names, x=np.full(len(rows), left), y=rows, text=names)
        fit_range(self.figure.x_range, np.append(values, left))
        set_range(self.figure.y_range, len(rows) - 0.5, -0.5)
        self.figure.xaxis.axis_label = axis_title(shown.signal.title, 26)
