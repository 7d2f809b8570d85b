"""Lay out dendrograms for drawing, without recursion."""

from typing import NamedTuple

import numpy as np
import scipy

from ..arrays import Floats, Integers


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
