"""The graph of nearest neighbours by angle, and the components on which they are sought."""

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers, evenly_spaced
from ..runtime.kernels import kernel, run_blocks, single_threaded_blas
from ..runtime.progress import checkpoint
from .components import principal_components
from .k_means import lloyd
from .points import Points
from .sketch import LEAST_WIDE

# Above this many objects, each is compared only with about this many from the nearest regions.
_MOST_COMPARED = 5000
_REGION_SIZE, _BLOCK_ROWS = 250, 20_000
_MOST_BY_DEFAULT = 50

N_COMPONENTS = 30
_SOFTNESS, _ROUNDS = 0.05, 8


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


def neighbour_space(points: Points, n_components: int, design: Floats | None = None) -> Floats:
    """Principal components, whose angles say how alike the objects are: objects x components.

    `design` has a row for each object, and codes the factors that were set aside.
    """
    scores = principal_components(points, n_components).scores
    scores /= np.abs(scores).max() or 1
    if points.n_features < LEAST_WIDE:
        # On few features an angle says little. From a distant origin, angles follow distances.
        scores = np.column_stack([scores, np.full(len(scores), 10 * scores.std() or 1)])
    return scores if design is None or not design.shape[1] else _aligned(scores, design)


@single_threaded_blas()
def _aligned(scores: Floats, design: Floats) -> Floats:
    """Remove the effect of `design` within each of many soft regions, in several rounds.

    Each cell type can respond to a batch in its own way, which one fit to all cells leaves behind.
    This is Harmony's correction (Korsunsky et al. 2019), without its penalty on unmixed regions.
    """
    directions, aligned = unit_rows(scores), scores
    centres = unit_rows(indicators(regions_of(directions)).T @ directions)
    terms = np.column_stack([np.ones(len(design)), design])
    ridge = np.diag([1e-9, *np.ones(design.shape[1])])
    for done in range(_ROUNDS):
        checkpoint(done / _ROUNDS)
        directions = unit_rows(aligned)
        for _ in range(3):
            closeness = directions @ centres.T
            shares = np.exp((closeness - closeness.max(axis=1, keepdims=True)) / _SOFTNESS)
            shares /= shares.sum(axis=1, keepdims=True)
            centres = unit_rows(shares.T @ directions)
        aligned = scores.copy()
        for share in shares.T:
            rows = np.flatnonzero(share > 1e-3)
            weighted = terms[rows] * share[rows, np.newaxis]
            effects = np.linalg.solve(weighted.T @ terms[rows] + ridge, weighted.T @ scores[rows])
            aligned[rows] -= weighted[:, 1:] @ effects[1:]
    return aligned
