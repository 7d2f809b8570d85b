"""The Heatmap tab."""

from functools import partial

from subclust_core.plot_data.heatmap import EXTENTS, extent_choices, heatmap_key, heatmap_of
from subclust_core.plot_data.overview import Overview

from ..components.task import Task
from ..components.widgets import Choice
from ..controls.selection import RankingChoice
from ..plots.heatmap import HeatmapPlot
from ..state.store import Store
from .tab import Tab


class HeatmapTab(Tab):
    """Shows the expression heatmap at full size. Rows and columns are ordered in the background."""

    title = "Heatmap"

    def __init__(self, store: Store) -> None:
        self._extent = Choice("Genes shown", lambda key: store.set_view(heatmap=key), width=210)
        self._ranking = RankingChoice(store)
        self._order = Choice(
            "Order of samples", lambda how: store.set_view(sample_order=how), width=170
        )
        self._ordering = Task(store, "Draw", lambda outcome: self._draw())
        controls = (
            self._ordering.panel,
            self._extent,
            self._ranking,
            self._order,
        )
        self._plot = HeatmapPlot(store, *controls)
        self._plot.frame.offer_figure(store, "heatmap")
        self._plot.panel.css_classes = [*self._plot.panel.css_classes, "tall"]
        super().__init__(store, self._plot.panel, cards=(self._plot,), tasks=(self._ordering,))

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        choices, wanted = extent_choices(shown.result, shown.view), shown.view.heatmap
        options = {EXTENTS[key]: key for key in choices}
        self._extent.show(wanted if wanted in choices else choices[0], options)
        self._extent.visible = self._ranking.visible = len(choices) > 1
        self._ranking.follow(shown)
        self._order.show(
            shown.view.sample_order, {"As in the file": "file", "By similarity": "tree"}
        )
        self._order.visible = not shown.result.prepared.of_samples
        work = partial(heatmap_of, shown, self.store.displayed.cache)
        self._ordering.set_work(heatmap_key(shown), work, start=True)
        self._draw()

    def _draw(self) -> None:
        if self.drawn:
            self._plot.show(self._ordering.outcome, self.drawn)
