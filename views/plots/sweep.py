"""The three plots of a parameter sweep. Clicking any of them picks a value."""

from collections.abc import Callable

import numpy as np
from bokeh.events import Tap
from bokeh.models import FixedTicker, Span

from subclust_core.plot_data.palette import cluster_colors
from subclust_core.validation.sweeping import Sweep

from ..components.custom import value_text
from .card import Card, clear, set_range, source

_MOST_OBJECTS = 600


class SweepCard(Card):
    """Base class of the sweep plots.

    The swept values are drawn at x = 0, 1, 2, ... with their own labels, and a line marks the
    current one.
    """

    def __init__(self, title: str, y_label: str, on_pick: Callable[[int], None]) -> None:
        super().__init__(title)
        self.panel.min_height = 0
        self._current = Span(
            dimension="height", line_dash=[4, 3], line_width=2, visible=False, level="overlay"
        )
        self.figure.add_layout(self.ink(self._current, "line_color"))
        self.figure.yaxis.axis_label, self.figure.min_border_left = y_label, 64
        self.figure.xaxis.ticker = FixedTicker(ticks=[])
        self.figure.xaxis.major_label_orientation = 0.7 if y_label else 0
        self.figure.on_event(Tap, lambda event: on_pick(round(event.x)))

    def label_values(self, sweep: Sweep | None) -> None:
        """Label the x axis with the values of `sweep`."""
        values = sweep.values if sweep else ()
        self.figure.xaxis[0].ticker.ticks = list(range(len(values)))
        self.figure.xaxis.major_label_overrides = dict(enumerate(map(value_text, values)))
        set_range(self.figure.x_range, -0.5, max(len(values), 1) - 0.5)

    def mark(self, position: float | None) -> None:
        """Move the line that marks the current value, or hide it if `position` is None."""
        self._current.update(location=position or 0, visible=position is not None)


class FlowPlot(SweepCard):
    """A thin band for each object, coloured by its cluster at each value."""

    def __init__(self, on_pick: Callable[[int], None]) -> None:
        super().__init__("How objects move", "", on_pick)
        self._bands = source("sweep labels", "x", "bottom", "top", "color")
        self.figure.vbar(
            "x", 0.94, "top", "bottom", source=self._bands, color="color", line_width=0
        )
        self.figure.yaxis.visible = False

    def show(self, sweep: Sweep | None) -> None:
        """Draw `sweep`."""
        self.label_values(sweep)
        if sweep is None:
            clear(self._bands)
            self.explain(
                "", instead="This plot will show the clusters at every value of the setting."
            )
            return
        labels = sweep.labels[:, :: sweep.labels.shape[1] // _MOST_OBJECTS + 1]
        # Sort objects by the most stable result's labels, breaking ties by the nearest values'.
        nearness = np.argsort(
            -np.abs(np.arange(len(labels)) - sweep.stability.argmax()), kind="stable"
        )
        labels = labels[:, np.lexsort(labels[nearness])]
        column, start = np.nonzero(np.diff(labels, prepend=-2))
        stop = np.where(np.diff(column, append=-1) == 0, np.roll(start, -1), labels.shape[1])
        colors = cluster_colors(labels[column, start]).tolist()
        self._bands.data = {"x": column, "bottom": start, "top": stop, "color": colors}
        set_range(self.figure.y_range, labels.shape[1], 0)
        self.explain(
            "Each column shows the clusters at one value of the setting. Each row is one sample "
            "(or gene), in its cluster's colour. Click a column to use that value."
        )


class StabilityPlot(SweepCard):
    """Plots the stability at each value, and marks the suggested one."""

    def __init__(self, on_pick: Callable[[int], None]) -> None:
        super().__init__("Stability", "Mean ARI", on_pick)
        self._curve = source("sweep stability", "x", "stability", "opacity")
        self._best = source("suggested", "x", "y", "text")
        self.ink(self.figure.line("x", "stability", source=self._curve), "line_color")
        dots = self.figure.scatter(
            "x", "stability", source=self._curve, size=8, fill_alpha="opacity"
        )
        self.ink(dots, "line_color", "fill_color")
        self._label = self.write(self._best, y_offset=-14, text_font_style="bold").glyph
        set_range(self.figure.y_range, -0.05, 1.25)
        self.figure.yaxis.bounds = (0, 1)

    def show(self, sweep: Sweep | None) -> None:
        """Draw `sweep`."""
        self.label_values(sweep)
        clear(self._curve, self._best)
        if sweep is not None:
            scores = sweep.stability.clip(0)
            self._curve.data = {
                "x": np.arange(len(scores)),
                "stability": scores,
                "opacity": 1.0 - sweep.degenerate,
            }
            if sweep.suggested is not None:
                best = sweep.values.index(sweep.suggested)
                self._best.data = {"x": [best], "y": [scores[best]], "text": ["suggested"]}
                align, offset = ("left", 4) if best < len(scores) / 2 else ("right", -4)
                self._label.update(text_align=align, x_offset=offset)
        self.explain(
            "The curve shows how well the clusters agree with those found in random subsets of "
            "the data: 1 means identical. Hollow dots are degenerate results, such as one "
            "cluster that holds everything, and are never suggested."
        )


class SpreadPlot(SweepCard):
    """Plots each cluster's effective number of features at each value."""

    def __init__(self, on_pick: Callable[[int], None]) -> None:
        super().__init__("Effective features", "Per cluster", on_pick)
        self._dots = source("sweep features", "x", "count", "color")
        self.figure.scatter("x", "count", source=self._dots, color="color", size=7, alpha=0.85)

    def show(self, sweep: Sweep | None) -> None:
        """Draw `sweep`."""
        self.label_values(sweep)
        clear(self._dots)
        if sweep is not None:
            counts = np.concatenate(sweep.effective_features)
            clusters = np.concatenate([np.arange(len(each)) for each in sweep.effective_features])
            columns = np.repeat(
                np.arange(len(sweep.values)), list(map(len, sweep.effective_features))
            )
            self._dots.data = {
                "x": columns,
                "count": counts,
                "color": cluster_colors(clusters).tolist(),
            }
            most = counts.max(initial=1)
            set_range(self.figure.y_range, -0.05 * most, 1.08 * most)
        self.explain(
            "Each dot shows roughly how many features carry one cluster's weight. A cluster that "
            "weighted 50 features equally, and ignored the rest, would be at 50."
        )
