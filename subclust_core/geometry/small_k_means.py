"""k-means with restarts in one kernel, for the many runs on a few coordinates of a sample."""

import numpy as np
from numpy.random import RandomState

from ..arrays import Floats, Integers
from ..runtime.compiling import kernel

_MOST_ITERATIONS = 30


def small_k_means(
    values: Floats, n_clusters: int, random: RandomState, n_init: int = 10
) -> tuple[Integers, float]:
    """The labels and the sum of squares of the tightest of `n_init` runs from greedy k-means++."""
    draws = random.random_sample((n_init, n_clusters, 2 + int(np.log(n_clusters))))
    labels = np.zeros(len(values), dtype=np.intp)
    return labels, tightest_run(np.array(values, dtype=np.float64, order="C"), draws, labels)


@kernel
def tightest_run(values: Floats, draws: Floats, best: Integers) -> float:
    """Fill `best` with the labels of the tightest run, and return its sum of squares.

    `values` is objects x coordinates. `draws` is runs x clusters x trials, uniform on [0, 1).
    """
    least, labels = np.inf, np.empty_like(best)
    for run in range(len(draws)):
        total = _lloyd(values, _seeds(values, draws[run]), labels)
        if total < least * (1 - 1e-9):  # Rounding must not decide among equal runs.
            least = total
            for row in range(len(labels)):
                best[row] = labels[row]
    return least


@kernel
def _seeds(values: Floats, draws: Floats) -> Floats:
    """Greedy k-means++: each centre is the best of a few objects drawn by squared distance."""
    n_objects, n_axes = values.shape
    centers = np.empty((len(draws), n_axes))
    nearest = np.full(n_objects, np.inf)
    for cluster in range(len(draws)):
        chosen, least, total = int(draws[0, 0] * n_objects), np.inf, nearest.sum()
        for trial in range(draws.shape[1] if cluster else 0):
            candidate, left = 0, draws[cluster, trial] * total - nearest[0]
            while left >= 0 and candidate < n_objects - 1:
                candidate += 1
                left -= nearest[candidate]
            cost = 0.0
            for row in range(n_objects):
                cost += min(nearest[row], _squared(values, row, values, candidate))
            if cost < least * (1 - 1e-9):
                chosen, least = candidate, cost
        for axis in range(n_axes):
            centers[cluster, axis] = values[chosen, axis]
        for row in range(n_objects):
            nearest[row] = min(nearest[row], _squared(values, row, values, chosen))
    return centers


@kernel
def _lloyd(values: Floats, centers: Floats, labels: Integers) -> float:
    """Lloyd's algorithm, which changes `centers` and `labels`. Returns the sum of squares."""
    n_clusters, n_axes = centers.shape
    total = 0.0
    for iteration in range(_MOST_ITERATIONS):
        sums, sizes = np.zeros((n_clusters, n_axes)), np.zeros(n_clusters)
        total, moved = 0.0, iteration == 0
        for row in range(len(values)):
            label, least = 0, np.inf
            for cluster in range(n_clusters):
                distance = _squared(values, row, centers, cluster)
                if distance < least:
                    label, least = cluster, distance
            moved = moved or label != labels[row]
            labels[row] = label
            total += least
            sizes[label] += 1
            for axis in range(n_axes):
                sums[label, axis] += values[row, axis]
        if not moved:
            break
        for cluster in range(n_clusters):
            for axis in range(n_axes if sizes[cluster] else 0):
                centers[cluster, axis] = sums[cluster, axis] / sizes[cluster]
    return total


@kernel
def _squared(first: Floats, row: int, second: Floats, other: int) -> float:
    """The squared distance between a row of each matrix."""
    total = 0.0
    for axis in range(first.shape[1]):
        total += (first[row, axis] - second[other, axis]) ** 2
    return total
