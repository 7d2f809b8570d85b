"""Gene set enrichment of the selected group, against uploaded gene sets."""

from functools import partial
from typing import Any

import pandas as pd
import panel as pn
from panel.viewable import Viewable, Viewer

from subclust_core import enrich
from subclust_core.export.spreadsheets import as_csv
from subclust_core.io import Source
from subclust_core.io.formats.gmt import read_gene_sets
from subclust_core.plot_data.overview import Overview
from subclust_core.wording import counted, shorten

from ..components.downloads import download
from ..components.inputs import Choice, button
from ..components.markup import small, table_html, tag
from ..components.widgets import Html
from ..state.store import Store
from .upload import FileButton

_ROWS = 10


class Enrichment(Viewer):
    """A GMT upload button and the table of enriched gene sets.

    The gene sets stay when the group or the data changes.
    """

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._reading, self._testing = (store.new_runner(lambda *_: None) for _ in range(2))
        self._sets: dict[str, list[str]] = {}
        self._table: pd.DataFrame | None = None
        self._n_genes = 100
        self._count = Choice("Top genes", self._set_count, width=110, visible=False)
        self._count.show(self._n_genes, {str(count): count for count in (25, 50, 100, 200, 500)})
        self._save = button("Download all sets", self._download, align="end", visible=False)
        self._text = Html(
            small("Test the group's genes against gene sets, such as those of MSigDB."),
            css_classes=["enrichment"],
        )

    def __panel__(self) -> Viewable:
        upload = FileButton(
            self._open,
            self._store.refuse,
            label="Open gene sets (GMT)",
            width=180,
            margin=10,
            css_classes=["gmt-upload"],
        )
        return pn.Column(
            Html(tag("h2", "section", "Enrichment")),
            pn.Row(upload, self._count.widget, self._save),
            self._text,
            sizing_mode="stretch_width",
        )

    def show(self, shown: Overview | None) -> None:
        """Test the group of `shown`, in the background."""
        if not (self._sets and shown):
            return
        if not (group := shown.group):
            self._testing.cancel()
            self._fill(None, small("There is no group to test."))
            return
        self._count.widget.visible = shown.result.settings.preparation.cluster == "objects"
        options: dict[str, Any] = {"ranking": shown.view.marker_ranking, "n_genes": self._n_genes}
        self._text.styles = {"opacity": "0.45"}
        self._testing.submit(
            partial(enrich, shown.result, group.reference, self._sets, **options),
            lambda table: self._fill(table, _results_html(table, group.name)),
            lambda message: self._fill(None, tag("div", "verdict warning", message, role="alert")),
        )

    def _open(self, files: list[Source]) -> None:
        def read() -> dict[str, list[str]]:
            return {name: genes for file in files for name, genes in read_gene_sets(file).items()}

        def done(sets: dict[str, list[str]]) -> None:
            self._sets, self._store.error = sets, ""
            self.show(self._store.shown)

        self._reading.submit(read, done, self._store.refuse)

    def _set_count(self, count: int) -> None:
        self._n_genes = count
        self.show(self._store.shown)

    def _fill(self, table: pd.DataFrame | None, html: str) -> None:
        self._table, self._save.visible = table, table is not None
        self._text.param.update(object=html, styles={"opacity": "1"})

    def _download(self) -> None:
        if self._table is not None:
            download(self._store, "enrichment.csv", partial(as_csv, self._table))


def _results_html(table: pd.DataFrame, group: str) -> str:
    about, top = table.attrs, table[table["overlap"] > 0][:_ROWS]
    rows = {
        "set": [shorten(name, 50).replace("_", "_\N{ZERO WIDTH SPACE}") for name in top["set"]],
        "overlap": [f"{a}\xa0of\xa0{b}" for a, b in zip(top["overlap"], top["size"], strict=True)],
        "p": top["p"].map("{:.2g}".format).tolist(),
        "q": top["q"].map("{:.2g}".format).tolist(),
        "genes": [shorten(genes, 70) for genes in top["genes"]],
    }
    return small(
        f"{counted(about['n_tested'], 'genes')} of {group} against the {about['n_background']:,} "
        f"analysed, of which {about['n_matched']:,} are in some set (matched by "
        f"{about['matched_by']}). Hypergeometric p; q is Benjamini-Hochberg over "
        f"{counted(len(table), 'sets')}."
    ) + (table_html(pd.DataFrame(rows)) if len(top) else small("No set has any of these genes."))
