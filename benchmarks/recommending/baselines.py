"""The usual ways to cluster expression data, told k or choosing it."""

import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.metrics import silhouette_score

from subclust_core.arrays import Floats, Integers

_RESAMPLES = 30
_MOST_CLUSTERS = 15


def rotated(values: Floats) -> Floats:
    """The same distances in no more coordinates than objects, which is quicker to cluster."""
    return PCA(svd_solver="full").fit_transform(values)


def k_means(values: Floats, k: int, seed: int) -> Integers:
    return KMeans(k, n_init=25, random_state=seed).fit_predict(values)


def ward(values: Floats, k: int, seed: int) -> Integers:
    return fcluster(linkage(values, "ward"), k, "maxclust")


def consensus_k_means(values: Floats, k: int, seed: int) -> Integers:
    """Average linkage on how often k-means joins two objects, over resamples of four fifths."""
    random, n_objects = np.random.default_rng(seed), len(values)
    together, drawn = np.zeros((2, n_objects, n_objects))
    for draw in range(_RESAMPLES):
        rows = random.permutation(n_objects)[: round(0.8 * n_objects)]
        labels = KMeans(k, n_init=1, random_state=seed * _RESAMPLES + draw).fit_predict(
            values[rows]
        )
        together[np.ix_(rows, rows)] += labels[:, np.newaxis] == labels
        drawn[np.ix_(rows, rows)] += 1
    apart = squareform(1 - together / np.maximum(drawn, 1), checks=False)
    return fcluster(linkage(apart, "average"), k, "maxclust")


def consensus_cluster_plus(
    values: Floats, k: int, algorithm: str, distance: str
) -> tuple[Integers, Integers]:
    """The R package's labels for `k`, and for the k with the fewest ambiguous pairs (PAC)."""
    most = min(_MOST_CLUSTERS, max(2, len(values) // 3))
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "values.csv"), Path(folder, "labels.csv")
        np.savetxt(given, values, "%.6g", ",")
        script = Path(__file__).with_name("consensus_cluster_plus.R")
        arguments = [str(given), str(max(most, k, 3)), algorithm, distance, str(found)]
        subprocess.run(["Rscript", str(script), *arguments], check=True, capture_output=True)
        rows = np.loadtxt(found, delimiter=",")
    return rows[k - 2, 1:].astype(int), rows[rows[: most - 1, 0].argmin(), 1:].astype(int)


def by_silhouette(
    cluster: Callable[[Floats, int, int], Integers], values: Floats, seed: int
) -> Integers:
    """The labels with the best silhouette, over the numbers of clusters."""
    distances = squareform(pdist(values))
    counts = range(2, min(_MOST_CLUSTERS, max(2, len(values) // 3)) + 1)
    found = (cluster(values, k, seed) for k in counts)
    return max(
        (labels for labels in found if len(set(labels)) > 1),
        key=lambda labels: silhouette_score(distances, labels, metric="precomputed"),
    )


def leiden(values: Floats, k: int | None, seed: int) -> Integers:
    """scanpy's Leiden on 50 components: at resolution 1, or at the one that comes closest to k."""
    import scanpy

    data = scanpy.AnnData(values[:, :50].astype(np.float32))
    n_neighbors = min(15, len(values) // 2)
    scanpy.pp.neighbors(data, n_neighbors=n_neighbors, use_rep="X", random_state=seed)

    def at(resolution: float) -> Integers:
        scanpy.tl.leiden(data, resolution, flavor="igraph", n_iterations=2, random_state=seed)
        return data.obs["leiden"].cat.codes.to_numpy()

    tried, low, high = [at(1.0)], 1e-3, 1e3
    while k and len(set(tried[-1])) != k and len(tried) < 15:
        middle = np.sqrt(low * high)
        low, high = (middle, high) if len(set(tried[-1])) < k else (low, middle)
        tried.append(at(np.sqrt(low * high)))
    return min(tried, key=lambda labels: abs(len(set(labels)) - (k or 0)))
