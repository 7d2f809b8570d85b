"""Two-dimensional maps: PCA, MDS, t-SNE, UMAP and the neighbour map, and picking their points."""

import threading
import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from .. import scikit_learn
from ..arrays import Booleans, Floats, Integers, random_rows
from ..errors import RefusalError
from ..runtime.importing import import_extra
from ..runtime.kernels import kernel, run_in_cancellable_thread
from ..runtime.progress import checkpoint, checkpoints_in, stage
from .components import principal_components, scores_from_products
from .neighbours import nearest_neighbours, unit_rows
from .points import Points

EMBEDDINGS = {"tsne": "t-SNE", "umap": "UMAP"}

_COMPONENTS = 30
_LEAST_OBJECTS = 5
_UMAP_STAGE = "Computing UMAP, which takes a minute or two the first time"
# A few seconds of work.
_MOST_LANDMARKS = 2000
# UMAP has parallel kernels, which abort the process if two threads enter them
# (see `runtime.kernels`).
_UMAP_LOCK = threading.Lock()

_N_NEIGHBOURS, _N_REPELLED = 15, 3
_LEAST_EPOCHS, _MOST_EPOCHS, _MOST_STEPS = 40, 250, 3_000_000

_CELLS = 80


class Projection(NamedTuple):
    """Positions, objects x 2, and the title of each axis."""

    positions: Floats
    titles: tuple[str, str]


def principal_plane(values: Floats) -> Projection:
    """Project the objects on their first two principal components."""
    points = Points(values)
    positions = _in_two_columns(principal_components(points, 2).scores)
    shares = np.mean(positions**2, axis=0) / (points.variances.sum() or 1)
    first, second = (f"PC{axis + 1} ({share:.0%} of variance)" for axis, share in enumerate(shares))
    return Projection(positions, (first, second))


def multidimensional_scaling(distances: Floats) -> Projection:
    """Classical MDS: positions whose distances approach the square matrix given."""
    scores = scores_from_products(-0.5 * distances**2, 2)
    return Projection(_in_two_columns(scores), ("MDS 1", "MDS 2"))


def _in_two_columns(scores: Floats) -> Floats:
    """`scores`, with a second column of zeros if the objects lie on a line."""
    return np.pad(scores, ((0, 0), (0, 2 - scores.shape[1])))


def embed(values: Floats, kind: str, seed: int) -> Projection:
    """Run t-SNE or UMAP on a subsample's leading PCs; place the rest by nearest neighbours."""
    name = EMBEDDINGS[kind]
    sample = random_rows(len(values), _MOST_LANDMARKS, seed)
    if values.shape[1] < 2 or len(np.unique(values[sample], axis=0)) < _LEAST_OBJECTS:
        raise RefusalError(
            f"{name} needs at least {_LEAST_OBJECTS} different objects and two features."
        )
    found = principal_components(Points(values), _COMPONENTS, most_fitted=_MOST_LANDMARKS)
    scores = np.pad(found.scores, ((0, 0), (0, 1)))  # Both libraries need two columns.
    scores /= scores.std()
    name_of_stage = _UMAP_STAGE if kind == "umap" else ""
    with stage(0.1, 0.9, name_of_stage):
        placed = run_in_cancellable_thread(
            partial(_tsne if kind == "tsne" else _umap, scores[sample], seed)
        )
    positions = np.empty((len(values), 2))
    if len(sample) < len(values):
        neighbours = scikit_learn.neighbors.KNeighborsRegressor(3, weights="distance").fit(
            scores[sample], placed
        )
        positions = neighbours.predict(scores)
    positions[sample] = placed
    return Projection(positions, (f"{name} 1", f"{name} 2"))


def _tsne(scores: Floats, seed: int) -> Floats:
    perplexity = min(30, (len(scores) - 1) / 3)
    with checkpoints_in("sklearn.manifold"):
        return scikit_learn.manifold.TSNE(
            perplexity=perplexity, max_iter=600, random_state=seed
        ).fit_transform(scores)


