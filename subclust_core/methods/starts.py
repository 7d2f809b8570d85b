"""Starting centres for LAC and FPC, and the k-means that RIC starts from.

scikit-learn's KMeans adds up its threads' sums in the order in which they finish, so its result
can depend on the thread count. This one cannot.
"""

from itertools import cycle, islice

import numpy as np
from numpy.random import RandomState
from sklearn.utils import check_array

from ..arrays import Floats, Integers
from ..progress import checkpoint
from .checks import check_choice, check_integer
from .points import Points

STARTS = ("k-means", "k-means++", "farthest", "random")
# Each fails on some data where another succeeds: k-means on long clusters, the farthest points on
# outliers.
_MIXED = ("k-means", "farthest", "k-means++", "farthest")


def restarts(init: str | Floats, n_init: int) -> list[str | Floats]:
    """The start of each restart, for the estimators' arguments `init` and `n_init`."""
    if not isinstance(init, str):
        return [init]
    kinds = _MIXED if check_choice("init", init, ("mixed", *STARTS)) == "mixed" else (init,)
    return list(islice(cycle(kinds), check_integer("n_init", n_init, 1)))


def starting_centers(
    points: Points, n_clusters: int, start: str | Floats, random: RandomState
) -> Floats:
    """Clusters x features, by one of `STARTS` or as given."""
    if not isinstance(start, str):
        centers = check_array(start, dtype=np.float64, order="C", copy=True)
        if centers.shape != (n_clusters, points.n_features):
            raise ValueError(
                f"init has shape {centers.shape}: give {n_clusters} centres of "
                f"{points.n_features} features."
            )
        return centers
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


def best_k_means(
    points: Points, n_clusters: int, random: RandomState, n_init: int = 10
) -> Integers:
    """The labels of the tightest of several runs of `k_means`."""
    runs = (k_means(points, n_clusters, random) for _ in range(n_init))
    return min(runs, key=lambda run: points.moments(*run).scatter.sum())[1]


def partition_cost(points: Points, centers: Floats, labels: Integers) -> float:
    """How badly Gaussians with a variance per cluster and feature fit, for ranking restarts.

    Each variance is shrunk towards the pooled one, or a cluster of one would look perfect.
    """
    prior = 10
    mass, shift, scatter = points.moments(centers, labels)
    varying = points.variances > 0
    scatter = np.maximum(scatter - shift**2 / np.maximum(mass, 1), 0)[:, varying]
    pooled = scatter.sum(axis=0) / points.n_objects + 1e-6 * points.variances[varying]
    return float((mass * np.log((scatter + prior * pooled) / (mass + prior))).sum())


def _euclidean(points: Points, centers: Floats) -> Floats:
    return points.distances(centers, np.ones_like(centers))
