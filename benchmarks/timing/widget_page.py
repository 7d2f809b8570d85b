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


# Kind: ours, Panel's, and the parameter that a step changes.
KINDS: dict[str, tuple[Any, Any, str]] = {
    "text": (widgets.Html, pn.pane.HTML, "object"),
    "button": (lambda: widgets.Button("A", _ignore), pn.widgets.Button, "label"),
    "list": (
        lambda: widgets.Select("A", _ignore, options=OPTIONS),
        lambda: pn.widgets.Select(label="A", options=OPTIONS),
        "value",
    ),
    "slider": (
        lambda: widgets.Range("A", _ignore, options=OPTIONS),
        lambda: pn.widgets.DiscreteSlider(label="A", options=OPTIONS),
        "value",
    ),
    "field": (
        lambda: widgets.Field("A", _ignore),
        lambda: pn.widgets.TextInput(label="A"),
        "value",
    ),
    "chips": (
        lambda: widgets.Picks("A", _ignore, options=OPTIONS),
        lambda: pn.widgets.MultiChoice(label="A", options=OPTIONS),
        "value",
    ),
    "tabs": (
        lambda: widgets.Menu("A", _ignore, options=OPTIONS),
        lambda: pn.widgets.RadioButtonGroup(options=OPTIONS),
        "value",
    ),
}

query = {name: values[0].decode() for name, values in pn.state.session_args.items()}
kind, is_panel = query.get("kind", "text"), query.get("library") == "panel"
tested = [KINDS[kind][is_panel]() for _ in range(int(query.get("count", 0)))]


def _points(seed: int) -> dict[str, Any]:
    return dict(zip("xy", np.random.default_rng(seed).random((2, 100)), strict=True))


def _update(step: str, held: bool) -> None:
    option = OPTIONS[int(step) % len(OPTIONS)]
    for source in sources:
        source.data = _points(int(step))
    for widget in tested:
        setattr(widget, KINDS[kind][2], [option] if kind == "chips" else option)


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
