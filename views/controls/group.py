"""Choosing the group whose features are shown."""

from subclust_core.interpretation.groups import Group
from subclust_core.interpretation.overview import Overview
from subclust_core.palette import GROUP_COLOR, cluster_color

from ..store import Store
from .inputs import Choice


class GroupChoice(Choice):
    """The clusters, the known classes and the selection."""

    def __init__(self, store: Store) -> None:
        super().__init__("Group", lambda key: store.look_at(group=key), width=190)

    def follow(self, shown: Overview) -> None:
        """List the groups of `shown`."""
        options = {f"{group.name} ({len(group.members):,})": group.key for group in shown.groups}
        self.show(shown.group and shown.group.key, options)


def group_color(group: Group) -> str:
    """A cluster's own colour, or one that no cluster has."""
    return GROUP_COLOR if group.cluster is None else cluster_color(group.cluster)
