"""Draw a sketch: a subsample in which rare groups are about as well covered as common ones.

k-means divides the objects' leading principal components into many small cells. A rare group that
stands apart gets a cell of its own, and every cell gives the sketch the same number of objects.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg

from ..arrays import Floats, Integers, evenly_spaced
from ..runtime.cache import reused
from .components import scatter_matrix
from .k_means import k_means
from .points import Points

LEAST_WIDE = 100
"""The fewest features for data to count as wide.

With fewer, neither an object's mean nor the angle between two objects says much.
"""
_N_COMPONENTS, _N_CELLS = 36, 30
_ABOVE_NOISE = 1.1
_MOST_FOR_DEPTH, _LEAST_CORRELATION = 10_000, 0.6
_MOST_FEATURES, _MOST_FITTED = 1000, 50_000


def sketch_rows(points: Points, size: int, seed: Any) -> Integers:
    """The row numbers of a sketch of `size` objects, in ascending order."""
    random = np.random.RandomState(seed)
    cells = _cells(components_of(points), min(_N_CELLS, size), seed)
    # In a random order, the nth object of its cell takes its turn after every cell's (n-1)th.
    shuffled = random.permutation(points.n_objects)
    by_cell = shuffled[np.argsort(cells[shuffled], kind="stable")]
    turns = np.arange(len(by_cell)) - np.searchsorted(cells[by_cell], cells[by_cell])
    return np.sort(by_cell[np.argsort(turns, kind="stable")[:size]])


def components_of(points: Points) -> Floats:
    """Project all objects on the leading principal components of the most variable features.

    The direction of sequencing depth is left out: see `_without_depth`.
    """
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
    scores -= scores.mean(axis=0)
    if points.n_features < LEAST_WIDE:
        return scores
    means = points.times(np.full((points.n_features, 1), 1 / points.n_features))[:, 0]
    return _without_depth(scores, means)


def _without_depth(scores: Floats, means: Floats) -> Floats:
    """Project out the direction along which similar objects vary with their overall `means`.

    In single cells that is the sequencing depth, which would divide the commonest type before it
    parted the rare ones. It is kept if it has a gap, and so tells groups apart. Regressing on the
    means would not do: it would also remove what sets apart types that differ in depth.
    """
    some = evenly_spaced(len(scores), _MOST_FOR_DEPTH)
    within = _within_cells(np.column_stack([scores[some], means[some]]), scores[some])
    direction, of_means = within[:, -1] @ within[:, :-1], within[:, -1]
    direction /= np.linalg.norm(direction) or 1
    along = within[:, :-1] @ direction
    if along @ of_means <= _LEAST_CORRELATION * np.linalg.norm(along) * np.linalg.norm(of_means):
        return scores
    rest = scores @ linalg.null_space(direction[np.newaxis])
    if not rest.shape[1] or _has_gap(_within_cells(scores[some] @ direction, rest[some])):
        return scores
    return rest @ np.linalg.eigh(rest.T @ rest)[1][:, ::-1]


def _cells(scores: Floats, count: int, seed: int) -> Integers:
    return k_means(
        Points(scores), min(count, len(scores)), np.random.RandomState(seed), max_iter=8
    )[1]


def _within_cells(values: Floats, scores: Floats) -> Floats:
    """Centre `values` within k-means cells of `scores`, that is, among similar objects."""
    table = pd.DataFrame(values)
    means = table.groupby(_cells(scores, _N_CELLS, 0)).transform("mean")
    return (table - means).to_numpy().reshape(values.shape)


def _has_gap(values: Floats) -> bool:
    """Whether the histogram of `values` has a valley clearly under half as high as both sides."""
    low, high = np.quantile(values, [0.0005, 0.9995])
    counts = np.histogram(values, 24, (low, high))[0]
    sides = np.minimum(np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1])
    return bool((counts < sides / 2 - np.sqrt(sides)).any())
