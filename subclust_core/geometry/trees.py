"""Hierarchical trees, as SciPy linkage matrices or `SplitTree`: building, cutting and layout.

A cut at some height leaves subtrees. Those of at least a minimum size are the groups, and all
other objects are background (label -1). Without the minimum, cutting an average-linkage tree
into k pieces mostly peels off single outliers. Cutting does not recurse, so depth is no limit.

`ward_tree` builds a Ward tree from coordinates, approximately if there are many rows.
"""

from typing import NamedTuple

import numpy as np
import scipy

from .. import scikit_learn
from ..arrays import Floats, Integers
from ..runtime.progress import checkpoint

LINKAGES = ("average", "complete", "ward", "single")
_LARGEST_EXACT = 600
_BISECTION_ROUNDS = 6


def build_tree(distances: Floats, linkage: str) -> Floats:
    """The linkage matrix of square `distances`."""
    return scipy.cluster.hierarchy.linkage(
        scipy.spatial.distance.squareform(distances, checks=False), linkage
    )


def cut(tree: Floats, n_merges: int, min_size: int) -> Integers:
    """Labels once the first `n_merges` merges are made, numbered in order of first appearance."""
    n_objects = len(tree) + 1
    top = np.arange(2 * n_objects - 1)
    for merge in reversed(range(n_merges)):
        top[tree[merge, :2].astype(int)] = top[n_objects + merge]
    _, first, branch, sizes = np.unique(
        top[:n_objects], return_index=True, return_inverse=True, return_counts=True
    )
    groups = [index for index in np.argsort(first) if sizes[index] >= min_size]
    numbers = np.full(len(sizes), -1)
    numbers[groups] = np.arange(len(groups))
    return numbers[branch]


def merges_below(tree: Floats, height: float) -> int:
    """How many merges lie at or below `height`."""
    return int(np.searchsorted(tree[:, 2], height, side="right"))


def height_after(tree: Floats, n_merges: int) -> float:
    """A height midway between the last merge made and the next."""
    heights = np.concatenate([[0], tree[:, 2], tree[-1:, 2]])
    return float(heights[n_merges : n_merges + 2].mean())


def merges_for_count(tree: Floats, n_groups: int, min_size: int) -> tuple[int, int]:
    """The highest cut that leaves `n_groups` groups, and the largest minimum size allowing it."""
    sizes = _sizes(tree)
    for size in range(min_size, 1, -1):
        cuts = np.flatnonzero(_totals(tree, sizes >= size) == n_groups)
        if len(cuts):
            return int(cuts[-1]), size
    return len(tree) + 1 - n_groups, 1


def clearest_merges(tree: Floats, min_size: int, least_gap: float) -> int:
    """The cut at which the most objects lie in the tightest groups; 0 if no group is tight.

    A group is tight when it forms lower than the branch it joins by the share `least_gap`.
    """
    n_objects = len(tree) + 1
    sizes = _sizes(tree)
    heights = np.concatenate([np.zeros(n_objects), tree[:, 2]])
    parents = np.full(len(sizes), len(sizes) - 1)
    parents[tree[:, :2].astype(int)] = np.arange(n_objects, len(sizes))[:, np.newaxis]
    joined = parents.copy()
    # Outliers that join one at a time can hide every gap. Then measure the gap to where the
    # branch has grown by a quarter.
    for growth in (1, 1.25):
        while (short := sizes[joined] < np.minimum(growth * sizes, n_objects)).any():
            joined[short] = parents[joined[short]]
        above = heights[joined]
        gaps = np.divide(above - heights, above, out=np.zeros_like(above), where=above > 0)
        # Tightness is a contrast with other objects, so there must be enough of those too.
        gaps[sizes > n_objects - min_size] = 0
        scores = _totals(tree, np.where(sizes >= min_size, sizes * (gaps - least_gap), 0))
        if scores.max() > 1e-9:
            return int(np.flatnonzero(scores >= scores.max() - 1e-9)[-1])
    return 0


def _sizes(tree: Floats) -> Floats:
    return np.concatenate([np.ones(len(tree) + 1), tree[:, 3]])


def _totals(tree: Floats, node_values: np.ndarray) -> Floats:
    """The sum of `node_values` over the subtrees left after 0, 1, 2, ... merges."""
    values = node_values.astype(float)
    n_objects = len(tree) + 1
    changes = values[n_objects:] - values[tree[:, :2].astype(int)].sum(axis=1)
    return np.cumsum(np.concatenate([[values[:n_objects].sum()], changes]))


