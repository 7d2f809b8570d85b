"""Each object's nearest neighbours by angle, and the graph of the neighbours that they share."""

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers, evenly_spaced
from ..runtime.compiling import kernel
from ..runtime.threads import run_blocks, single_threaded_blas
from .k_means import lloyd
from .points import Points

# Above so many objects, each is compared only with about so many from the regions nearest its own.
_MOST_COMPARED = 5000
_REGION_SIZE, _BLOCK_ROWS = 250, 20_000
_MOST_BY_DEFAULT = 50


def unit_rows(values: Floats) -> Floats:
    """Each row scaled to length 1, in single precision."""
    lengths = np.linalg.norm(values, axis=1, keepdims=True)
    return np.ascontiguousarray(values / np.where(lengths > 0, lengths, 1), np.float32)


def nearest_neighbours(coordinates: Floats, count: int) -> Integers:
    """Each object's `count` nearest by cosine, the nearest first: objects x count.

    An object is its own neighbour. The search is exact up to 5,000 objects.
    """
    directions = unit_rows(coordinates)
    found = np.empty((len(directions), min(count, len(directions))), np.intp)
    with single_threaded_blas():
        regions = regions_of(directions, len(directions) // _REGION_SIZE + 1)
        members = np.split(np.argsort(regions, kind="stable"), np.cumsum(np.bincount(regions))[:-1])
        centres = unit_rows(np.array([directions[rows].sum(axis=0) for rows in members]))
        sizes = np.bincount(regions)

        def search(start: int, stop: int) -> None:
            for rows in members[start:stop]:
                closeness = (directions[rows] @ centres.T).max(axis=0)
                order = np.argsort(-closeness, kind="stable")
                n_regions = np.searchsorted(np.cumsum(sizes[order]), _MOST_COMPARED) + 1
                others = np.sort(np.concatenate([members[at] for at in order[:n_regions]]))
                for part in np.array_split(rows, len(rows) // _REGION_SIZE + 1):
                    best = np.empty((len(part), found.shape[1]), np.intp)
                    _largest(directions[part] @ directions[others].T, best)
                    found[part] = others[best]

        run_blocks(search, len(members), cost=10 * _REGION_SIZE * _MOST_COMPARED)
    return found


def regions_of(directions: Floats, count: int | None = None) -> Integers:
    """Labels from 0 for up to `count` compact regions of unit vectors, by a few steps of k-means.

    By default that is the square root of the number of rows, up to `_MOST_BY_DEFAULT`.
    """
    count = count or min(_MOST_BY_DEFAULT, int(len(directions) ** 0.5))
    # Sorting makes the regions independent of the order of the rows.
    some = directions[np.argsort(directions[:, -1])[evenly_spaced(len(directions), 40 * count)]]
    starts = some[evenly_spaced(len(some), count)].astype(float)
    centres = unit_rows(lloyd(Points(some), starts, max_iter=5)[0])
    blocks = np.array_split(directions, len(directions) // _BLOCK_ROWS + 1)
    nearest = np.concatenate([(block @ centres.T).argmax(axis=1) for block in blocks])
    return np.unique(nearest, return_inverse=True)[1]


def indicators(labels: Integers) -> sparse.csr_array:
    """Objects x labels, with a 1 for each object's label."""
    return sparse.csr_array((np.ones(len(labels)), labels, np.arange(len(labels) + 1)))


@kernel
def _largest(similarities: Floats, best: Integers) -> None:
    """Fill each row of `best` with the columns of that row's largest `similarities`, in order."""
    count = best.shape[1]
    values = np.empty(count, np.float32)
    for row in range(len(best)):
        values[:] = -9
        for column in range(similarities.shape[1]):
            value, at = similarities[row, column], count - 1
            if value > values[at]:
                while at and value > values[at - 1]:
                    values[at], best[row, at] = values[at - 1], best[row, at - 1]
                    at -= 1
                values[at], best[row, at] = value, column


def shared_neighbour_graph(neighbours: Integers) -> sparse.csr_array:
    """Join each object to its `neighbours`, by the Jaccard index of the two neighbourhoods."""
    n_objects, count = neighbours.shape
    shared = np.zeros(neighbours.shape)
    run_blocks(_count_shared, n_objects, neighbours, shared, cost=4 * count**2)
    shared[neighbours == np.arange(n_objects)[:, np.newaxis]] = 0
    overlaps, starts = shared / (2 * count - shared), np.arange(n_objects + 1) * count
    edges = sparse.csr_array((overlaps.ravel(), neighbours.flatten(), starts), (n_objects,) * 2)
    return edges.maximum(edges.T).tocsr().sorted_indices()


@kernel
def _count_shared(start: int, stop: int, neighbours: Integers, shared: Floats) -> None:
    """Fill rows of `shared` with how many neighbours an object shares with each of its own."""
    last_chosen_by = np.full(len(neighbours), -1)
    for row in range(start, stop):
        for other in neighbours[row]:
            last_chosen_by[other] = row
        for at, other in enumerate(neighbours[row]):
            for third in neighbours[other]:
                shared[row, at] += last_chosen_by[third] == row
