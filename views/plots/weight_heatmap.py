"""The weight heatmap: each cluster's top features, their weights, and up- or down-regulation."""

import math

import numpy as np
from bokeh.events import Tap
from bokeh.models import HoverTool, Rect, Scatter

from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.palette import WEIGHT_COLOR
from subclust_core.plot_data.weights import (
    ARROWS,
    NO_WEIGHTS,
    TOOLTIP,
    TopFeatures,
    weight_marks,
    weights_title,
)
from subclust_core.wording import shorten

from ..components.markup import colored, tag
from ..components.widgets import Choice
from ..state.selection import choose_features, select_group
from ..state.store import Store
from .card import Card, clear, fill, set_range, source

_RANKINGS = {"Highest weight": "weight", "Up-regulated": "raised", "Down-regulated": "lowered"}
_MOST_NAME_SHARE = 0.55  # of the plot's width
_ROW_PIXELS, _HEADER_PIXELS, _LETTER_PIXELS = 13, 22, 7.2


class WeightHeatmap(Card):
    """A heatmap with a row per feature, so that names are horizontal, and a column per cluster."""

    def __init__(self, store: Store) -> None:
        self._ranking = Choice("Show", lambda by: store.set_view(ranking=by), width=170)
        super().__init__("Weight heatmap", self._ranking)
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
        cells = self.draw(
            Rect,
            self._cells,
            height=0.92,
            fill_color=WEIGHT_COLOR,
            fill_alpha="opacity",
            line_color="#888888",
            line_alpha=0.2,
        )
        self.draw(
            Scatter,
            self._cells,
            marker="marker",
            size="size",
            fill_color="color",
            line_color="white",
            line_width=0.6,
        )
        self.draw(Rect, self._names, width=4, height=1, width_units="screen", color="color")
        self.write(self._names, text_align="right", x_offset=-6)
        for size in ("inner_width", "inner_height"):
            figure.on_change(size, lambda attribute, old, new: self._draw())
        self.draw(Rect, self._headers, height=4, height_units="screen", color="color")
        self.write(self._headers, text_align="center", text_baseline="bottom", y_offset=-3)
        figure.add_tools(HoverTool(renderers=[cells], tooltips=TOOLTIP))
        self._store, self._name_share = store, 0.0
        self._shown: Overview | None = None
        figure.on_event(Tap, self._on_tap)

    def _top(self, shown: Overview) -> TopFeatures:
        """As many features as have room for a legible name."""
        return shown.many_top.best(max(2, (self.pixels[1] - _HEADER_PIXELS) // _ROW_PIXELS))

    def _on_tap(self, event: Tap) -> None:
        """Choose the gene whose name was clicked, or select the cluster whose column was."""
        if not (shown := self._shown):
            return
        features, row, share = self._top(shown).features, round(event.y), self._name_share
        column = int((event.x - share) / (1 - share) * shown.result.n_clusters)
        if event.x < share and 0 <= row < len(features):
            choose_features(
                self._store, [int(shown.result.prepared.features.indices[features[row]])]
            )
        elif event.x >= share and column < shown.result.n_clusters:
            select_group(self._store, ("cluster", column))

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        self._ranking.show(shown.view.ranking, _RANKINGS)
        self.frame.retitle(weights_title(shown.result))
        self._shown = shown
        self._draw()

    def _draw(self) -> None:
        if not (shown := self._shown):
            return
        top, (pixels, height) = self._top(shown), self.pixels
        n_clusters, n_rows = top.weights.shape
        if not n_clusters:
            clear(self._cells, self._names, self._headers)
            self.explain("", instead=NO_WEIGHTS)
            return
        marks = weight_marks(shown.result, top)
        # The room for names grows in steps, so that it mostly holds still while a slider moves.
        n_letters = 8 * math.ceil(max(map(len, marks.names)) / 8)
        n_letters = min(n_letters, max(4, int(_MOST_NAME_SHARE * pixels / _LETTER_PIXELS)))
        self._name_share = share = min(0.8, (n_letters * _LETTER_PIXELS + 18) / pixels)
        width, cells = (1 - share) / n_clusters, dict(marks.cells)
        centers = share + width * (np.arange(n_clusters) + 0.5)
        cells["size"] = np.clip(0.55 * pixels * width, 5, 13) * cells["size"]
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
            x=np.full(n_rows, share - 4 / pixels),
            y=np.arange(n_rows),
            text=[shorten(name, n_letters) for name in marks.names],
            color=marks.row_colors,
        )
        n_slots, room = max(n_rows, 6), int(pixels * width / _LETTER_PIXELS)
        rows_per_pixel = n_slots / max(height - _HEADER_PIXELS, 1)
        titles = [
            shorten(shown.result.cluster_name(at), room) if room >= 10 else str(at)
            for at in range(n_clusters)
        ]
        label_step = math.ceil(18 / (pixels * width))
        fill(
            self._headers,
            x=centers,
            y=np.full(n_clusters, -0.5 - 3 * rows_per_pixel),
            width=np.full(n_clusters, width * 0.97),
            text=[title if at % label_step == 0 else "" for at, title in enumerate(titles)],
            color=marks.column_colors,
        )
        set_range(self.figure.y_range, n_slots - 0.5, -0.5 - _HEADER_PIXELS * rows_per_pixel)
        ramp = tag("span", "ramp", "", style=f"color: {WEIGHT_COLOR}")
        arrows = " ".join(f"{colored(x.character, color)} {name}" for name, color, x in ARROWS)
        key = f"{marks.scale_title}: 0 {ramp} {marks.limit:,.1f} &ensp;{arrows}"
        self.explain(f"{marks.caption} Click a name or a column to select it.", key=key)
