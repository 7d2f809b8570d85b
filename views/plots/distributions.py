"""Each sample's distribution of values, as a row of boxes."""

import numpy as np
from bokeh.models import HoverTool

from subclust_core.arrays import Floats
from subclust_core.plot_data.palette import NOISE_COLOR

from .card import Card, set_range, source


class Distributions(Card):
    """Boxes that line up mean that the samples are comparable."""

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.panel.param.update(sizing_mode="stretch_width", height=290)
        self._boxes = source(title, "x", "low", "lower", "median", "upper", "high", "name")
        figure = self.figure
        figure.segment("x", "low", "x", "high", source=self._boxes, color=NOISE_COLOR)
        boxes = figure.vbar("x", 0.7, "upper", "lower", source=self._boxes, color="#7FA8C9")
        self.ink(
            figure.scatter("x", "median", source=self._boxes, size=3, line_width=0), "fill_color"
        )
        figure.add_tools(
            HoverTool(renderers=[boxes], mode="vline", tooltips="@name: median @median")
        )
        figure.xaxis.visible = False

    def show(self, quantiles: Floats, names: list[str], caption: str) -> None:
        """Draw samples x five quantiles."""
        known = np.flatnonzero(np.isfinite(quantiles).all(axis=1))
        columns = dict(
            zip(("low", "lower", "median", "upper", "high"), quantiles[known].T, strict=True)
        )
        self._boxes.data = {"x": known, **columns, "name": [names[at] for at in known]}
        low, high = (quantiles[known].min(), quantiles[known].max()) if len(known) else (0, 1)
        margin = 0.05 * (high - low) or 1
        set_range(self.figure.x_range, -0.7, len(names) - 0.3)
        set_range(self.figure.y_range, low - margin, high + margin)
        self.explain(caption)
