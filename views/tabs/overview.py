"""The Overview tab: cluster map, weight heatmap, importance curves and dendrogram."""

from subclust_core.plot_data.overview import Overview

from ..controls.summary import Summary
from ..plots.cluster_map import ClusterMap
from ..plots.dendrogram import DendrogramPlot
from ..plots.importance import ImportancePlot
from ..plots.weight_heatmap import WeightHeatmap
from ..state.store import Store
from .tab import Tab


class OverviewTab(Tab):
    """Shows the four main plots in a two-by-two grid that fills the window, under any summary."""

    title = "Overview"

    def __init__(self, store: Store) -> None:
        self._plots = (
            ClusterMap(store),
            WeightHeatmap(store),
            ImportancePlot(store),
            DendrogramPlot(store),
        )
        names = "clusters", "weights", "importance", "dendrogram"
        for plot, name in zip(self._plots, names, strict=True):
            plot.frame.offer_figure(store, name)
        panels = (plot.panel for plot in self._plots)
        super().__init__(
            store,
            Summary(store).panel,
            *panels,
            cards=self._plots,
            grid="max-content minmax(280px, 6fr) minmax(250px, 5fr) / repeat(2, minmax(0, 1fr))",
        )

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        for plot in self._plots:
            plot.show(shown)
