"""A strip plot of a group's values on its top features, against the other objects'."""

import numpy as np
from bokeh.models import HoverTool

from subclust_core.plot_data.gene_values import Values, z_scores
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.palette import NOISE_COLOR, group_color
from subclust_core.wording import shorten

from .card import Card, clear, set_range, source

N_GENES = 16
_MOST_OBJECTS = 600


class FeatureValues(Card):
    """A row of dots per feature. A tight group shows as a clump, at any value."""

    def __init__(self) -> None:
        super().__init__("The group against the rest")
        self._dots = source("feature values", "x", "y", "color", "opacity", "name", "value")
        self._names = source("feature value names", "x", "y", "text")
        dots = self.figure.scatter(
            "x", "y", source=self._dots, color="color", alpha="opacity", size=5, line_width=0
        )
        self.write(self._names, text_baseline="bottom", text_font_size="12px")
        self.figure.add_tools(HoverTool(renderers=[dots], tooltips="@name: @value", limit=3))
        self.figure.yaxis.visible = False
        self.figure.xaxis.axis_label = "Standard deviations from the mean"

    def show(self, shown: Overview, found: Values) -> None:
        """Draw the selected group's values of the genes that were `found`, at most `N_GENES`."""
        features, labels, values = found
        if shown.group is None or not len(shown.group.members) or not len(features):
            clear(self._dots, self._names)
            self.explain("", instead="There is no group to show.")
            return
        prepared, levels = shown.result.prepared, shown.result.dataset.levels
        inside = np.isin(prepared.objects.indices, shown.group.members)
        # The rest come first, so that the group is drawn over them.
        parts = (np.flatnonzero(~inside), np.flatnonzero(inside))
        objects = np.concatenate([part[:: len(part) * 2 // _MOST_OBJECTS + 1] for part in parts])
        x = z_scores(values)[objects].T
        row, at = np.nonzero(~np.isnan(x))
        member = inside[objects[at]]
        jitter = np.random.default_rng(0).uniform(-0.07, 0.07, len(objects))
        self._dots.data = {
            "x": x[row, at],
            "y": row + np.where(member, 0.08, 0.26) + jitter[at],
            "color": np.where(member, group_color(shown.group), NOISE_COLOR).tolist(),
            "opacity": np.where(member, 0.85, 0.5),
            "name": [prepared.objects.labels[index] for index in objects[at]],
            "value": [
                levels[feature][int(value)] if feature in levels else f"{value:.4g}"
                for feature, value in zip(features[row], values[objects[at], row], strict=True)
            ],
        }
        limit = 1.05 * np.nanmax(np.abs(x)) or 1
        self._names.data = {
            "x": np.full(len(features), -limit),
            "y": np.arange(len(features)) - 0.08,
            "text": [shorten(label, 55) for label in labels],
        }
        set_range(self.figure.x_range, -limit, limit)
        set_range(self.figure.y_range, max(len(features), 8) - 0.5, -0.7)
        self.explain(
            f"The measured values of {shown.group.title} are in colour, and those of the rest grey."
        )
