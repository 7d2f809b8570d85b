"""A tree over the objects for any method, laid out for drawing."""

from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import leaves_list

from ..arrays import Floats, Integers
from ..methods.checks import check_choice
from ..progress import checkpoint
from ..result import Result
from ..trees import LINKAGES, build_tree

# More leaves than this are neither visible nor quick to compute.
MOST_LEAVES = 1500


class Dendrogram(NamedTuple):
    """Leaves stand at 0, 1, 2, ... Each branch rises from a node and runs to its parent."""

    leaves: Integers  # objects, from left to right
    x: Floats  # branches x 2: the node's position and its parent's
    y: Floats  # branches x 2: their heights
    clusters: Integers  # the cluster of all the leaves under each branch, or -1
    cut_height: float | None


def own_distances(result: Result) -> tuple[Integers, Floats]:
    """Some objects (all, unless there are very many) and the method's distances between them.

    COSA has distances of its own. For the others it is the weighted Euclidean distance under the
    weights of either object's cluster, whichever is larger, as in COSA's eq. 30.
    """
    n_objects = len(result.labels)
    if result.distances is not None:
        return np.arange(n_objects), result.distances
    random = np.random.default_rng(result.settings.seed)
    objects = np.sort(random.permutation(n_objects)[:MOST_LEAVES])
    values, labels = result.prepared.complete[objects], result.labels[objects]
    values = values - values.mean(axis=0)
    squares = values**2
    squared = np.empty((len(objects), len(objects)))
    for cluster in np.unique(labels):
        checkpoint()
        even = np.full(values.shape[1], 1 / values.shape[1])
        weights = result.weights[cluster] if cluster >= 0 else even
        members, lengths = labels == cluster, squares @ weights
        products = (values[members] * weights) @ values.T
        squared[members] = lengths[members, np.newaxis] + lengths - 2 * products
    np.fill_diagonal(squared, 0)
    return objects, np.sqrt(np.maximum(squared, squared.T).clip(0))


def tree_of(result: Result) -> tuple[Integers, Floats]:
    """The objects in the result's tree, and its linkage matrix."""
    if "linkage" in result.details:
        return np.arange(len(result.labels)), result.details["linkage"]
    objects, distances = own_distances(result)
    return objects, build_tree(
        distances, check_choice("linkage", result.settings.tree_linkage, LINKAGES)
    )


def dendrogram(result: Result) -> Dendrogram:
    """Lay out the result's tree, without recursion."""
    objects, tree = tree_of(result)
    n_leaves = len(objects)
    tree = _leaning(tree, result.prepared.components.positions[objects, 0])
    order, children = leaves_list(tree), tree[:, :2].astype(int)
    positions = np.argsort(order).tolist()
    clusters = result.labels[objects].tolist()
    for left, right in children.tolist():
        positions.append((positions[left] + positions[right]) / 2)
        clusters.append(clusters[left] if clusters[left] == clusters[right] else -1)
    heights = np.concatenate([np.zeros(n_leaves), tree[:, 2]])
    branches = np.column_stack([children.ravel(), np.repeat(np.arange(n_leaves - 1) + n_leaves, 2)])
    return Dendrogram(
        objects[order],
        np.array(positions, dtype=float)[branches],
        heights[branches],
        np.array(clusters)[branches[:, 0]],
        result.details.get("cut_height"),
    )


def _leaning(tree: Floats, scores: Floats) -> Floats:
    """`tree` with the branch of lower mean score on the left."""
    tree = tree.copy()
    totals, sizes = scores.tolist(), [1] * len(scores)
    for merge, (left, right) in enumerate(tree[:, :2].astype(int).tolist()):
        if totals[left] / sizes[left] > totals[right] / sizes[right]:
            tree[merge, :2] = right, left
        totals.append(totals[left] + totals[right])
        sizes.append(sizes[left] + sizes[right])
    return tree
