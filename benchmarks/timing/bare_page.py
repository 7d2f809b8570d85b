"""The peer of the dashboard: a slider that sets four Bokeh sources, and computes nothing."""

from typing import Any

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure


def _points(seed: int) -> dict[str, Any]:
    return dict(zip("xy", np.random.default_rng(seed).random((2, 100)), strict=True))


sources = [ColumnDataSource(_points(0), name=name) for name in ("map", "weights", "c", "d")]
figures = [figure(width=540, height=380) for _ in sources]
for plot, source in zip(figures, sources, strict=True):
    plot.scatter("x", "y", source=source)
slider = pn.widgets.IntSlider(start=0, end=60, value=30, css_classes=["live-slider"])


def _update(event: Any) -> None:
    with pn.io.hold():
        for each in sources:
            each.data = _points(event.new)


slider.param.watch(_update, "value")
pn.Row(slider, pn.GridBox(*figures, ncols=2)).servable()
