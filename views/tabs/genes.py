"""Each cluster's markers, and one group's genes close up."""

from functools import partial

import numpy as np
import pandas as pd
import panel as pn

from subclust_core import gene_table, stability
from subclust_core.interpretation.markers import describe_markers
from subclust_core.interpretation.overview import Overview
from subclust_core.validation.resampling import top_count
from subclust_core.wording import shorten

from ..controls.group import GroupChoice
from ..controls.inputs import Choice
from ..plots.feature_values import FeatureValues
from ..store import Store
from ..tables import section_html, table_html
from ..task import Task
from ..text import html_pane, small
from .tab import Tab, is_quick

_RANKINGS = {
    "Most raised": "raised",
    "Most lowered": "lowered",
    "Weight": "weight",
    "Importance": "importance",
}
_ROWS = 50


class GenesTab(Tab):
    """The group is the one chosen for the importance curves."""

    title = "Genes"

    def __init__(self, store: Store) -> None:
        self._ranking = "raised"
        self._group = GroupChoice(store)
        self._rank_by = Choice("Rank by", self._rank, width=160)
        self._rank_by.show(self._ranking, _RANKINGS)
        self._resampling = Task(store, "Resample", lambda outcome: self._show_table())
        self._markers = html_pane(css_classes=["markers"])
        self._table = html_pane(css_classes=["gene-table"])
        self._values = FeatureValues()
        left = pn.Column(
            self._markers,
            pn.Row(self._group.widget, self._rank_by.widget, margin=(8, 0, 0, 0)),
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
        """Draw `shown`; how often genes stay on top follows from the background."""
        result = shown.result
        self._group.follow(shown)
        self._markers.object = section_html(describe_markers(result, shown.classes))
        self._resampling.aim(
            (result.key, stability), partial(stability, result), start=is_quick(result, 30)
        )
        self._show_table()

    def _rank(self, ranking: str) -> None:
        self._ranking = ranking
        self._show_table()

    def _show_table(self) -> None:
        if not (shown := self.drawn):
            return
        if not (group := shown.group):
            self._table.object = small("There is no group to show.")
            self._values.show(shown, np.array([], dtype=int))
            return
        which = group.members if group.cluster is None else group.cluster
        options = {
            "ranking": self._ranking,
            "stability": self._resampling.outcome,
            "cache": self.store.cache,
        }
        table = gene_table(shown.result, which, **options)
        self._values.show(shown, table.index.to_numpy())
        n_features, top = len(table), table[:_ROWS]
        rows = {
            shown.result.prepared.features.noun[:-1]: [shorten(name, 44) for name in top["name"]],
            "shift": [f"{'▲' if shift > 0 else '▼'}\xa0{abs(shift):.1f}" for shift in top["shift"]],
            "weight": [
                f"{weight * n_features:.2f}" if weight >= 0 else "–" for weight in top["weight"]
            ],
            "importance": top["importance"].map("{:.1f}".format).tolist(),
        }
        if "on_top" in top:
            rows["on top"] = top["on_top"].map("{:.0%}".format).tolist()
        self._table.object = table_html(pd.DataFrame(rows)) + small(
            "Shift is from the rest, in standard deviations. Weight is in multiples of an even "
            f"share. On top is how often it stayed among the first {top_count(n_features)} under "
            "resampling. There is no p-value, because the clusters came from these same values."
        )