def ward_tree(rows: Floats) -> Floats:
    """Ward linkage of `rows`. Above 600 rows, the top splits come from bisecting 2-means."""
    merges: list[tuple[int, int, float, int]] = []

    # Each level keeps at most nine tenths of the rows, so the recursion is shallow.
    def build(members: Integers) -> tuple[int, float]:
        checkpoint(len(merges) / len(rows))
        if len(members) == 1:
            return int(members[0]), 0.0
        if len(members) > _LARGEST_EXACT:
            first, second = _bisect(rows, members)
            (left, low), (right, high) = build(first), build(second)
            gap = np.linalg.norm(rows[first].mean(axis=0) - rows[second].mean(axis=0))
            height = float(gap * np.sqrt(2 * len(first) * len(second) / len(members)))
            merges.append((left, right, max(height, low, high), len(members)))
        else:
            distances = scipy.spatial.distance.squareform(
                scikit_learn.metrics.pairwise.euclidean_distances(rows[members]), checks=False
            )
            nodes = [*members, *(len(rows) + len(merges) + np.arange(len(members)))]
            merges.extend(
                (nodes[int(a)], nodes[int(b)], height, size)
                for a, b, height, size in scipy.cluster.hierarchy.linkage(
                    distances, "ward"
                ).tolist()
            )
        return len(rows) + len(merges) - 1, merges[-1][2]

    build(np.arange(len(rows)))
    return np.array(merges, dtype=float).reshape(-1, 4)


def _bisect(rows: Floats, members: Integers) -> tuple[Integers, Integers]:
    centred = rows[members] - rows[members].mean(axis=0)
    scores = centred @ centred[np.einsum("ij,ij->i", centred, centred).argmax()]
    for _ in range(_BISECTION_ROUNDS):
        scores = centred @ (np.sign(scores) @ centred)
    order = members[np.argsort(scores, kind="stable")]
    cut = np.clip((scores < 0).sum(), len(order) // 10, len(order) - len(order) // 10)
    return order[:cut], order[cut:]


class Branches(NamedTuple):
    """A dendrogram's branches, each from a node to its parent. Leaves are at x = 0, 1, 2, ..."""

    x: Floats  # branches x 2: the node's position and its parent's
    y: Floats  # branches x 2: their heights
    spans: Integers  # branches x 2: the first place under the node, and one past the last

    def nearest(self, x: float, y: float, x_unit: float, y_unit: float) -> slice:
        """Leaf positions under the branch nearest a point; the units make the axes comparable."""
        vertical = np.hypot((x - self.x[:, 0]) / x_unit, (y - np.clip(y, *self.y.T)) / y_unit)
        along = np.clip(x, self.x.min(axis=1), self.x.max(axis=1))
        bar = np.hypot((x - along) / x_unit, (y - self.y[:, 1]) / y_unit)
        if vertical.min() <= bar.min():
            return slice(*self.spans[vertical.argmin()])
        # A bar joins two siblings, which are stored side by side.
        siblings = self.spans.reshape(-1, 4)[bar.argmin() // 2]
        return slice(siblings.min(), siblings.max())


def lay_out(tree: Floats, scores: Floats) -> tuple[Integers, Branches]:
    """The leaves of a linkage matrix in order, with the branch of lower mean score on the left."""
    n_leaves = len(scores)
    tree = _children_by_score(tree, scores)
    order = scipy.cluster.hierarchy.leaves_list(tree) if n_leaves > 1 else np.arange(n_leaves)
    children = tree[:, :2].astype(int)
    positions = np.argsort(order).tolist()
    spans = [(place, place + 1) for place in positions]
    for left, right in children.tolist():
        positions.append((positions[left] + positions[right]) / 2)
        spans.append((spans[left][0], spans[right][1]))
    heights = np.concatenate([np.zeros(n_leaves), tree[:, 2]])
    ends = np.column_stack([children.ravel(), np.repeat(np.arange(n_leaves - 1) + n_leaves, 2)])
    x = np.array(positions, dtype=float)[ends]
    return order, Branches(x, heights[ends], np.array(spans)[ends[:, 0]])


def _children_by_score(tree: Floats, scores: Floats) -> Floats:
    tree = tree.copy()
    totals, sizes = scores.tolist(), [1] * len(scores)
    for merge, (left, right) in enumerate(tree[:, :2].astype(int).tolist()):
        if totals[left] / sizes[left] > totals[right] / sizes[right]:
            tree[merge, :2] = right, left
        totals.append(totals[left] + totals[right])
        sizes.append(sizes[left] + sizes[right])
    return tree


class SplitTree(NamedTuple):
    """Node 0 holds every object. Split i divides the node `divided[i]` into 2i + 1 and 2i + 2."""

    divided: Integers
    leaves: Integers  # the smallest node that holds each object
    p_values: Floats  # of each split, for a valley between its sides; not corrected for the others

    @property
    def n_nodes(self) -> int:
        """How many nodes there are, the root included."""
        return 2 * len(self.divided) + 1

    def labels_after(self, n_splits: int) -> Integers:
        """Labels from 0 for the groups that the first `n_splits` splits make."""
        groups = np.arange(self.n_nodes)
        for node in range(2 * n_splits + 1, self.n_nodes):
            groups[node] = groups[self.divided[(node - 1) // 2]]
        return np.unique(groups[self.leaves], return_inverse=True)[1]

    def members(self) -> list[Integers]:
        """The objects of each node, in ascending order."""
        found: list[Integers] = [
            np.flatnonzero(self.leaves == node) for node in range(self.n_nodes)
        ]
        for split in reversed(range(len(self.divided))):
            found[self.divided[split]] = np.union1d(found[2 * split + 1], found[2 * split + 2])
        return found
