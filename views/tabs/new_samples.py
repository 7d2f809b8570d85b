"""The New samples view: samples that were not clustered, placed in the clusters."""

from functools import partial

from subclust_core.export.spreadsheets import as_csv
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.tables import describe_placement
from subclust_core.plot_data.view_state import with_name_column

from ..components.custom import FileButton
from ..components.downloads import download
from ..components.layout import WrappingRow, column
from ..components.markup import section_html, tag
from ..components.widgets import Button, Html
from ..plots.cluster_map import ClusterMap
from ..state.store import Store
from ..state.uploads import add_new_samples
from .tab import Tab

_ABOUT = (
    "Open a file of one or more new samples, in the same units as the data in use. Each is placed "
    "in the cluster that it is most like, or in none, and the clusters stay as they are."
)


class NewSamplesTab(Tab):
    """The map, beside the table of where each new sample went."""

    title = "New samples"

    def __init__(self, store: Store) -> None:
        self._map = ClusterMap(store)
        upload = FileButton(
            partial(add_new_samples, store),
            store.refuse,
            label="Open new samples",
            width=180,
            margin=(4, 10),
            css_classes=["new-samples-upload"],
        )
        self._save = Button("Download the table", self._download, "filled", align="center")
        self._remove = Button(
            "Remove them",
            lambda: store.go_to(store.state.with_analysis(new_samples=None)),
            align="center",
        )
        self._table = Html(css_classes=["placements"], margin=(4, 10))
        right = column(
            "scrolling",
            WrappingRow(upload, self._save, self._remove),
            self._table,
        )
        grid = "minmax(0, 1fr) / repeat(2, minmax(0, 1fr))"
        super().__init__(store, self._map.panel, right, cards=(self._map,), grid=grid)

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        self._map.show(shown)
        placed = shown.placed
        self._remove.visible, self._save.visible = bool(placed), bool(placed and placed.placement)
        if not placed:
            self._table.object = tag("div", "verdict", _ABOUT)
        elif not placed.placement:
            self._table.object = tag("div", "verdict warning", placed.remark, role="alert")
        else:
            self._table.object = section_html(describe_placement(shown.result, placed.placement))

    def _download(self) -> None:
        if self.drawn and (placed := self.drawn.placed):
            table = with_name_column(placed.table.reset_index(), self.drawn.result)
            download(self.store, "assignments.csv", partial(as_csv, table))
