"""The consensus matrix, and the real clusters beside those found in data that has none."""

import numpy as np
from bokeh.models import HoverTool, LinearColorMapper
from bokeh.palettes import Blues256

from subclust_core import Result
from subclust_core.plot_data.palette import NOISE_COLOR, UP_COLOR, cluster_colors
from subclust_core.validation.resampling import Stability
from subclust_core.validation.structure import StructureCheck

from .card import Card, clear, set_range, source


class ConsensusPlot(Card):
    """Drawn as one image, with the clusters along its top and each object's confidence under it."""

    def __init__(self) -> None:
        super().__init__("Consensus matrix")
        self._image = source("consensus", "image", "size")
        self._objects = source(
            "confidence", "x", "head", "foot", "top", "color", "name", "confidence"
        )
        figure = self.figure
        shades = LinearColorMapper(Blues256[::-1], low=0, high=1)
        figure.image(
            "image",
            0,
            0,
            "size",
            "size",
            source=self._image,
            color_mapper=shades,
        )
        style = {"source": self._objects, "color": "color", "line_width": 0.3}
        strips = [
            figure.vbar("x", 1, 0, "head", **style),
            figure.vbar("x", 1, "top", "foot", **style),
        ]
        figure.add_tools(
            HoverTool(renderers=strips, tooltips="@name: confidence @confidence{0%}", limit=3)
        )
        figure.axis.visible = False

    def show(self, result: Result, found: Stability | None) -> None:
        """Draw the resamples of `result`."""
        if found is None:
            clear(self._image, self._objects)
            self.explain("", instead="Waiting for the resamples.")
            return
        objects = found.consensus_objects
        size, confidence = len(objects), np.nan_to_num(found.confidence[objects])
        self._image.data = {"image": [found.consensus.astype(np.float32)], "size": [size]}
        self._objects.data = {
            "x": np.arange(size) + 0.5,
            "head": np.full(size, -0.03 * size),
            "foot": np.full(size, 1.17 * size),
            "top": size * (1.17 - 0.15 * confidence),
            "color": cluster_colors(result.labels[objects]).tolist(),
            "name": [result.prepared.objects.labels[at] for at in objects],
            "confidence": confidence,
        }
        set_range(self.figure.x_range, 0, size)
        set_range(self.figure.y_range, 1.18 * size, -0.04 * size)
        self.explain(
            "Dark: two objects were always clustered together. Clean blocks mean stable clusters. "
            "The bars below are each object's confidence."
        )


class StructurePlot(Card):
    """One dot for each set without clusters, and a mark for the real one."""

    def __init__(self) -> None:
        super().__init__("Is there any structure here?")
        self.panel.param.update(sizing_mode="stretch_width", height=215, min_height=0)
        self._null = source("null runs", "x", "y")
        self._real = source("real run", "x", "y", "text")
        self.figure.scatter("x", "y", source=self._null, color=NOISE_COLOR, size=7, alpha=0.7)
        self.figure.scatter("x", "y", source=self._real, color=UP_COLOR, size=14, marker="diamond")
        self.write(self._real, text_align="center", y_offset=-17)
        self.figure.yaxis.visible = False
        self.figure.xaxis.axis_label = "Clarity of the clusters"

    def show(self, found: StructureCheck | None) -> None:
        """Draw `found`."""
        clear(self._null, self._real)
        if found is not None:
            self._null.data = {
                "x": found.null,
                "y": np.random.default_rng(0).uniform(0.1, 0.6, len(found.null)),
            }
            self._real.data = {"x": [found.observed], "y": [0.35], "text": ["your data"]}
            scores = [found.observed, *found.null]
            set_range(self.figure.x_range, min(scores) - 0.8, max(scores) + 0.8)
        self.explain(
            "Grey: the whole analysis, gene selection included, on data with the same "
            "correlations but no clusters."
        )
