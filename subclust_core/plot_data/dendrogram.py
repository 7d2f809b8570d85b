"""A tree over the objects for any method, laid out for drawing."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..biology.classes import Classes
from ..errors import check_choice
from ..geometry.tree_layout import Branches, lay_out
from ..geometry.trees import LINKAGES, build_tree
from ..result import Result
from ..runtime.progress import checkpoint

# More leaves than this are neither visible nor quick to compute.
MOST_LEAVES = 1500
_MOST_CLASS_ROWS = 10


class Dendrogram(NamedTuple):
    """A tree drawn from the height `floor`: in high dimensions, all merges lie far above 0."""

    leaves: Integers  # objects, from left to right
    branches: Branches
    heights: Floats  # as `branches.y`, but with the leaves at 0
    clusters: Integers  # the cluster of all the leaves under each branch, or -1
    cut_height: float | None
    floor: float
    span: float  # from the lowest merge to the highest


def method_distances(result: Result) -> tuple[Integers, Floats]:
    """Some objects (all, unless there are very many) and the method's distances between them.

    COSA has distances of its own. For the others it is the weighted Euclidean distance under the
    weights of either object's cluster, whichever is larger, as in COSA's eq. 30.
    """
    n_objects = len(result.labels)
    if result.distances is not None:
        return np.arange(n_objects), result.distances
    if "sketch_distances" in result.details:
        return result.details["sketch"], result.details["sketch_distances"]
    random = np.random.default_rng(result.settings.seed)
    objects = np.sort(random.permutation(n_objects)[:MOST_LEAVES])
    values, labels = result.prepared.complete[objects], result.labels[objects]
    features = np.ascontiguousarray((values - values.mean(axis=0)).T)
    squared = np.empty((len(objects), len(objects)))
    for cluster in np.unique(labels):
        checkpoint()
        even = np.full(values.shape[1], 1 / values.shape[1])
        weights = result.weights[cluster] if cluster >= 0 else even
        used, members = np.flatnonzero(weights), labels == cluster  # A signature uses few.
        scaled = features[used] * np.sqrt(weights[used])[:, np.newaxis]
        lengths, products = np.einsum("ij,ij->j", scaled, scaled), scaled[:, members].T @ scaled
        squared[members] = lengths[members, np.newaxis] + lengths - 2 * products
    np.fill_diagonal(squared, 0)
    return objects, np.sqrt(np.maximum(squared, squared.T).clip(0))


def tree_of(result: Result) -> tuple[Integers, Floats]:
    """The objects in the result's tree, and its linkage matrix."""
    if "linkage" in result.details:
        return method_distances(result)[0], result.details["linkage"]
    objects, distances = method_distances(result)
    return objects, build_tree(
        distances, check_choice("linkage", result.settings.tree_linkage, LINKAGES)
    )


def dendrogram(result: Result) -> Dendrogram:
    """Lay out the result's tree."""
    objects, tree = tree_of(result)
    order, branches = lay_out(tree, result.prepared.components.positions[objects, 0])
    labels = result.labels[objects[order]]
    runs = np.cumsum(np.diff(labels, prepend=labels[0]) != 0)
    first, last = branches.spans[:, 0], branches.spans[:, 1] - 1
    lowest, highest = float(tree[:, 2].min()), float(tree[:, 2].max())
    span = highest - lowest or highest or 1
    floor = max(0, lowest - 0.08 * span)
    return Dendrogram(
        objects[order],
        branches._replace(y=np.maximum(branches.y, floor)),
        branches.y,
        np.where(runs[first] == runs[last], labels[first], -1),
        result.details.get("cut_height"),
        floor,
        span,
    )


def class_rows(classes: Classes | None, leaves: Integers) -> tuple[Integers, list[str]]:
    """The row under the tree in which each leaf is marked (-1 for none), and the rows' titles."""
    if not classes:
        return np.full(len(leaves), -1), []
    titles = classes.names[:_MOST_CLASS_ROWS]
    if len(classes.names) > _MOST_CLASS_ROWS:
        titles[-1] = "others"
    return np.minimum(classes.codes[leaves], _MOST_CLASS_ROWS - 1), titles


def describe_distances(result: Result) -> str:
    """A caption that says which distances the tree was built from."""
    if result.distances is not None:
        return "COSA's distances."
    if "sketch_distances" in result.details:
        return f"COSA's distances, in its sketch of {len(result.details['sketch']):,}."
    sampled = f" A random {MOST_LEAVES:,} of {len(result.labels):,}."
    return (
        "Euclidean distance under each object's cluster weights (the larger of a pair's two)."
        + (sampled if len(result.labels) > MOST_LEAVES else "")
    )
