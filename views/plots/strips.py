"""Strip plots of genes' values: in each cluster, and in one group against the rest."""

from functools import partial

import numpy as np
import panel as pn
from bokeh.models import HoverTool

from subclust_core.plot_data.gene_values import Values, strips_of, z_scores
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.palette import NOISE_COLOR, cluster_colors, group_color
from subclust_core.wording import shorten

from ..components.layout import column
from ..components.widgets import Button
from ..state.store import Store
from .card import Card, Plot, axis_title, clear, fill, fit_range, set_range, source

N_GENES = 16
_MOST_OBJECTS = 600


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


class FeatureValues(Card):
    """A row of dots per feature. A tight group shows as a clump, at any value."""

    def __init__(self) -> None:
        super().__init__("The group against the rest")
        self._dots = source("feature values", "x", "y", "color", "opacity", "name", "value")
        self._names = source("feature value names", "x", "y", "text")
        dots = self.figure.scatter(
            "x", "y", source=self._dots, color="color", alpha="opacity", size=5, line_width=0
        )
        self.write(self._names, text_baseline="bottom", text_font_size="12px")
        self.figure.add_tools(HoverTool(renderers=[dots], tooltips="@name: @value", limit=3))
        self.figure.yaxis.visible = False
        self.figure.xaxis.axis_label = "Standard deviations from the mean"

    def show(self, shown: Overview, found: Values) -> None:
        """Draw the selected group's values of the genes that were `found`, at most `N_GENES`."""
        features, labels, values = found
        if shown.group is None or not len(shown.group.members) or not len(features):
            clear(self._dots, self._names)
            self.explain("", instead="There is no group to show.")
            return
        prepared, levels = shown.result.prepared, shown.result.dataset.levels
        inside = np.isin(prepared.objects.indices, shown.group.members)
        # The rest come first, so that the group is drawn over them.
        parts = (np.flatnonzero(~inside), np.flatnonzero(inside))
        objects = np.concatenate([part[:: len(part) * 2 // _MOST_OBJECTS + 1] for part in parts])
        x = z_scores(values)[objects].T
        row, at = np.nonzero(~np.isnan(x))
        member = inside[objects[at]]
        jitter = np.random.default_rng(0).uniform(-0.07, 0.07, len(objects))
        self._dots.data = {
            "x": x[row, at],
            "y": row + np.where(member, 0.08, 0.26) + jitter[at],
            "color": np.where(member, group_color(shown.group), NOISE_COLOR).tolist(),
            "opacity": np.where(member, 0.85, 0.5),
            "name": [prepared.objects.labels[index] for index in objects[at]],
            "value": [
                levels[feature][int(value)] if feature in levels else f"{value:.4g}"
                for feature, value in zip(features[row], values[objects[at], row], strict=True)
            ],
        }
        limit = 1.05 * np.nanmax(np.abs(x)) or 1
        self._names.data = {
            "x": np.full(len(features), -limit),
            "y": np.arange(len(features)) - 0.08,
            "text": [shorten(label, 55) for label in labels],
        }
        set_range(self.figure.x_range, -limit, limit)
        set_range(self.figure.y_range, max(len(features), 8) - 0.5, -0.7)
        self.explain(
            f"The measured values of {shown.group.title} are in colour, and those of the rest grey."
        )
