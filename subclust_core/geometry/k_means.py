"""k-means in two forms, and the starting centres of LAC and FPC.

`k_means` is one run on large, wide or sparse data, which shares each pass among threads.
`best_k_means` makes many runs on a few coordinates inside one kernel, where the first form would be
mostly overhead. `benchmarks.speed fits` times each on the other's work.

scikit-learn's KMeans adds up its threads' sums in the order in which they finish, so its result
can depend on the thread count. These cannot.
"""

import numpy as np
import pandas as pd
from numpy.random import RandomState

from .. import scikit_learn
from ..arrays import Floats, Integers, random_rows
from ..errors import RefusalError
from ..runtime.kernels import kernel
from ..runtime.progress import checkpoint
from .components import principal_components
from .points import Points

STARTS = ("k-means", "k-means++", "farthest", "random")
_SAMPLE_SIZE, _MOST_ITERATIONS = 4000, 30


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
    points: Points, n_clusters: int, random: RandomState, max_iter: int = _MOST_ITERATIONS
) -> tuple[Floats, Integers]:
    """Centres and labels of one run of Lloyd's algorithm from k-means++."""
    return lloyd(points, starting_centers(points, n_clusters, "k-means++", random), max_iter)


def lloyd(
    points: Points, centers: Floats, max_iter: int = _MOST_ITERATIONS
) -> tuple[Floats, Integers]:
    """Centres and labels of Lloyd's algorithm from `centers`."""
    labels, even = np.full(points.n_objects, -1), np.ones_like(centers)
    for _ in range(max_iter):
        checkpoint()
        previous, (labels, (mass, shift, _)) = labels, points.nearest(centers, even)
        if np.array_equal(labels, previous):
            break
        centers = centers + shift / np.maximum(mass, 1)
    return centers, labels


def _principal_centers(points: Points, n_clusters: int, random: RandomState) -> Floats:
    """Centres from the best of many k-means runs on a subsample's leading principal components.

    In many dimensions Lloyd's algorithm stalls almost where it starts. In a few it does not.
    """
    rows = random_rows(points.n_objects, max(_SAMPLE_SIZE, n_clusters), random)
    sample = points if len(rows) == points.n_objects else points.subset(rows)
    scores = principal_components(sample, n_clusters + 3).scores
    labels = best_k_means(scores, n_clusters, random, 25)
    return centers_of(sample, labels, n_clusters)


def centers_of(points: Points, labels: Integers, n_clusters: int) -> Floats:
    """Each cluster's mean, or the origin for an empty one."""
    mass, sums, _ = points.moments(np.zeros((n_clusters, points.n_features)), labels)
    return sums / np.maximum(mass, 1)


def _euclidean(points: Points, centers: Floats) -> Floats:
    return points.distances(centers, np.ones_like(centers))


def best_k_means(
    values: Floats, n_clusters: int, random: RandomState, n_init: int = 10
) -> Integers:
    """The labels, from 0 without gaps, of the tightest of `n_init` runs from greedy k-means++."""
    draws = random.random_sample((n_init, n_clusters, 2 + int(np.log(n_clusters))))
    columns = np.array(values.T, dtype=np.float64, order="C")
    return pd.factorize(tightest_run(columns, spread_starts(columns, draws)).astype(np.intp))[0]


@kernel
def spread_starts(columns: Floats, draws: Floats) -> Integers:
    """Greedy k-means++: each start is the best of a few objects, drawn by squared distance.

    `columns` is coordinates x objects. `draws` is runs x clusters x trials, uniform on [0, 1). The
    result is the numbers of the starting objects, runs x clusters.
    """
    n_runs, n_clusters, n_trials = draws.shape
    n_objects = columns.shape[1]
    starts = np.empty((n_runs, n_clusters), np.intp)
    nearest, distances = np.empty(n_objects), np.empty(n_objects)
    for run in range(n_runs):
        nearest[:] = np.inf
        for cluster in range(n_clusters):
            chosen, least, total = int(draws[run, 0, 0] * n_objects), np.inf, nearest.sum()
            for trial in range(n_trials if cluster else 0):
                candidate, left = 0, draws[run, cluster, trial] * total - nearest[0]
                while left >= 0 and candidate < n_objects - 1:
                    candidate += 1
                    left -= nearest[candidate]
                _squared_distances(columns, columns, candidate, distances)
                cost = 0.0
                for at in range(n_objects):
                    cost += min(nearest[at], distances[at])
                if cost < least * (1 - 1e-9):
                    chosen, least = candidate, cost
            starts[run, cluster] = chosen
            _squared_distances(columns, columns, chosen, distances)
            for at in range(n_objects):
                nearest[at] = min(nearest[at], distances[at])
    return starts


@kernel
def tightest_run(columns: Floats, starts: Integers) -> Integers:
    """The labels of the run with the least sum of squares, one run for each row of `starts`.

    `columns` is coordinates x objects, so that the loops over objects vectorise.
    """
    best, least = _run_from(columns, starts[0])
    for run in range(1, len(starts)):
        labels, total = _run_from(columns, starts[run])
        if total < least * (1 - 1e-9):  # Rounding must not decide among equal runs.
            best, least = labels, total
    return best


@kernel
def _run_from(columns: Floats, starts: Integers) -> tuple[Integers, float]:
    """Lloyd's algorithm from the objects `starts`: the labels, and their sum of squares."""
    (n_axes, n_objects), n_clusters = columns.shape, len(starts)
    centers = np.empty((n_axes, n_clusters), columns.dtype)
    for axis in range(n_axes):
        for cluster in range(n_clusters):
            centers[axis, cluster] = columns[axis, starts[cluster]]
    labels, before = np.zeros(n_objects, np.int32), np.full(n_objects, -1, np.int32)
    least, distances = np.empty(n_objects, columns.dtype), np.empty(n_objects, columns.dtype)
    for _ in range(_MOST_ITERATIONS):
        least[:] = np.inf
        for cluster in range(n_clusters):
            _squared_distances(columns, centers, cluster, distances)
            for at in range(n_objects):
                labels[at] = cluster if distances[at] < least[at] else labels[at]
                least[at] = min(least[at], distances[at])
        sizes, sums, n_moved = np.zeros(n_clusters), np.zeros((n_clusters, n_axes)), 0
        for at in range(n_objects):
            sizes[labels[at]] += 1
            n_moved += labels[at] != before[at]
            before[at] = labels[at]
            for axis in range(n_axes):
                sums[labels[at], axis] += columns[axis, at]
        if n_moved == 0:
            break
        for cluster in range(n_clusters):
            for axis in range(n_axes if sizes[cluster] else 0):
                centers[axis, cluster] = sums[cluster, axis] / sizes[cluster]
    return labels, least.sum()


@kernel
def _squared_distances(columns: Floats, centers: Floats, center: int, out: Floats) -> None:
    """Fill `out` with each object's squared distance to the column `center` of `centers`."""
    out[:] = 0
    for axis in range(len(columns)):
        position, along = centers[axis, center], columns[axis]
        for at in range(len(out)):
            out[at] += (along[at] - position) * (along[at] - position)
