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
from .components import principal_components, scores_from_products
from .points import Points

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
