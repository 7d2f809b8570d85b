"""The Genes tab: each cluster's markers, and the selected group's genes in detail."""

from functools import partial

import numpy as np
import pandas as pd
import panel as pn

from subclust_core import gene_table, stability
from subclust_core.export.spreadsheets import as_csv
from subclust_core.export.tables import gene_list, members
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.tables import describe_markers
from subclust_core.validation.resampling import top_count
from subclust_core.wording import shorten

from ..components.downloads import download
from ..components.inputs import button
from ..components.markup import section_html, small, table_html
from ..components.task import Task
from ..components.widgets import Html
from ..controls.enrichment import Enrichment
from ..controls.group import GroupChoice, RankingChoice
from ..plots.feature_values import FeatureValues
from ..state.selection import choose_features, select_group
from ..state.store import Store
from .tab import Tab, is_quick

_ROWS = 50


class GenesTab(Tab):
    """Shows marker and gene tables, enrichment, and the top genes' values.

    Clicking a cluster selects it, and clicking a gene colours the map by it.
    """

    title = "Genes"

    def __init__(self, store: Store) -> None:
        self._group, self._rank_by = GroupChoice(store), RankingChoice(store)
        self._resampling = Task(store, "Resample", lambda outcome: self._show_table())
        self._markers = Html(
            on_row=lambda label: select_group(store, ("cluster", label)), css_classes=["markers"]
        )
        self._table = Html(
            on_row=lambda gene: choose_features(store, [gene]), css_classes=["gene-table"]
        )
        self._values, self._enrichment = FeatureValues(), Enrichment(store)
        save = button("Download the list", self._download, look="filled", align="end")
        left = pn.Column(
            self._markers,
            self._enrichment,
            pn.Row(self._group.widget, self._rank_by.widget, save, margin=(16, 0, 0, 0)),
            self._resampling.panel,
            self._table,
            sizing_mode="stretch_both",
            styles={"overflow-y": "auto"},
        )
        grid = "minmax(0, 1fr) / minmax(0, 4fr) minmax(0, 3fr)"
        super().__init__(
            store,
            left,
            self._values.panel,
            cards=(self._values,),
            tasks=(self._resampling,),
            grid=grid,
        )

    def show(self, shown: Overview) -> None:
        """Draw `shown`. Selection frequencies are computed in the background."""
        result, cluster = shown.result, shown.group and shown.group.cluster
        self._group.follow(shown)
        self._rank_by.follow(shown)
        marked = [] if cluster is None else [cluster]
        self._markers.object = section_html(describe_markers(result, shown.classes), marked)
        self._resampling.set_work(
            (result.key, stability), partial(stability, result), start=is_quick(result, 30)
        )
        self._enrichment.show(shown)
        self._show_table()

    def _download(self) -> None:
        if (shown := self.drawn) and (group := shown.group):
            clusters_genes, cache = (
                shown.result.settings.preparation.cluster == "features",
                self.store.displayed.cache,
            )
            table = (
                members(shown, group)
                if clusters_genes
                else gene_list(shown, group, cache, self._resampling.outcome)
            )
            download(self.store, f"{group.name} genes.csv", partial(as_csv, table))

    def _show_table(self) -> None:
        if not (shown := self.drawn):
            return
        if not (group := shown.group):
            self._table.object = small("There is no group to show.")
            self._values.show(shown, np.array([], dtype=int))
            return
        table = gene_table(
            shown.result,
            group.reference,
            ranking=shown.view.marker_ranking,
            stability=self._resampling.outcome,
            cache=self.store.displayed.cache,
        )
        self._values.show(shown, table.index.to_numpy())
        n_features, top, features = len(table), table[:_ROWS], shown.result.prepared.features
        rows = {
            features.noun[:-1]: [shorten(name, 44) for name in top["name"]],
            "shift": [f"{'▲' if shift > 0 else '▼'}\xa0{abs(shift):.1f}" for shift in top["shift"]],
            "weight": [
                f"{weight * n_features:.2f}" if weight >= 0 else "–" for weight in top["weight"]
            ],
            "importance": top["importance"].map("{:.1f}".format).tolist(),
        }
        if "on_top" in top:
            rows["selection frequency"] = top["on_top"].map("{:.0%}".format).tolist()
        listing = pd.DataFrame(rows, features.indices[top.index])
        self._table.object = table_html(listing, shown.view.genes) + small(
            "Shift is from the rest, in standard deviations. Weight is in multiples of an even "
            "share. Selection frequency is how often it stayed among the first "
            f"{top_count(n_features)} under resampling. There is no p-value, because the clusters "
            "came from these same values."
        )
