"""A sketch of many objects: a sample in which rare groups are about as well seen as common ones.

k-means divides the objects' leading principal components into many small cells. A rare group that
stands apart gets a cell of its own, and every cell gives the sketch the same number of objects.
"""

import numpy as np
from scipy import linalg

from ...arrays import Floats, Integers, evenly_spaced
from ...geometry.scatter import scatter_matrix
from ...runtime.cache import reused
from .points import Points
from .starts import k_means

LEAST_OBJECTS = 5000
"""Up to this many objects, none is needed."""
_N_COMPONENTS, _N_CELLS = 36, 30
_ABOVE_NOISE = 1.1
_MOST_FEATURES, _MOST_FITTED = 1000, 50_000


def sketch_rows(points: Points, size: int, seed: int) -> Integers:
    """`size` objects, in their order."""
    random = np.random.RandomState(seed)
    cells = k_means(Points(components_of(points)), min(_N_CELLS, size), random, max_iter=8)[1]
    # In a random order, the nth object of its cell takes its turn after every cell's (n-1)th.
    shuffled = random.permutation(points.n_objects)
    by_cell = shuffled[np.argsort(cells[shuffled], kind="stable")]
    turns = np.arange(len(by_cell)) - np.searchsorted(cells[by_cell], cells[by_cell])
    return np.sort(by_cell[np.argsort(turns, kind="stable")[:size]])


def components_of(points: Points) -> Floats:
    """All the objects on the leading components of their most variable features."""
    return reused((components_of,), lambda: _components(points))


def _components(points: Points) -> Floats:
    columns = np.sort(np.argsort(-points.variances, kind="stable")[:_MOST_FEATURES])
    fitted = evenly_spaced(points.n_objects, _MOST_FITTED)
    centre = points.rows(fitted[:: len(fitted) // 500 + 1]).mean(axis=0)
    unit = np.sqrt(points.variances.max()) or 1

    def read(rows: Integers) -> Floats:
        block = points.rows(rows, columns if len(columns) < points.n_features else slice(None))
        block -= centre[columns]
        return np.divide(block, unit, out=block)

    sizes, axes = linalg.eigh(scatter_matrix(read, fitted), driver="evd")
    count = _N_COMPONENTS
    if len(sizes) > count:  # Components as small as the next are noise, which would divide groups.
        count = max(2, int((sizes > _ABOVE_NOISE * max(sizes[-count - 1], 1e-9 * sizes[-1])).sum()))
    loadings = np.zeros((points.n_features, min(count, len(sizes))))
    loadings[columns] = axes[:, ::-1][:, :count] / unit
    scores = points.times(loadings)
    return scores - scores.mean(axis=0)
