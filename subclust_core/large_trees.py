"""Ward's tree over more rows than all their pairs would allow."""

import numpy as np
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform
from sklearn.metrics.pairwise import euclidean_distances

from .arrays import Floats, Integers
from .progress import checkpoint

_LARGEST_EXACT = 600
_ROUNDS = 6


def ward_tree(rows: Floats) -> Floats:
    """A linkage matrix. Above 600 rows, the top of the tree is made by halving with 2-means."""
    merges: list[tuple[int, int, float, int]] = []

    # Each level keeps at most nine tenths of the rows, so the recursion is shallow.
    def build(members: Integers) -> tuple[int, float]:
        checkpoint(len(merges) / len(rows))
        if len(members) == 1:
            return int(members[0]), 0.0
        if len(members) > _LARGEST_EXACT:
            first, second = _halves(rows, members)
            (left, low), (right, high) = build(first), build(second)
            gap = np.linalg.norm(rows[first].mean(axis=0) - rows[second].mean(axis=0))
            height = float(gap * np.sqrt(2 * len(first) * len(second) / len(members)))
            merges.append((left, right, max(height, low, high), len(members)))
        else:
            distances = squareform(euclidean_distances(rows[members]), checks=False)
            nodes = [*members, *(len(rows) + len(merges) + np.arange(len(members)))]
            merges.extend(
                (nodes[int(a)], nodes[int(b)], height, size)
                for a, b, height, size in hierarchy.linkage(distances, "ward").tolist()
            )
        return len(rows) + len(merges) - 1, merges[-1][2]

    build(np.arange(len(rows)))
    return np.array(merges, dtype=float).reshape(-1, 4)


def _halves(rows: Floats, members: Integers) -> tuple[Integers, Integers]:
    centred = rows[members] - rows[members].mean(axis=0)
    scores = centred @ centred[np.einsum("ij,ij->i", centred, centred).argmax()]
    for _ in range(_ROUNDS):
        scores = centred @ (np.sign(scores) @ centred)
    order = members[np.argsort(scores, kind="stable")]
    cut = np.clip((scores < 0).sum(), len(order) // 10, len(order) - len(order) // 10)
    return order[:cut], order[cut:]
