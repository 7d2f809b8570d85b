"""The weight heatmap: each cluster's top features, their weights, and up- or down-regulation."""

import numpy as np
from bokeh.events import Tap
from bokeh.models import HoverTool

from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.palette import WEIGHT_COLOR
from subclust_core.plot_data.weights import ARROWS, NO_WEIGHTS, TOOLTIP, weight_marks
from subclust_core.wording import shorten

from ..components.inputs import Choice
from ..components.markup import colored, tag
from ..state.selection import choose_features, select_group
from ..state.store import Store
from .card import Card, clear, fill, set_range, source

_RANKINGS = {"Highest weight": "weight", "Up-regulated": "raised", "Down-regulated": "lowered"}
_NAME_SHARE = 0.46  # of the plot's width


class WeightHeatmap(Card):
    """A heatmap with a row per feature, so that names are horizontal, and a column per cluster."""

    def __init__(self, store: Store) -> None:
        self._ranking = Choice("Top features", lambda by: store.set_view(ranking=by), width=170)
        super().__init__("Weight heatmap", self._ranking.widget)
        self._cells = source(
            "weights",
            "x",
            "y",
            "width",
            "cluster",
            "name",
            "id",
            "weight",
            "shift",
            "opacity",
            "marker",
            "size",
            "color",
        )
        self._names = source("weight names", "x", "y", "text", "color")
        self._headers = source("weight clusters", "x", "y", "width", "text", "color")
        figure = self.figure
        figure.axis.visible = False
        cells = figure.rect(
            "x",
            "y",
            "width",
            0.92,
            source=self._cells,
            fill_color=WEIGHT_COLOR,
            fill_alpha="opacity",
            line_color="#888888",
            line_alpha=0.2,
        )
        figure.scatter(
            "x",
            "y",
            source=self._cells,
            marker="marker",
            size="size",
            fill_color="color",
            line_color="white",
            line_width=0.6,
        )
        figure.rect(_NAME_SHARE - 0.008, "y", 0.008, 1, source=self._names, color="color")
        self._name_labels = self.write(self._names, text_align="right")
        figure.on_change("inner_height", lambda attribute, old, new: self._fit_names())
        figure.rect("x", -0.72, "width", 0.3, source=self._headers, color="color")
        self.write(self._headers, text_align="center", text_baseline="bottom")
        figure.add_tools(HoverTool(renderers=[cells], tooltips=TOOLTIP))
        self._store = store
        figure.on_event(Tap, self._on_tap)

    def _fit_names(self) -> None:
        size = np.clip(self.pixels[1] // (len(self._names.data["text"]) + 2), 8, 13)
        longest = 32 * 0.68  # A long name's width, in multiples of its height.
        size = min(size, max(8, _NAME_SHARE * self.pixels[0] // longest))
        self._name_labels.glyph.text_font_size = f"{size:.0f}px"

    def _on_tap(self, event: Tap) -> None:
        """Choose the gene whose name was clicked, or select the cluster whose column was."""
        if not (shown := self._store.shown):
            return
        features, row = shown.top.features, round(event.y)
        column = int((event.x - _NAME_SHARE) / (1 - _NAME_SHARE) * shown.result.n_clusters)
        if event.x < _NAME_SHARE and 0 <= row < len(features):
            choose_features(
                self._store, [int(shown.result.prepared.features.indices[features[row]])]
            )
        elif event.x >= _NAME_SHARE and column < shown.result.n_clusters:
            select_group(self._store, ("cluster", column))

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        self._ranking.show(shown.view.ranking, _RANKINGS)
        n_clusters, n_rows = shown.top.weights.shape
        if not n_clusters:
            clear(self._cells, self._names, self._headers)
            self.explain("", instead=NO_WEIGHTS)
            return
        marks, width = weight_marks(shown.result, shown.top), (1 - _NAME_SHARE) / n_clusters
        cells, centers = dict(marks.cells), _NAME_SHARE + width * (np.arange(n_clusters) + 0.5)
        cells["size"] = np.clip(280 * width, 5, 14) * cells["size"]
        fill(
            self._cells,
            x=centers[cells["cluster"]],
            y=cells.pop("row"),
            width=np.full(n_clusters * n_rows, width * 0.97),
            opacity=cells["weight"] / marks.limit,
            **cells,
        )
        fill(
            self._names,
            x=np.full(n_rows, _NAME_SHARE - 0.02),
            y=np.arange(n_rows),
            text=marks.names,
            color=marks.row_colors,
        )
        self._fit_names()
        label_step = n_clusters // 16 + 1
        titles = [
            shorten(shown.result.cluster_name(at), 36 // n_clusters) if n_clusters < 5 else str(at)
            for at in range(n_clusters)
        ]
        fill(
            self._headers,
            x=centers,
            y=np.full(n_clusters, -0.9),
            width=np.full(n_clusters, width * 0.97),
            text=[title if at % label_step == 0 else "" for at, title in enumerate(titles)],
            color=marks.column_colors,
        )
        set_range(self.figure.y_range, max(n_rows, 6) - 0.5, -1 - max(n_rows, 6) / 16)
        ramp = tag("span", "ramp", "", style=f"color: {WEIGHT_COLOR}")
        arrows = ", ".join(f"{colored(x.character, color)} {name}" for name, color, x in ARROWS)
        key = f"{marks.scale_title}: 0 {ramp} {marks.limit:,.1f}. {arrows}. "
        self.explain(marks.caption, key=key)
