"""The Cell types tab: a suggested name for each cluster, and the clusters against an annotation."""

from collections.abc import Mapping
from functools import partial
from html import escape
from typing import Any

from subclust_core.biology.cell_types import UNKNOWN
from subclust_core.plot_data.cells import cell_types_of, clusters_against
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.palette import cluster_color
from subclust_core.plot_data.tables import named
from subclust_core.result import Result

from ..components.layout import Column, Row, WrappingRow
from ..components.markup import colored, section_html, small, tag
from ..components.task import Task
from ..components.widgets import Button, Choice, Html, TextField
from ..state.edits import name_clusters
from ..state.store import Store
from .tab import Tab

_NAMING_WIDTH = 245
_ROW_STYLE = {"css_classes": ["cell-type-row", "led-by-text"], "margin": (0, 10)}
_ABOUT = (
    "A type is suggested where a cluster has more of its marker genes than the other clusters "
    "have. The confidence is the share of those markers that it shows, less half of the next "
    "type's; it is no probability. A cluster is mixed if two types have a fifth of its cells each: "
    "split it, or ask for more clusters. Accept a name, or type your own. To use your own markers, "
    "drop a GMT file with a line for each type."
)


class CellTypesTab(Tab):
    """Lists the suggestions with their genes, and lets the user accept or change each name."""

    title = "Cell types"

    def __init__(self, store: Store) -> None:
        self._suggesting = Task(store, "Suggest types", lambda table: self._draw())
        self._markers = Choice(
            "Markers", lambda is_own: store.set_view(own_markers=is_own), width=280
        )
        self._accept = Button("Accept all", self._accept_all, "filled", align="end")
        self._rows = Column()
        self._table = Column(
            Html(small(_ABOUT)), _title_row(), self._rows, css_classes=["cell-types"]
        )
        self._against, self._title = (
            Choice("Annotation", self._choose, width=280, margin=(16, 10, 0, 10)),
            "",
        )
        self._counts = Html(css_classes=["against"])
        top = WrappingRow(self._markers, self._accept, self._suggesting.panel)
        parts = top, self._table, self._against, self._counts
        super().__init__(store, *parts, tasks=(self._suggesting,))

    def show(self, shown: Overview) -> None:
        """Suggest types for the displayed clusters, if those have changed, and draw the tables."""
        result, sets = shown.result, shown.gene_sets
        is_own = bool(sets and shown.view.own_markers)
        own = {f"Yours: {sets.title}": True} if sets else {}
        self._markers.show(is_own, {"Built in: blood, brain, lung, liver": False, **own})
        clusters = result.dataset, result.settings.preparation, result.labels.tobytes()
        key = clusters, CellTypesTab, id(sets) if is_own else None
        work = partial(cell_types_of, shown, self.store.displayed.cache)
        self._suggesting.set_work(key, work, start=True)
        self._draw()

    def _choose(self, title: str) -> None:
        self._title = title
        self._draw()

    def _draw(self) -> None:
        if not (shown := self.drawn):
            return
        result, table = shown.result, self._suggesting.outcome
        self._accept.visible = self._table.visible = table is not None
        if table is not None:
            if len(self._rows) != len(table):
                self._rows[:] = [_ClusterRow(self.store, at) for at in range(len(table))]
            for row, suggestion in zip(self._rows, table.to_dict("records"), strict=True):
                row.show(shown.result, suggestion)
        titles = result.prepared.objects.columns.class_titles()
        self._title = self._title if self._title in titles else next(iter(titles), "")
        self._against.show(self._title, {title: title for title in titles})
        self._against.visible = bool(titles)
        self._counts.object = (
            section_html(named(clusters_against(result, self._title), result)) if titles else ""
        )

    def _accept_all(self) -> None:
        """Name the clusters that have a suggestion and no name yet."""
        if (table := self._suggesting.outcome) is not None and self.drawn:
            names = self.drawn.result.cluster_names
            suggested = enumerate(table["cell_type"])
            name_clusters(
                self.store,
                {at: x for at, x in suggested if x != UNKNOWN and not (names and names[at])},
            )


class _ClusterRow(WrappingRow):
    """A cluster's suggested type, with a box for its name and a button to accept the suggestion."""

    def __init__(self, store: Store, cluster: int) -> None:
        self._store, self._cluster, self._suggested, self._named = store, cluster, "", ""
        self._about = Html(margin=0)
        self._name = TextField(
            f"Name of cluster {cluster}",
            self._set_name,
            width=170,
            margin=2,
            css_classes=["unlabelled"],
        )
        self._accept = Button(
            "Accept", lambda: self._set_name(self._suggested), "compact", margin=4
        )
        naming = Row(self._name, self._accept, width=_NAMING_WIDTH)
        super().__init__(self._about, naming, **_ROW_STYLE)

    def show(self, result: Result, suggestion: Mapping[Any, Any]) -> None:
        """Display this cluster of `result`, and its row of the table of suggestions."""
        cluster, self._suggested = self._cluster, suggestion["cell_type"]
        name = result.cluster_names[cluster] if result.cluster_names else ""
        is_known = self._suggested != UNKNOWN
        remark = suggestion["mixture"]
        if not (remark or is_known) and suggestion["nearest"]:
            remark = f"nearest: {suggestion['nearest']}"
        self._about.object = _cells_html(
            f"{colored('●', cluster_color(cluster))}&nbsp;{cluster}",
            f"{result.sizes[cluster]:,}",
            escape(self._suggested) + small(remark or ""),
            f"{suggestion['confidence']:.2f}",
            escape(suggestion["genes"]),
        )
        if name != self._named:  # Or an answer to an earlier edit would erase a later one.
            self._named = name
            self._name.show(name)
        self._accept.visible = is_known and name != self._suggested

    def _set_name(self, name: str) -> None:
        shown = self._store.shown
        if shown and self._cluster < shown.result.n_clusters:
            name_clusters(self._store, {self._cluster: name})


def _title_row() -> WrappingRow:
    titles = ("cluster", "size", "suggestion", "confidence", "markers that it shows")
    return WrappingRow(
        Html(_cells_html(*(tag("b", "", title) for title in titles)), margin=0),
        Html(_cells_html("<b>your name</b>"), width=_NAMING_WIDTH, margin=0),
        **_ROW_STYLE,
    )


def _cells_html(*cells: str) -> str:
    return f'<div class="cell-type">{"".join(f"<div>{cell}</div>" for cell in cells)}</div>'
