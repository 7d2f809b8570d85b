"""The Pathways view: the gene sets that are enriched in each cluster, and in the selected group."""

from functools import partial

import pandas as pd

from subclust_core.biology.enrichment import tested_genes
from subclust_core.biology.gene_sets import ONTOLOGY
from subclust_core.export.spreadsheets import as_csv
from subclust_core.plot_data.enrichment import (
    Enrichments,
    describe_test,
    enrichments_of,
    findings_of,
    set_rows,
)
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.view_state import TESTED_COUNTS
from subclust_core.wording import shorten

from ..components.custom import FileButton
from ..components.downloads import download
from ..components.layout import WrappingRow, column
from ..components.markup import small, table_html, tag
from ..components.widgets import Button, Choice, Html
from ..controls.selection import GroupChoice, RankingChoice
from ..plots.static_card import StaticCard
from ..state.selection import select_group
from ..state.store import Store
from ..state.uploads import add_gene_sets
from .tab import Tab

_ROWS = 25


class PathwaysTab(Tab):
    """A dot plot of all the clusters, beside the selected group's table."""

    title = "Pathways"

    def __init__(self, store: Store) -> None:
        self._testing = store.new_runner(lambda *_: None)
        self._found: Enrichments | None = None
        self._dots = StaticCard(
            store,
            "Enriched in each cluster",
            "biology.enrichment",
            waiting="Testing…",
            on_tap=self._on_tap,
        )
        self._group, self._rank_by = GroupChoice(store), RankingChoice(store)
        self._count = Choice("Top genes", lambda count: store.set_view(n_tested=count), width=90)
        upload = FileButton(
            partial(add_gene_sets, store),
            store.refuse,
            label="Open gene sets (GMT)",
            width=180,
            margin=(4, 10),
            css_classes=["gmt-upload"],
        )
        self._built_in = Button(
            f"Use the {ONTOLOGY}",
            lambda: store.go_to(store.state.with_analysis(gene_sets=None)),
            align="center",
        )
        self._save = Button(
            "Download all sets",
            partial(store.when_settled, self._download),
            "filled",
            align="center",
        )
        self._text = Html(css_classes=["enrichment"])
        choices = self._group, self._rank_by, self._count
        right = column(
            "scrolling",
            WrappingRow(*choices),
            WrappingRow(upload, self._built_in, self._save),
            self._text,
        )
        grid = "minmax(0, 1fr) / repeat(2, minmax(0, 1fr))"
        super().__init__(store, self._dots.panel, right, cards=(self._dots,), grid=grid)

    def show(self, shown: Overview) -> None:
        """Test the clusters and the group of `shown`, in the background."""
        self._group.follow(shown)
        self._rank_by.follow(shown)
        self._count.show(shown.view.n_tested, {str(count): count for count in TESTED_COUNTS})
        self._count.visible = self._rank_by.visible = shown.result.prepared.of_samples
        self._built_in.visible = shown.gene_sets is not None
        self._text.fade(True)
        options = shown.gene_sets, shown.view, self.store.displayed.cache

        def test() -> tuple[Enrichments, pd.DataFrame | None]:
            table = findings_of(shown.result, shown.group, *options) if shown.group else None
            return enrichments_of(shown.result, *options), table

        self._testing.submit(test, lambda outcome: self._fill(shown, *outcome), self._fail)

    def _fill(self, shown: Overview, found: Enrichments, table: pd.DataFrame | None) -> None:
        if found is not self._found:
            self._found = found
            self._dots.show(f"{found.dots.caption} Click a column for its table.", found.dots)
        html = small("There is no group to test.")
        if shown.group and table is not None:
            rows = set_rows(table, _ROWS)
            html = tag("h2", "section", f"Gene sets in {shown.group.title}")
            html += small(describe_test(table, found.title))
            html += table_html(rows) if len(rows) else small("No set has any of these genes.")
        self._show_table(table, html)

    def _fail(self, message: str) -> None:
        self._found = None
        self._dots.clear("There are no gene sets to test against.")
        self._show_table(None, tag("div", "verdict warning", message, role="alert"))

    def _show_table(self, table: pd.DataFrame | None, html: str) -> None:
        self._save.visible = table is not None
        self._text.object = html
        self._text.fade(False)

    def _on_tap(self, x: float, y: float) -> None:
        if self.drawn and 0 <= round(x) < self.drawn.result.n_clusters:
            select_group(self.store, ("cluster", round(x)))

    def _download(self) -> None:
        """Test the selected group again, since the table on screen may be about to be replaced."""
        shown, cache = self.store.shown, self.store.displayed.cache
        if not (shown and (group := shown.group)):
            return

        def make() -> bytes:
            table = findings_of(shown.result, group, shown.gene_sets, shown.view, cache)
            table.insert(0, "group", group.title)
            if group.cluster is not None:
                table.insert(1, "cluster", group.cluster)
            return as_csv(table)

        name = shorten(group.title, 40) if group.cluster is None else f"cluster {group.cluster}"
        genes = tested_genes(shown.result, shown.view.marker_ranking)
        download(self.store, f"enrichment {name} {genes}.csv", make)
