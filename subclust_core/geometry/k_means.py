"""Starting centres for LAC and FPC, and the k-means that RIC starts from.

scikit-learn's KMeans adds up its threads' sums in the order in which they finish, so its result
can depend on the thread count. This one cannot.
"""

import numpy as np
import pandas as pd
from numpy.random import RandomState

from .. import scikit_learn
from ..arrays import Floats, Integers, random_rows
from ..errors import RefusalError
from ..runtime.progress import checkpoint
from ..runtime.threads import single_threaded_blas
from .points import Points

STARTS = ("k-means", "k-means++", "farthest", "random")
_SAMPLE_SIZE = 4000


def starting_centers(
    points: Points, n_clusters: int, start: str | Floats, random: RandomState
) -> Floats:
    """Return initial centres (clusters x features) by one of `STARTS`, "principal", or as given."""
    if not isinstance(start, str):
        centers = scikit_learn.utils.check_array(start, dtype=np.float64, order="C", copy=True)
        if centers.shape != (n_clusters, points.n_features):
            raise RefusalError(
                f"init has shape {centers.shape}: give {n_clusters} centres of "
                f"{points.n_features} features."
            )
        return centers
    if start == "principal":
        return _principal_centers(points, n_clusters, random)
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
    return lloyd(points, starting_centers(points, n_clusters, "k-means++", random), max_iter)


def lloyd(points: Points, centers: Floats, max_iter: int = 30) -> tuple[Floats, Integers]:
    """Centres and labels of Lloyd's algorithm from `centers`."""
    labels, even = np.full(points.n_objects, -1), np.ones_like(centers)
    for _ in range(max_iter):
        checkpoint()
        previous, (labels, (mass, shift, _)) = labels, points.nearest(centers, even)
        if np.array_equal(labels, previous):
            break
        centers = centers + shift / np.maximum(mass, 1)
    return centers, labels


def best_k_means(
    points: Points, n_clusters: int, random: RandomState, n_init: int = 10
) -> Integers:
    """The labels of the `k_means` run with the lowest sum of squares, out of `n_init`."""
    runs = (k_means(points, n_clusters, random) for _ in range(n_init))
    labels = min(runs, key=lambda run: points.moments(*run).scatter.sum())[1]
    # Rounding decides among runs that found the same clusters, and must not decide their numbers.
    return pd.factorize(labels)[0]


def _principal_centers(points: Points, n_clusters: int, random: RandomState) -> Floats:
    """Centres from the best of many k-means runs on a subsample's leading principal components.

    In many dimensions Lloyd's algorithm stalls almost where it starts. In a few it does not.
    """
    rows = random_rows(points.n_objects, max(_SAMPLE_SIZE, n_clusters), random)
    sample = points if len(rows) == points.n_objects else points.subset(rows)
    with single_threaded_blas():
        labels = best_k_means(sample.leading(n_clusters + 3, random), n_clusters, random, 25)
    return centers_of(sample, labels, n_clusters)


def centers_of(points: Points, labels: Integers, n_clusters: int) -> Floats:
    """Each cluster's mean, or the origin for an empty one."""
    mass, sums, _ = points.moments(np.zeros((n_clusters, points.n_features)), labels)
    return sums / np.maximum(mass, 1)


def _euclidean(points: Points, centers: Floats) -> Floats:
    return points.distances(centers, np.ones_like(centers))
