"""Any group of objects: a cluster, a known class, or the user's own selection."""

from typing import NamedTuple

import numpy as np

from ..arrays import Integers
from ..result import Result
from .agreement import Classes


class Group(NamedTuple):
    """`key` identifies it in a `Focus`: ("cluster", 0), ("class", "AML") or ("selection", "")."""

    key: tuple[str, int | str]
    name: str
    members: Integers

    @property
    def cluster(self) -> int | None:
        """Its label, if it is a cluster."""
        kind, value = self.key
        return int(value) if kind == "cluster" else None


def groups_of(result: Result, classes: Classes | None, selection: tuple[int, ...]) -> list[Group]:
    """The clusters, then the known classes, then the selection."""
    groups = [
        Group(("cluster", label), f"cluster {label}", np.flatnonzero(result.labels == label))
        for label in range(result.n_clusters)
    ]
    if classes:
        groups += [
            Group(("class", name), f"class {name}", np.flatnonzero(classes.codes == code))
            for code, name in enumerate(classes.names)
        ]
    if selection:
        groups.append(Group(("selection", ""), "selection", np.array(selection)))
    return groups
