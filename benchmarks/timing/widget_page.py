"""Four plots and widgets of one kind, ours or Panel's. Its slider changes them all.

Query: `kind`, `library` ("ours" or "panel") and `count`.
"""

from typing import Any

import numpy as np
import panel as pn
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

from subclust_views.components import widgets
from subclust_views.components.browser import Browser

OPTIONS = [f"option {at}" for at in range(12)]


def _ignore(*arguments: Any) -> None:
    pass


# Kind: our widget and Panel's.
KINDS: dict[str, tuple[Any, Any]] = {
    "slider": (widgets.Range, pn.widgets.DiscreteSlider),
    "chips": (widgets.Picks, pn.widgets.MultiChoice),
    "tabs": (widgets.Menu, pn.widgets.RadioButtonGroup),
}

query = {name: values[0].decode() for name, values in pn.state.session_args.items()}
kind, is_panel = query.get("kind", "slider"), query.get("library") == "panel"
arguments = {} if is_panel else {"on_change": _ignore}
tested = [
    KINDS[kind][is_panel](label="A", options=OPTIONS, **arguments)
    for _ in range(int(query.get("count", 0)))
]


def _points(seed: int) -> dict[str, Any]:
    return dict(zip("xy", np.random.default_rng(seed).random((2, 100)), strict=True))


def _update(step: str, held: bool) -> None:
    option = OPTIONS[int(step) % len(OPTIONS)]
    for source in sources:
        source.data = _points(int(step))
    for widget in tested:
        widget.value = [option] if kind == "chips" else option


sources = [ColumnDataSource(_points(0), name=name) for name in ("map", "weights", "c", "d")]
figures = [figure(sizing_mode="stretch_both") for _ in sources]
for plot, source in zip(figures, sources, strict=True):
    plot.scatter("x", "y", source=source)
steps = list(map(str, range(60)))
slider = widgets.Range("Step", _update, options=steps, value="0", track_class="live-slider")
pn.Row(
    pn.Column(slider, Browser(), *tested, width=320),
    pn.GridBox(*figures, ncols=2, sizing_mode="stretch_both"),
    sizing_mode="stretch_both",
).servable()
