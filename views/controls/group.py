"""Drop-down lists for the group whose features are shown, and for how they are ranked."""

from functools import partial

from subclust_core.biology.scores import RANKINGS
from subclust_core.plot_data.overview import Overview

from ..components.widgets import Choice
from ..state.selection import select_group
from ..state.store import Store


class GroupChoice(Choice):
    """A drop-down list of the clusters, known classes, kept groups and the selection."""

    def __init__(self, store: Store) -> None:
        super().__init__("Group", partial(select_group, store), width=190)

    def follow(self, shown: Overview) -> None:
        """List the groups of `shown`."""
        options = {f"{group.title} ({len(group.members):,})": group.key for group in shown.groups}
        self.show(shown.group and shown.group.key, options)


class RankingChoice(Choice):
    """A drop-down list of marker gene rankings, for the gene table and the expression heatmap."""

    def __init__(self, store: Store) -> None:
        super().__init__("Rank by", lambda by: store.set_view(marker_ranking=by), width=150)

    def follow(self, shown: Overview) -> None:
        """Show the ranking of `shown`."""
        titles = ("Up-regulated", "Down-regulated", "Weight", "Importance")
        self.show(shown.view.marker_ranking, dict(zip(titles, RANKINGS, strict=True)))