def _umap(scores: Floats, seed: int) -> Floats:
    # It warns of its own optional parts and coming defaults, none of which concerns the user.
    with _UMAP_LOCK, warnings.catch_warnings(action="ignore"):
        umap = import_extra("umap", "umap", "UMAP")
        checkpoint()
        n_neighbors = min(15, len(scores) - 1)
        # Its progress bar is the only place where it can be stopped.
        with patch("umap.layouts.tqdm", _with_checkpoints, create=True):
            return umap.UMAP(n_neighbors, n_jobs=1, random_state=seed).fit_transform(scores)


def _with_checkpoints(epochs: Iterable[int], **options: object) -> Iterator[int]:
    for epoch in epochs:
        checkpoint()
        yield epoch


def neighbour_map(coordinates: Floats, seed: int) -> Floats:
    """Positions, objects x 2, that keep neighbours together. They start on the first two axes."""
    neighbours = nearest_neighbours(coordinates, _N_NEIGHBOURS)
    start = unit_rows(coordinates)[:, :2].astype(float)
    start = np.pad(start, ((0, 0), (0, 2 - start.shape[1])))
    random = np.random.default_rng(seed)
    positions = 5 * start / (start.std() or 1) + random.normal(0, 0.01, start.shape)
    n_epochs = int(np.clip(_MOST_STEPS // len(positions), _LEAST_EPOCHS, _MOST_EPOCHS))
    for epoch in range(n_epochs):
        checkpoint(epoch / n_epochs)
        _epoch(positions, neighbours, 1 - epoch / n_epochs, int(random.integers(1, 2**31)))
    return positions


@kernel
def _epoch(positions: Floats, neighbours: Integers, rate: float, state: int) -> None:
    """Pull each object towards some of its `neighbours`, and push it from random objects.

    Two objects at a distance d are alike by 1 / (1 + d^2). Nearer neighbours are drawn more often.
    """
    n_objects, count = neighbours.shape
    for own in range(n_objects):
        for step in range(4 * (1 + _N_REPELLED)):
            state = state * 48_271 % 2_147_483_647
            draw, is_pull = state / 2_147_483_647, step % (1 + _N_REPELLED) == 0
            if is_pull:
                other = neighbours[own, min(1 + int(draw**1.5 * (count - 1)), count - 1)]
            else:
                other = int(draw * n_objects)
            x, y = positions[own, 0] - positions[other, 0], positions[own, 1] - positions[other, 1]
            squared = x * x + y * y
            force = -2 / (1 + squared) if is_pull else 2 / ((0.001 + squared) * (1 + squared))
            x, y = rate * min(max(force * x, -4), 4), rate * min(max(force * y, -4), 4)
            positions[own, 0] += x
            positions[own, 1] += y
            if is_pull:
                positions[other, 0] -= x
                positions[other, 1] -= y


def thinned(positions: Floats, window: Floats, most: int) -> Integers:
    """Indices of at most `most` points in `window` (two corners), thinning dense regions only."""
    if len(positions) <= most:
        return np.arange(len(positions))
    shares = (positions - window[0]) / (window[1] - window[0])
    inside = np.flatnonzero(((shares >= 0) & (shares < 1)).all(axis=1))
    inside = np.random.default_rng(0).permutation(inside)
    cells = (shares[inside] * _CELLS).astype(int) @ (1, _CELLS)
    order = np.argsort(cells, kind="stable")
    ranks = np.arange(len(order)) - np.searchsorted(cells[order], cells[order])
    # Each grid cell keeps its first few points; the rest are kept in proportion to its count.
    turns = np.maximum(ranks - 1, 0) / np.bincount(cells)[cells[order]]
    return np.sort(inside[order[np.argsort(turns, kind="stable")[:most]]])


def in_polygon(positions: Floats, corners: Floats) -> Booleans:
    """Mask of the points inside a polygon: those with an odd number of edges to their right."""
    x, y = positions.T
    inside = np.zeros(len(positions), dtype=bool)
    for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
        crossed = np.flatnonzero((y0 > y) != (y1 > y))
        inside[crossed] ^= x[crossed] < x0 + (y[crossed] - y0) * (x1 - x0) / (y1 - y0 or 1)
    return inside
