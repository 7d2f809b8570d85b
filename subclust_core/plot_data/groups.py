"""Any group of objects: a cluster, a known class, or one of the user's own."""

from typing import NamedTuple

import numpy as np

from ..arrays import Integers
from ..metadata.classes import Classes
from ..result import Result
from .palette import GROUP_COLOR, cluster_color
from .view_state import SELECTION, GroupKey, ViewState


class Group(NamedTuple):
    """A group of objects. `key` names it in a `ViewState`; `members` are rows of the result."""

    key: GroupKey
    name: str
    members: Integers

    @property
    def cluster(self) -> int | None:
        """The group's cluster label, or None if it is not a cluster."""
        kind, value = self.key
        return int(value) if kind == "cluster" else None

    @property
    def color(self) -> str:
        """A cluster's own colour, or one that no cluster has."""
        return GROUP_COLOR if self.cluster is None else cluster_color(self.cluster)

    @property
    def reference(self) -> int | Integers:
        """The `group` argument to pass to `gene_table` and `enrich`."""
        return self.members if self.cluster is None else self.cluster


def groups_of(result: Result, classes: Classes | None, view: ViewState) -> list[Group]:
    """The clusters, the known classes, the kept groups and the selection."""
    groups = [
        Group(
            ("cluster", label), result.cluster_name(label), np.flatnonzero(result.labels == label)
        )
        for label in range(result.n_clusters)
    ]
    if classes:
        groups += [
            Group(("class", name), f"class {name}", np.flatnonzero(classes.codes == code))
            for code, name in enumerate(classes.names)
        ]
    kept: list[tuple[GroupKey, str, tuple[int, ...]]] = [
        (("kept", name), f"“{name}”", members)
        for name, of, members in view.kept
        if of == result.settings.preparation.cluster
    ]
    for key, name, members in [*kept, (SELECTION, "selection", view.selection)]:
        if len(rows := np.flatnonzero(np.isin(result.prepared.objects.indices, members))):
            groups.append(Group(key, name, rows))
    return groups
