"""Maps that keep neighbours together: t-SNE and UMAP."""

import threading
import warnings

import numpy as np
from sklearn.decomposition import PCA
from sklearn.manifold import TSNE
from sklearn.neighbors import KNeighborsRegressor

from .arrays import Floats
from .extras import import_extra
from .progress import checkpoint, stage
from .projection import Projection

EMBEDDINGS = {"tsne": "t-SNE", "umap": "UMAP"}

_COMPONENTS = 30
_LEAST_OBJECTS = 5
# Neither library can be interrupted, so their work is kept to some seconds.
_MOST_LANDMARKS = 2000
# UMAP has parallel kernels, which abort the process if two threads enter them (see `parallel`).
_UMAP_LOCK = threading.Lock()


def embed(values: Floats, kind: str, seed: int) -> Projection:
    """Embed the leading principal components of a sample; the others join their neighbours."""
    name = EMBEDDINGS[kind]
    sample = np.sort(np.random.default_rng(seed).permutation(len(values))[:_MOST_LANDMARKS])
    if values.shape[1] < 2 or len(np.unique(values[sample], axis=0)) < _LEAST_OBJECTS:
        raise ValueError(
            f"{name} needs at least {_LEAST_OBJECTS} different objects and two features."
        )
    count = min(_COMPONENTS, len(sample), values.shape[1])
    scores = PCA(count, random_state=seed).fit(values[sample]).transform(values)
    scores /= scores.std()
    checkpoint(0.1)
    placed = (_tsne if kind == "tsne" else _umap)(scores[sample], seed)
    positions = np.empty((len(values), 2))
    if len(sample) < len(values):
        neighbours = KNeighborsRegressor(3, weights="distance").fit(scores[sample], placed)
        positions = neighbours.predict(scores)
    positions[sample] = placed
    return Projection(positions, (f"{name} 1", f"{name} 2"))


def _tsne(scores: Floats, seed: int) -> Floats:
    perplexity = min(30, (len(scores) - 1) / 3)
    return TSNE(perplexity=perplexity, max_iter=600, random_state=seed).fit_transform(scores)


def _umap(scores: Floats, seed: int) -> Floats:
    # It warns of its own optional parts and coming defaults, none of which concerns the user.
    with _UMAP_LOCK, warnings.catch_warnings(action="ignore"):
        with stage(0, 0, "Loading UMAP, which takes a minute or two the first time"):
            umap = import_extra("umap", "umap", "UMAP")
        n_neighbors = min(15, len(scores) - 1)
        return umap.UMAP(n_neighbors, n_jobs=1, random_state=seed).fit_transform(scores)
