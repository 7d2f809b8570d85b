"""The Genes view: each cluster's markers, and the selected group's genes in detail."""

from functools import partial

import pandas as pd

from subclust_core import stability
from subclust_core.export.spreadsheets import as_csv
from subclust_core.export.tables import gene_list
from subclust_core.methods.spec import Section
from subclust_core.plot_data import gene_values
from subclust_core.plot_data.gene_values import Values, values_of
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.tables import about_genes, describe_markers, gene_rows
from subclust_core.plot_data.view_state import CUT_OFFS
from subclust_core.wording import counted

from ..components.custom import ClickableHtml
from ..components.downloads import download
from ..components.layout import WrappingRow, column
from ..components.markup import section_html, small
from ..components.task import Task
from ..components.widgets import Button, Choice
from ..controls.selection import GroupChoice, RankingChoice
from ..plots.static_card import StaticCard
from ..plots.strips import N_GENES, FeatureValues
from ..state.background import is_quick
from ..state.selection import choose_genes, select_group
from ..state.store import Store
from .tab import Tab

_ROWS = 50


class GenesTab(Tab):
    """Shows marker and gene tables, beside the top genes' values or the clusters' profiles.

    Clicking a cluster selects it, and clicking a gene colours the map by it.
    """

    title = "Genes"

    def __init__(self, store: Store) -> None:
        self._group, self._rank_by = GroupChoice(store), RankingChoice(store)
        self._cut_off = Choice(
            "Least log2 fold change", lambda x: store.set_view(cut_off=x), width=130
        )
        self._resampling = Task(store, "Resample", lambda outcome: self._list_genes())
        self._listing = store.new_runner(lambda *_: None)
        self._markers = ClickableHtml(
            lambda label: select_group(store, ("cluster", label)), css_classes=["markers"]
        )
        self._table = ClickableHtml(
            lambda gene: choose_genes(store, [gene]), css_classes=["gene-table"]
        )
        self._values = FeatureValues()
        self._profiles = StaticCard(store, "Cluster profiles", "biology.profiles")
        self._profiled: object = None
        save = Button("Download the list", self._download, look="filled", align="end")
        controls = self._group, self._rank_by, self._cut_off, save
        left = column(
            "scrolling",
            self._markers,
            WrappingRow(*controls, margin=(16, 0, 0, 0)),
            self._resampling.panel,
            self._table,
        )
        super().__init__(
            store,
            left,
            self._values.panel,
            self._profiles.panel,
            cards=(self._values, self._profiles),
            tasks=(self._resampling,),
            grid="minmax(0, 1fr) / minmax(0, 1fr) auto",
        )
        self._values.panel.param.update(sizing_mode="stretch_height", width=300)
        self._profiles.panel.param.update(sizing_mode="stretch_height", width=620)

    def show(self, shown: Overview) -> None:
        """Draw `shown`. The tables and selection frequencies are computed in the background."""
        result, of_samples = shown.result, shown.result.prepared.of_samples
        self._group.follow(shown)
        self._rank_by.follow(shown)
        self._cut_off.show(shown.view.cut_off, {f"{x:g}" if x else "Any": x for x in CUT_OFFS})
        self._values.panel.visible, self._profiles.panel.visible = of_samples, not of_samples
        for each in (self._rank_by, self._cut_off, self._resampling.panel):
            each.visible = of_samples
        if not of_samples and result is not self._profiled:
            self._profiled = result
            self._profiles.show(gene_values.profiles_caption(result), result)
        self._resampling.set_work(
            (result.key, stability),
            partial(stability, result),
            start=of_samples and is_quick(result, 30),
        )
        self._list_genes()

    def _download(self) -> None:
        if (shown := self.drawn) and (group := shown.group):
            arguments = shown, group, self.store.displayed.cache, self._resampling.outcome
            download(self.store, f"{group.title} genes.csv", lambda: as_csv(gene_list(*arguments)))

    def _list_genes(self) -> None:
        if not (shown := self.drawn):
            return
        cache, resampled = self.store.displayed.cache, self._resampling.outcome

        def tables() -> tuple[Section, pd.DataFrame | None, Values | None]:
            key = shown.result, describe_markers, shown.classes and shown.classes.title
            markers = cache.get(key, partial(describe_markers, shown.result, shown.classes))
            table = gene_list(shown, shown.group, cache, resampled) if shown.group else None
            best = [] if table is None else list(table.index[:N_GENES])
            prepared, values = shown.result.prepared, None
            if prepared.of_samples:
                values = values_of(shown.result, prepared.expressed.measured, best)
            return markers, table, values

        self._listing.submit(tables, lambda found: self._fill(shown, *found), self.store.refuse)

    def _fill(
        self, shown: Overview, markers: Section, table: pd.DataFrame | None, values: Values | None
    ) -> None:
        group, of_samples = shown.group, shown.result.prepared.of_samples
        self._markers.object = section_html(
            markers, [] if not group or group.cluster is None else [group.cluster]
        )
        if values:
            self._values.show(shown, values)
        if not group or table is None:
            self._table.object = small("There is no group to show.")
            return
        about = f"{counted(len(table), shown.result.dataset.nouns[1])}, best first."
        if of_samples:
            about += f" {about_genes(table)}"
        section = Section(
            f"{shown.result.dataset.nouns[1].capitalize()} of {group.title}",
            about,
            gene_rows(table[:_ROWS]),
        )
        self._table.object = section_html(section, shown.view.genes)
