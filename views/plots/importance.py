"""Importance curves: a group's sorted feature importances, against those of random groups."""

import numpy as np
from bokeh.models import HoverTool

from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.palette import NOISE_COLOR
from subclust_core.wording import shorten

from ..controls.group import GroupChoice
from ..state.store import Store
from .card import Card, clear, fill, set_range, source

_MOST_NAMES = 8


class ImportancePlot(Card):
    """Plots a group's importance curve over the grey curves of random groups.

    The grey curves are no null distribution: a cluster was chosen to be tight on these values.
    """

    def __init__(self, store: Store) -> None:
        self._group = GroupChoice(store)
        super().__init__("Importance curves", self._group.widget)
        self._curve = source("importance", "rank", "importance", "name", "title", "shift", "color")
        self._random = source("random importance", "ranks", "importances")
        self._mean = source("mean random importance", "rank", "importance")
        self._names = source("importance names", "x", "y", "text")
        figure = self.figure
        figure.multi_line(
            "ranks", "importances", source=self._random, color=NOISE_COLOR, alpha=0.45
        )
        self.ink(
            figure.line("rank", "importance", source=self._mean, line_dash=[4, 3]), "line_color"
        )
        self._line = figure.line("rank", "importance", source=self._curve, line_width=2)
        dots = figure.scatter("rank", "importance", source=self._curve, color="color", size=5)
        self.write(self._names)
        tooltips = (
            '<div style="max-width: 300px"><b>@title</b><br>Rank @rank, importance '
            "@importance{0.0}; "
            "@shift{+0.0} SD from the rest</div>"
        )
        figure.add_tools(HoverTool(renderers=[dots], tooltips=tooltips, limit=3))
        figure.yaxis.axis_label = "Importance"
        figure.xaxis.ticker.min_interval = 1
        figure.min_border_left = 52

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        result, curves = shown.result, shown.curves
        self._group.follow(shown)
        if curves is None or shown.group is None:
            clear(self._curve, self._random, self._mean, self._names)
            self.explain("", instead="Importance needs a group of at least two.")
            return
        features = result.prepared.features
        ranks = np.arange(1, len(curves.features) + 1)
        names = [features.labels[feature] for feature in curves.features]
        color = shown.group.color
        self._line.glyph.line_color = color
        fill(
            self._curve,
            rank=ranks,
            importance=curves.importance,
            name=names,
            title=[features.title(feature) for feature in curves.features],
            shift=curves.shift,
            color=[color] * len(ranks),
        )
        fill(
            self._random,
            ranks=[ranks.tolist()] * len(curves.random),
            importances=curves.random.round(3).tolist(),
        )
        fill(self._mean, rank=ranks, importance=curves.random.mean(axis=0))
        # The names stand to the right of the curves, so they never cover them.
        top = 1.08 * max(curves.importance[0], curves.random.max()) or 1
        right = len(ranks) + 0.5
        named = range(min(_MOST_NAMES, len(ranks)))
        fill(
            self._names,
            x=[right * 1.03] * len(named),
            y=[top * (0.95 - 0.095 * at) for at in named],
            text=[f"{at + 1}. {curves.arrows[at]} {shorten(names[at], 26)}" for at in named],
        )
        set_range(self.figure.x_range, 0.5 - 0.02 * right, right * 2.05)
        set_range(self.figure.y_range, 0, top)
        self.figure.xaxis.update(
            bounds=(0.5, right), axis_label=f"{features.noun.capitalize()} by rank"
        )
        self.explain(
            f"How tight the group is on its {curves.scope(features.noun)} (4: a quarter of all "
            "the spread). Grey: random groups, for scale; a fitted cluster beats them even in "
            "noise."
        )
