"""Two-dimensional projections of the objects: PCA, classical MDS, t-SNE and UMAP."""

import threading
import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from .. import scikit_learn
from ..arrays import Floats, random_rows
from ..errors import RefusalError
from ..runtime.extras import import_extra
from ..runtime.progress import checkpoint, checkpoints_in, stage
from ..runtime.threads import run_in_cancellable_thread
from .components import scatter_matrix, top_eigenpairs

# Above this size on both sides, an exact decomposition takes longer than a fit.
_LARGEST_EXACT = 1000
_MOST_COPIED = 10_000_000
EMBEDDINGS = {"tsne": "t-SNE", "umap": "UMAP"}

_COMPONENTS = 30
_LEAST_OBJECTS = 5
_UMAP_STAGE = "Computing UMAP, which takes a minute or two the first time"
# A few seconds of work.
_MOST_LANDMARKS = 2000
# UMAP has parallel kernels, which abort the process if two threads enter them
# (see `runtime.threads`).
_UMAP_LOCK = threading.Lock()


class Projection(NamedTuple):
    """Positions, objects x 2, and the title of each axis."""

    positions: Floats
    titles: tuple[str, str]


def principal_components(values: Floats) -> Projection:
    """Project the objects on their first two principal components."""
    is_tall = values.size > _MOST_COPIED and values.shape[1] <= _LARGEST_EXACT
    positions, total = (_in_blocks if is_tall else _two_components)(values)
    shares = (positions**2).sum(axis=0) / (total or 1)
    first, second = (f"PC{axis + 1} ({share:.0%} of variance)" for axis, share in enumerate(shares))
    return Projection(_oriented(positions), (first, second))


def _in_blocks(values: Floats) -> tuple[Floats, float]:
    mean = values.mean(axis=0)
    unit = float(np.abs(values[:: len(values) // 500 + 1] - mean).max()) or 1
    products = scatter_matrix(lambda rows: (values[rows] - mean) / unit, np.arange(len(values)))
    axes = _two_eigenpairs(products)[1]
    return values @ axes - mean @ axes, products.trace() * unit**2


def _two_components(values: Floats) -> tuple[Floats, float]:
    """The positions on two components, and the total sum of squares."""
    centred = values - values.mean(axis=0)
    if min(centred.shape) > _LARGEST_EXACT:
        left, singular, _ = scikit_learn.utils.extmath.randomized_svd(
            centred, 2, n_iter=7, random_state=0
        )
        positions = left * singular
    elif len(centred) < centred.shape[1]:
        positions = _coordinates_from_gram(centred @ centred.T)
    else:
        positions = centred @ _two_eigenpairs(centred.T @ centred)[1]
    return positions, np.einsum("ij,ij", centred, centred)


def multidimensional_scaling(distances: Floats) -> Projection:
    """Classical MDS: positions whose distances approach the square matrix given."""
    inner = -0.5 * distances**2
    inner -= inner.mean(axis=0)
    inner -= inner.mean(axis=1, keepdims=True)
    return Projection(_oriented(_coordinates_from_gram(inner)), ("MDS 1", "MDS 2"))


def _coordinates_from_gram(inner_products: Floats) -> Floats:
    eigenvalues, eigenvectors = _two_eigenpairs(inner_products)
    return eigenvectors * np.sqrt(np.maximum(eigenvalues, 0))


def _two_eigenpairs(symmetric: Floats) -> tuple[Floats, Floats]:
    """The two largest eigenvalues and their vectors, with zeros where there is only one."""
    if len(symmetric) == 1:
        return np.array([symmetric[0, 0], 0]), np.array([[1.0, 0.0]])
    return top_eigenpairs(symmetric, 2)


def _oriented(positions: Floats) -> Floats:
    """Point each axis towards its longer tail, so that the map does not flip at random."""
    return positions * np.where((positions**3).sum(axis=0) < 0, -1, 1)


def embed(values: Floats, kind: str, seed: int) -> Projection:
    """Run t-SNE or UMAP on a subsample's leading PCs; place the rest by nearest neighbours."""
    name = EMBEDDINGS[kind]
    sample = random_rows(len(values), _MOST_LANDMARKS, seed)
    if values.shape[1] < 2 or len(np.unique(values[sample], axis=0)) < _LEAST_OBJECTS:
        raise RefusalError(
            f"{name} needs at least {_LEAST_OBJECTS} different objects and two features."
        )
    count = min(_COMPONENTS, len(sample), values.shape[1])
    scores = (
        scikit_learn.decomposition.PCA(count, random_state=seed)
        .fit(values[sample])
        .transform(values)
    )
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
