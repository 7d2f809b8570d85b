"""Small communities of a neighbour graph, and the tree that joins them."""

import heapq
from typing import NamedTuple

import graspologic_native
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse import csgraph

from ...arrays import Floats, Integers
from ...geometry.neighbours import indicators, unit_rows
from ...geometry.trees import SplitTree
from ...geometry.valleys import LEAST_GROUP, LEAST_STATED_P, places_on_components, valley_p
from ...runtime.jobs import run_each
from ...runtime.kernels import single_threaded_blas
from ...runtime.progress import checkpoint

_RESOLUTIONS, _LEAST_LEAVES = (3, 6, 12, 24, 48), 24
# Communities with no edge between them are joined by the angle between their centres.
_FAINT_LINK = 1e-3
# Modularity cuts up one large cell type sooner than it parts two small ones. So the resolution that
# a split needs is in proportion to its group's size, and is modularity's own at this share of the
# objects. A split across a clear gap never needs more than modularity's own.
_USUAL_SHARE = 0.25
# Without this floor on that factor, every small group of a large atlas would fall into its leaves.
_LEAST_COST = 0.25


class _Join(NamedTuple):
    """Two communities or earlier joins, and the resolution at which modularity parts them."""

    parts: tuple[int, int]
    resolution: float


def small_communities(graph: sparse.csr_array, seed: int) -> Integers:
    """Labels from 0: Leiden's communities (Traag et al. 2019), at a resolution that gives many."""
    arrays = graph.indptr.astype(np.int64), graph.indices.astype(np.int32), graph.data
    n_objects = graph.shape[0]
    if not graph.nnz:
        return np.zeros(n_objects, np.intp)
    for resolution in _RESOLUTIONS:
        checkpoint()
        _, found = graspologic_native.leiden_csr(
            *arrays, n_objects, resolution=resolution, iterations=2, seed=seed + 1
        )
        labels = pd.factorize(np.array([found.get(at, -1) for at in range(n_objects)]))[0]
        if labels.max() + 1 >= min(_LEAST_LEAVES, n_objects / (4 * LEAST_GROUP)):
            break
    is_large = np.bincount(labels) >= LEAST_GROUP
    links = (indicators(labels).T @ graph @ indicators(labels)).toarray()
    to_large = np.where(is_large, links, 0)
    hosts = np.where(is_large, np.arange(len(links)), to_large.argmax(axis=1))
    # Identical objects give a part of the graph with no large community. It stays whole.
    parts = len(links) + csgraph.connected_components(sparse.csr_array(links), directed=False)[1]
    hosts = np.where(is_large | to_large.any(axis=1), hosts, parts)
    return np.unique(hosts[labels], return_inverse=True)[1]


def community_tree(
    graph: sparse.csr_array, communities: Integers, coordinates: Floats
) -> tuple[SplitTree, Floats]:
    """The tree over `communities`, and the resolution from which each split is made, ascending."""
    joins, count = _joins(graph, communities, coordinates), communities.max() + 1
    members, sides = [np.flatnonzero(communities == label) for label in range(count)], []
    for (first, second), _ in joins:
        sides.append((members[first], members[second]))
        members.append(np.concatenate(sides[-1]))
    with single_threaded_blas():
        p_values = np.array(run_each(_valley_p, coordinates, sides))
    costs = np.array([len(rows) for rows in members[count:]]) / (_USUAL_SHARE * len(communities))
    costs = np.where(p_values <= LEAST_STATED_P, np.minimum(costs, 1), costs)
    needed = np.maximum(costs, _LEAST_COST) * [join.resolution for join in joins]

    divided: list[int] = []
    made, leaves = [], np.zeros(count, np.intp)
    waiting = [(needed[-1], 0, len(joins) - 1)] if joins else []
    while waiting:
        _, node, join = heapq.heappop(waiting)
        for child, part in enumerate(joins[join].parts, 2 * len(divided) + 1):
            if part < count:
                leaves[part] = child
            else:
                heapq.heappush(waiting, (needed[part - count], child, part - count))
        divided.append(node)
        made.append(join)
    tree = SplitTree(np.array(divided, np.intp), leaves[communities], p_values[made])
    return tree, np.maximum.accumulate(needed[made])


def _valley_p(coordinates: Floats, sides: tuple[Integers, Integers]) -> float:
    places = places_on_components(coordinates[np.concatenate(sides)], len(sides[0]))
    return valley_p(places, len(sides[0]))


def _joins(graph: sparse.csr_array, communities: Integers, coordinates: Floats) -> list[_Join]:
    """Join the best linked two again and again, as in Paris (Bonald et al. 2018).

    Linkage is the weight of their edges over what chance would give, which is the resolution at
    which modularity would part them. Join i is numbered after the communities.
    """
    members = indicators(communities)
    links, sums = (members.T @ graph @ members).toarray(), members.T @ coordinates
    degrees, count, angles = links.sum(axis=1), len(links), unit_rows(sums)
    chance = np.outer(degrees, degrees) / (degrees.sum() or 1)
    links += _FAINT_LINK * chance * (1 + angles @ angles.T)
    numbers, joins = np.arange(count), []
    for number in range(count, 2 * count - 1):
        linkage = links * degrees.sum() / np.maximum(np.outer(degrees, degrees), 1e-300)
        linkage[numbers < 0] = linkage[:, numbers < 0] = -np.inf
        np.fill_diagonal(linkage, -np.inf)
        kept, gone = np.unravel_index(linkage.argmax(), linkage.shape)
        joins.append(_Join((int(numbers[kept]), int(numbers[gone])), linkage[kept, gone]))
        for totals in (links, links.T, degrees):
            totals[kept] += totals[gone]
            totals[gone] = 0
        numbers[kept], numbers[gone] = number, -1
    return joins
