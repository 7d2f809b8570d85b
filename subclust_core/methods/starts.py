"""Starting centres for LAC and FPC, and the k-means that RIC starts from.

scikit-learn's KMeans adds up its threads' sums in the order in which they finish, so its result
can depend on the thread count. This one cannot.
"""

import numpy as np
from numpy.random import RandomState

from ..arrays import Floats, Integers
from ..progress import checkpoint
from .points import Points

STARTS = ("k-means", "k-means++", "farthest", "random")


def starting_centers(points: Points, n_clusters: int, start: str, random: RandomState) -> Floats:
    """Clusters x features, by one of `STARTS`."""
    if start == "k-means":
        return k_means(points, n_clusters, random)[0]
    if start == "random":
        return points.rows(random.choice(points.n_objects, n_clusters, replace=False))
    chosen = [random.randint(points.n_objects)]
    nearest = _euclidean(points, points.rows(chosen))[:, 0]
    for _ in range(1, n_clusters):
        if start == "farthest" or not nearest.any():
            candidates = np.array([nearest.argmax()])
        else:
            n_trials = 2 + int(np.log(n_clusters))
            candidates = random.choice(points.n_objects, n_trials, p=nearest / nearest.sum())
        trials = np.minimum(_euclidean(points, points.rows(candidates)), nearest[:, np.newaxis])
        best = trials.sum(axis=0).argmin()
        chosen.append(candidates[best])
        nearest = trials[:, best]
    return points.rows(chosen)


def k_means(
    points: Points, n_clusters: int, random: RandomState, max_iter: int = 30
) -> tuple[Floats, Integers]:
    """Centres and labels of one run of Lloyd's algorithm from k-means++."""
    centers = starting_centers(points, n_clusters, "k-means++", random)
    labels = np.full(points.n_objects, -1)
    for _ in range(max_iter):
        checkpoint()
        previous, labels = labels, _euclidean(points, centers).argmin(axis=1)
        if np.array_equal(labels, previous):
            break
        mass, shift, _ = points.moments(centers, labels)
        centers = centers + shift / np.maximum(mass, 1)
    return centers, labels


def _euclidean(points: Points, centers: Floats) -> Floats:
    return points.distances(centers, np.ones_like(centers))
