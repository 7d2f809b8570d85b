"""The tree of subtypes beside the current clusters: which nodes are open, and where each lies."""

from typing import NamedTuple

import numpy as np

from ..result import Result
from ..subtypes import Node, Tree
from .palette import NOISE_COLOR, cluster_color

_MOST_NODES, _NEARLY_ALL = 99, 0.95


class NodeRow(NamedTuple):
    """A node as it is drawn. `start` and `width` are shares of all the samples."""

    node: Node
    depth: int
    start: float
    width: float
    has_children: bool
    cluster: int | None
    """The cluster that holds nearly all of it, if one does. The node is then closed."""
    is_listed: bool
    """Whether every node above it is open."""

    @property
    def color(self) -> str:
        """Its cluster's colour, or grey if it spans several."""
        return NOISE_COLOR if self.cluster is None else cluster_color(self.cluster)


def exports_tree(result: Result, is_wanted: bool) -> bool:
    """Whether exports hold the tree: if the method made one, or else if the user wants it."""
    return result.prepared.of_samples and (is_wanted or "tree" in result.details)


def node_rows(tree: Tree, result: Result) -> list[NodeRow]:
    """The first nodes of `tree`, each followed by those under it."""
    labels = np.full(result.dataset.values.shape[0], -1)
    labels[result.prepared.objects.indices] = result.labels
    children: dict[Node | None, list[Node]] = {}
    for node in tree.nodes[:_MOST_NODES]:
        children.setdefault(node.parent, []).append(node)
    rows, total = [], len(tree.nodes[0].members)

    def add(node: Node, depth: int, start: float, is_listed: bool) -> None:
        counts = np.bincount(labels[node.members] + 1)
        # A rare type that is a cluster of its own keeps its parents open.
        holds_another = any(
            counts[at + 1] > _NEARLY_ALL * size
            for at, size in enumerate(result.sizes[: len(counts) - 1])
            if at + 1 != counts.argmax()
        )
        is_one = counts.max() >= _NEARLY_ALL * len(node.members) and not holds_another
        cluster = int(counts.argmax()) - 1 if is_one and counts.argmax() else None
        width = len(node.members) / total
        rows.append(NodeRow(node, depth, start, width, node in children, cluster, is_listed))
        for child in children.get(node, ()):
            add(child, depth + 1, start, is_listed and cluster is None)
            start += len(child.members) / total

    add(tree.nodes[0], 0, 0, True)
    return rows
