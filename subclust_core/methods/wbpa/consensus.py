"""Cutting the graph that joins objects to the clusters of many runs (section 6)."""

import numpy as np
from numpy.random import RandomState
from scipy import sparse

from ...arrays import Floats, Integers
from ...geometry.components import principal_components
from ...geometry.k_means import best_k_means
from ...geometry.points import Points
from ...runtime.extras import import_extra

# METIS takes whole edge weights, and adds them up in integers that may have only 32 bits.
_TOTAL_WEIGHT = 1e8


def posteriors(distances: Floats) -> Floats:
    """Cluster posteriors (eq. 13) from weighted distances; both are objects x clusters."""
    nearness = distances.max(axis=1, keepdims=True) - distances + 1
    return nearness / nearness.sum(axis=1, keepdims=True)


def spectral_cut(edges: Floats, n_clusters: int, random: RandomState) -> Integers:
    """Cut by the normalised graph's leading singular vectors, which allows unequal sizes."""
    normalised = edges / np.sqrt(edges.sum(axis=0))
    scores = principal_components(Points(normalised), n_clusters).scores
    return best_k_means(scores, n_clusters, random)


def metis_cut(edges: Floats, n_clusters: int, random: RandomState) -> Integers:
    """Cut the graph with METIS into parts of equal size, as in the paper."""
    pymetis = import_extra("pymetis", "metis", "The METIS cut")
    # Eq. 13 makes an object's edges nearly equal where distances are small. What they have in
    # common tells no part from another, and would only mislead METIS.
    edges = edges - edges.min(axis=1, keepdims=True)
    scale = _TOTAL_WEIGHT / (edges.sum() or 1)
    whole = sparse.csr_array(np.maximum(edges * scale, 1).round().astype(np.int64))
    graph = sparse.block_array([[None, whole], [whole.T, None]], format="csr")
    parts = pymetis.part_graph(
        n_clusters,
        pymetis.CSRAdjacency(graph.indptr, graph.indices),
        eweights=graph.data,
        options=pymetis.Options(seed=random.randint(2**31 - 1), ncuts=5),
    )
    return np.array(parts.vertex_part[: len(edges)])
