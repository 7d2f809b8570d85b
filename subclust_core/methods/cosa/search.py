"""COSA's two searches for weights: by neighbourhoods (COSA2) and around k-medoids (COSA1)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers
from ...runtime.progress import checkpoint, stage
from ..recording import recorder
from ..separation import neighbourhood_dispersion
from ..weighting import entropy_weights
from .dispersion import Dispersion
from .distances import Distances
from .features import Features

# The paper's alpha: how fast eta grows, in units of lambda per step.
_HOMOTOPY_RATE = 0.1
_LARGE_ETA = 20.0


class Solution(NamedTuple):
    """A search's final distances and weights. The weights are laid out as in `Features`."""

    distances: Floats
    weights: Floats
    n_iter: int


def search(
    features: Features,
    disperse: Callable[[Floats], Floats],
    *,
    lam: float,
    whole: bool,
    max_iter: int,
    tol: float,
    start: Floats | None = None,
) -> Solution:
    """Alternate distances and weights while eta grows; `disperse` turns distances into S_ik.

    The slow growth of eta is the paper's way to find a good start from even weights. Given `start`
    weights, eta is large from the first, and the distance is the weighted sum that it tends to.
    """
    measure = Distances(features, whole=whole)
    n_features = len(features.columns)
    weights = np.full((len(features.free), n_features), 1 / n_features, dtype=np.float32)
    weights, first_eta = (weights, lam) if start is None else (start, _LARGE_ETA)
    share = 1 / (max_iter + 1)
    with stage(0, share):
        distances = _finite(measure(weights, first_eta))
    if note := recorder():
        note("start", distances=distances, weights=weights, eta=first_eta)
    n_iter = 0
    for n_iter in range(1, max_iter + 1):
        with stage(n_iter * share, n_iter * share):
            previous, weights = weights, entropy_weights(disperse(distances), lam)
            del distances  # Or two of the largest arrays would be held at once.
            eta = lam * (1 + _HOMOTOPY_RATE * n_iter) if start is None else first_eta
            distances = _finite(measure(weights, eta))
        if note:
            note("iterate", distances=distances, weights=weights, eta=eta)
        if np.abs(weights - previous).sum(dtype=np.float64) / (2 * len(weights)) < tol:
            break
    return Solution(distances, weights, n_iter)


def among_neighbors(features: Features, n_neighbors: int) -> Callable[[Floats], Floats]:
    """COSA2's dispersion: among each object's nearest others (eqs. 39 and 42)."""
    dispersion = Dispersion(features)
    objects = np.arange(len(features.free))
    return lambda distances: dispersion(objects, nearest_others(distances, n_neighbors))


def apart_from_rest(values: Floats, n_neighbors: int) -> Callable[[Floats], Floats]:
    """The adapted dispersion of each object's nearest others, on complete and centred `values`."""
    return lambda distances: neighbourhood_dispersion(
        values, nearest_others(distances, n_neighbors)
    )


def within_clusters(features: Features, n_clusters: int) -> Callable[[Floats], Floats]:
    """COSA1's dispersion: within each object's k-medoids cluster (eq. 12, robust as in eq. 46)."""
    dispersion = Dispersion(features)

    def disperse(distances: Floats) -> Floats:
        labels = k_medoids(distances, n_clusters)
        out = np.empty((len(labels), len(features.columns)), dtype=np.float32)
        for cluster in range(n_clusters):
            members = np.flatnonzero(labels == cluster)
            each = dispersion(members, np.tile(members, (len(members), 1)))
            out[members] = np.ma.masked_invalid(each).mean(axis=0).filled(np.inf)
        return out

    return disperse


def nearest_others(distances: Floats, count: int) -> Integers:
    """Each object's `count` neighbours."""
    nearest = np.empty((len(distances), count), dtype=np.intp)
    for start in range(0, len(distances), 256):
        block = distances[start : start + 256].copy()
        np.fill_diagonal(block[:, start:], np.inf)
        nearest[start : start + 256] = np.argpartition(block, count - 1, axis=1)[:, :count]
    return nearest


def _finite(distances: Floats) -> Floats:
    """Put pairs with nothing in common, infinite in the paper, beyond all the others."""
    unknown = np.isinf(distances)
    if unknown.any():
        distances[unknown] = 2 * distances[~unknown].max() or 1
    return distances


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
