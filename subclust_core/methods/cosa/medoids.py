"""k-medoids on a distance matrix: the clustering algorithm inside COSA1."""

import numpy as np

from ...arrays import Floats, Integers
from ...runtime.progress import checkpoint


def k_medoids(distances: Floats, n_clusters: int) -> Integers:
    """Labels from a greedy start and swaps that lower the total distance to the medoids."""
    medoids: list[int] = []
    for _ in range(n_clusters):
        medoids.append(int(_totals_with(distances, medoids).argmin()))
    improved = True
    while improved:
        improved = False
        for slot in range(n_clusters):
            checkpoint()
            totals = _totals_with(distances, medoids[:slot] + medoids[slot + 1 :])
            if totals.min() < totals[medoids[slot]] * (1 - 1e-12):
                medoids[slot], improved = int(totals.argmin()), True
    medoids.sort()
    labels = distances[medoids].argmin(axis=0)
    labels[medoids] = np.arange(n_clusters)
    return labels


def _totals_with(distances: Floats, medoids: list[int]) -> Floats:
    """The total distance to the nearest medoid if each object in turn joined `medoids`."""
    totals = np.minimum(distances, distances[medoids].min(axis=0, initial=np.inf)).sum(axis=1)
    totals[medoids] = np.inf
    return totals
