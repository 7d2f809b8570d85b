"""The objects on a plane, coloured by cluster."""

import numpy as np
from bokeh.models import HoverTool, LassoSelectTool

from subclust_core.interpretation.overview import Overview
from subclust_core.palette import cluster_colors
from subclust_core.wording import shorten

from ..controls.inputs import Choice
from ..store import Store
from ..text import tag
from .card import Card, set_range, source

# Bokeh's marker for each known class, and a character that looks like it.
_SHAPES = {
    "circle": "●",
    "triangle": "▲",
    "square": "■",
    "diamond": "◆",
    "inverted_triangle": "▼",
    "plus": "✚",
    "star": "★",
    "hex": "⬢",
    "square_pin": "✖",
    "triangle_pin": "Y",
}
_OTHER_SHAPE = "asterisk"


class ClusterMap(Card):
    """Colour is the cluster, shape the known class, and paleness a doubtful membership."""

    def __init__(self, store: Store) -> None:
        self._kind = Choice("Map", lambda kind: store.look_at(projection=kind), width=215)
        super().__init__("Clusters", self._kind.widget, tools="lasso_select,pan,wheel_zoom,reset")
        self._points = source(
            "map", "x", "y", "cluster", "color", "marker", "opacity", "size", "name", "note"
        )
        style = {"marker": "marker", "color": "color", "fill_alpha": "opacity", "size": "size"}
        self.figure.scatter("x", "y", source=self._points, nonselection_alpha=0.2, **style)
        tooltips = '<b>@name</b><div style="max-width: 280px">@note</div>'
        self.figure.add_tools(HoverTool(tooltips=tooltips, visible=False, limit=3))
        self.figure.min_border_left = 52
        lasso = self.figure.select_one(LassoSelectTool)
        lasso.continuous, self.figure.toolbar.active_drag = False, lasso
        self._store, self._showing = store, False
        self._points.selected.on_change("indices", self._on_lasso)

    def _on_lasso(self, attribute: str, old: list[int], new: list[int]) -> None:
        if self._store.shown and not self._showing:
            self._store.select(self._store.shown.mapped[np.array(new, dtype=int)])

    def show(self, shown: Overview) -> None:
        """Draw `shown`."""
        result, classes, objects = shown.result, shown.classes, shown.mapped
        labels, positions = result.labels[objects], shown.projection.positions.astype(np.float32)
        notes = [
            f"cluster {label}" if label >= 0 else result.method.unclustered for label in labels
        ]
        opacity = np.where(labels < 0, 0.35, 0.85)
        caption = ""
        if result.memberships is not None:
            strongest, even = result.memberships[objects].max(axis=1), 1 / max(result.n_clusters, 2)
            opacity = 0.95 * ((strongest - even) / (1 - even)) ** 2
            notes = [
                f"{note} ({share:.0%} membership)"
                for note, share in zip(notes, strongest, strict=True)
            ]
            caption = "Paler: less sure of its cluster. "
        if (labels < 0).any():
            caption += f"Grey: {result.method.unclustered}. "
        markers, key = ["circle"] * len(objects), ""
        if classes:
            shapes = [*list(_SHAPES)[: len(classes.names)], _OTHER_SHAPE]
            codes = classes.codes[objects]
            markers = [shapes[min(code, len(shapes) - 1)] for code in codes]
            notes = [
                note + (f", {classes.title}: {classes.names[code]}" if code >= 0 else "")
                for note, code in zip(notes, codes, strict=True)
            ]
            entries = [
                f"{_SHAPES[shape]} {shorten(name, 18)}"
                for shape, name in zip(_SHAPES, classes.names, strict=False)
            ]
            entries += ["✳ other or unknown"] * (_OTHER_SHAPE in markers)
            key = "".join(f"{tag('span', 'key', entry)} " for entry in entries)
        if len(objects) < len(result.labels):
            caption += f"Showing {len(objects):,} of {len(result.labels):,}. "
        self._points.data = {
            "x": positions[:, 0],
            "y": positions[:, 1],
            "cluster": labels.astype(np.int32),
            "color": cluster_colors(labels).tolist(),
            "marker": markers,
            "opacity": opacity.astype(np.float32),
            "size": np.full(
                len(objects), np.clip(130 / np.sqrt(len(objects)), 2.5, 11), np.float32
            ),
            "name": [result.prepared.objects.labels[at] for at in objects],
            "note": notes,
        }
        self._showing = True
        self._points.selected.indices = np.flatnonzero(
            np.isin(objects, shown.focus.selection)
        ).tolist()
        self._showing = False
        for axis, values in zip(
            (self.figure.x_range, self.figure.y_range), positions.T, strict=True
        ):
            margin = 0.06 * np.ptp(values) or 1
            set_range(axis, values.min() - margin, values.max() + margin)
        # Bokeh would typeset a label between dollar signs as mathematics.
        first, second = (
            shorten(title, 40).replace("$", "\N{FULLWIDTH DOLLAR SIGN}")
            for title in shown.projection.titles
        )
        self.figure.xaxis.axis_label, self.figure.yaxis.axis_label = first, second
        kinds = {"Principal components": "pca", f"{result.method.name} distances (MDS)": "mds"}
        self._kind.show(shown.focus.projection, kinds)
        self.explain(caption + "Drag round points to select them.", key=key)
