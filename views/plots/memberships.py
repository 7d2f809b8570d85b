"""FPC's memberships, as a stacked bar for each object."""

import numpy as np
from bokeh.models import HoverTool

from subclust_core import Result
from subclust_core.plot_data.palette import cluster_colors

from .card import Card, set_range, source

_MOST_OBJECTS = 1000


class MembershipPlot(Card):
    """A stacked bar per object, sorted by cluster and then from most to least certain."""

    def __init__(self) -> None:
        super().__init__("Memberships")
        self._bars = source(
            "memberships", "x", "bottom", "top", "color", "name", "cluster", "share"
        )
        self.figure.vbar("x", 1, "top", "bottom", source=self._bars, color="color", line_width=0.3)
        self.figure.add_tools(HoverTool(tooltips="@name: @share{0%} in cluster @cluster", limit=3))
        self.figure.xaxis.visible = False
        self.figure.yaxis.axis_label = "Membership"

    def applies_to(self, result: Result) -> bool:
        """Whether `result` has memberships."""
        return result.memberships is not None

    def show(self, result: Result) -> None:
        """Draw the memberships of `result`."""
        assert result.memberships is not None
        order = np.lexsort((-result.memberships.max(axis=1), result.labels))
        order = order[:: len(order) // _MOST_OBJECTS + 1]
        shares = result.memberships[order]
        at, cluster = np.nonzero(shares > 0.002)
        tops = shares.cumsum(axis=1)[at, cluster]
        self._bars.data = {
            "x": at,
            "bottom": tops - shares[at, cluster],
            "top": tops,
            "color": cluster_colors(cluster).tolist(),
            "name": [result.prepared.objects.labels[index] for index in order[at]],
            "cluster": cluster,
            "share": shares[at, cluster],
        }
        set_range(self.figure.x_range, -0.5, len(order) - 0.5)
        self.explain(
            f"Each bar is one of the {result.prepared.objects.noun}, divided by how strongly it "
            "belongs to each cluster. A bar of several colours has no clear cluster."
        )
