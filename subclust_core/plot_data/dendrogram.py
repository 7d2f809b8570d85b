"""A tree over the objects for any method, laid out for drawing."""

from typing import Any, NamedTuple

import numpy as np

from ..agreement import Classes
from ..arrays import Floats, Integers, random_rows
from ..errors import check_choice
from ..geometry.trees import LINKAGES, Branches, build_tree, lay_out
from ..result import Result
from ..runtime.progress import checkpoint
from ..wording import shorten
from .palette import cluster_colors

# More leaves than this are neither visible nor quick to compute.
MOST_LEAVES = 1500
HEIGHT_TITLE = "Distance"
_MOST_CLASS_ROWS, _MOST_NAMES = 10, 80


class Dendrogram(NamedTuple):
    """A tree drawn from the height `floor`: in high dimensions, all merges lie far above 0."""

    leaves: Integers  # objects, from left to right
    branches: Branches
    heights: Floats  # as `branches.y`, but with the leaves at 0
    clusters: Integers  # the cluster of all the leaves under each branch, or -1
    cut_height: float | None
    floor: float
    span: float  # from the lowest merge to the highest


def tree_rows(result: Result) -> Integers:
    """The objects in the tree: those with distances of the method's own, or up to `MOST_LEAVES`."""
    if "linkage" in result.details:
        return result.fitted_rows
    return random_rows(len(result.labels), MOST_LEAVES, result.settings.seed)


def method_distances(result: Result) -> tuple[Integers, Floats]:
    """Some objects (all, unless there are very many) and the method's distances between them.

    COSA has distances of its own. For the others it is the weighted Euclidean distance under the
    weights of either object's cluster, whichever is larger, as in COSA's eq. 30.
    """
    if (distances := result.fitted_distances) is not None:
        return result.fitted_rows, distances
    objects = tree_rows(result)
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
        return result.fitted_rows, result.details["linkage"]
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


class DendrogramMarks(NamedTuple):
    """All that a dendrogram shows besides its branches. Leaf i stands at x = i."""

    colors: list[str]  # of the branches
    leaves: dict[str, Any]
    """The strip of clusters under the tree, as columns with an entry for each leaf."""
    classes: dict[str, Any]
    """A bar for each leaf of a known class, in that class's row under the strip."""
    titles: dict[str, Any]
    """The `x`, `y` and `text` of the title to the right of each of those rows."""
    names: list[str]
    """The leaves' names, if they are few enough to read."""
    bottom: float
    top: float
    caption: str


def dendrogram_marks(result: Result, tree: Dendrogram, classes: Classes | None) -> DendrogramMarks:
    """Lay out the colours, strips, names and caption of the dendrogram `tree`."""
    labels, count = result.labels[tree.leaves], len(tree.leaves)
    names = [result.prepared.objects.labels[leaf] for leaf in tree.leaves]
    codes, class_titles = _class_rows(classes, tree.leaves)
    titles, known = ["cluster", *class_titles], np.flatnonzero(codes >= 0)
    height = tree.span * (0.075 if len(titles) < 7 else 0.09)
    tops = tree.floor - height * (0.15 + np.arange(len(titles)))
    return DendrogramMarks(
        colors=cluster_colors(tree.clusters).tolist(),
        leaves={
            "x": np.arange(count),
            "top": np.full(count, tops[0]),
            "bottom": np.full(count, tops[0] - 0.85 * height),
            "cluster": labels,
            "color": cluster_colors(labels).tolist(),
            "name": names,
        },
        classes={
            "x": known,
            "top": tops[codes[known] + 1],
            "bottom": tops[codes[known] + 1] - 0.85 * height,
            "name": [names[at] for at in known],
        },
        titles={
            "x": np.full(len(titles), count - 0.5),
            "y": tops - 0.45 * height,
            "text": [shorten(title, 14) for title in titles],
        },
        names=[shorten(name, 24) for name in names] if count <= _MOST_NAMES else [],
        bottom=float(tops[-1] - 1.1 * height),
        top=tree.floor + 1.13 * tree.span,
        caption=describe_distances(result),
    )


def _class_rows(classes: Classes | None, leaves: Integers) -> tuple[Integers, list[str]]:
    """The row under the tree in which each leaf is marked (-1 for none), and the rows' titles."""
    if not classes:
        return np.full(len(leaves), -1), []
    titles = classes.names[:_MOST_CLASS_ROWS]
    if len(classes.names) > _MOST_CLASS_ROWS:
        titles[-1] = "others"
    return np.minimum(classes.codes[leaves], _MOST_CLASS_ROWS - 1), titles


def describe_distances(result: Result) -> str:
    """A caption that says which distances the tree was built from."""
    measure = (
        "weighted Euclidean distance, using whichever of their clusters' weights gives the "
        "larger distance"
    )
    if "linkage" in result.details:
        measure = f"{result.method.name}'s own distance"
    text = (
        f"Similar {result.prepared.objects.noun} join low in the tree. Pairs are compared by "
        f"{measure}."
    )
    n_shown, n_objects = len(tree_rows(result)), len(result.labels)
    return f"{text} The tree shows {n_shown:,} of {n_objects:,}." if n_shown < n_objects else text
