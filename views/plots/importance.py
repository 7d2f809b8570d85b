"""Importance curves: a group's sorted feature importances, against those of random groups."""

from bokeh.models import HoverTool, Line, MultiLine, Scatter

from subclust_core.plot_data.importance import NO_CURVES, TOOLTIP, importance_marks
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.palette import NOISE_COLOR, group_color

from ..controls.selection import GroupChoice
from ..state.store import Store
from .card import Card, clear, fill, set_range, source


class ImportancePlot(Card):
    """Plots a group's importance curve over the grey curves of random groups.

    The grey curves are no null distribution: a cluster was chosen to be tight on these values.
    """

    def __init__(self, store: Store) -> None:
        self._group = GroupChoice(store)
        super().__init__("Importance curves", self._group)
        self._curve = source("importance", "rank", "importance", "name", "title", "shift", "color")
        self._random = source("random importance", "ranks", "importances")
        self._mean = source("mean random importance", "rank", "importance")
        self._names = source("importance names", "x", "y", "text")
        figure = self.figure
        curve = {"x": "rank", "y": "importance"}
        self.draw(
            MultiLine, self._random, xs="ranks", ys="importances", color=NOISE_COLOR, alpha=0.45
        )
        self.ink(self.draw(Line, self._mean, **curve, line_dash=[4, 3]), "line_color")
        self._line = self.draw(Line, self._curve, **curve, line_width=2)
        dots = self.draw(Scatter, self._curve, **curve, color="color", size=5)
        self.write(self._names)
        figure.add_tools(HoverTool(renderers=[dots], tooltips=TOOLTIP, limit=3))
        figure.xaxis.ticker.min_interval = 1
        figure.min_border_left = 52

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        result, curves = shown.result, shown.curves
        self._group.follow(shown)
        if curves is None or shown.group is None:
            clear(self._curve, self._random, self._mean, self._names)
            self.explain("", instead=NO_CURVES)
            return
        marks, color = importance_marks(curves, result.prepared.features), group_color(shown.group)
        ranks = marks.points["rank"]
        self._line.glyph.line_color = color
        fill(self._curve, **marks.points, color=[color] * len(ranks))
        fill(
            self._random,
            ranks=[ranks.tolist()] * len(curves.random),
            importances=curves.random.round(3).tolist(),
        )
        fill(self._mean, rank=ranks, importance=curves.random.mean(axis=0))
        fill(self._names, **marks.names)
        set_range(self.figure.x_range, *marks.x_limits)
        set_range(self.figure.y_range, *marks.y_limits)
        self.figure.xaxis.update(bounds=(0.5, len(ranks) + 0.5), axis_label=marks.titles[0])
        self.figure.yaxis.axis_label = marks.titles[1]
        self.explain(marks.caption)
