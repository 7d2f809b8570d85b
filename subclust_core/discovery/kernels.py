"""Compiled kernels for the search: each row's largest entries, and small k-means runs."""

import numpy as np

from ..arrays import Floats, Integers
from ..runtime.compiling import kernel

_STRIDE = 64
_MOST_ITERATIONS = 20


@kernel
def largest_entries(rows: Floats, columns: Integers, values: Floats) -> None:
    """Fill `columns` and `values` (rows x count) with each row's largest entries in size."""
    for row in range(len(rows)):
        sizes, kept = np.full(columns.shape[1], -1, np.float32), columns[row]
        kept[:] = 0
        for start in range(0, rows.shape[1], _STRIDE):
            block, least, n_larger = rows[row, start : start + _STRIDE], sizes[-1], 0
            for j in range(len(block)):  # This loop vectorises, and rules out most blocks.
                n_larger += abs(block[j]) > least
            if n_larger == 0:
                continue
            for j in range(len(block)):
                size, at = abs(block[j]), len(sizes) - 1
                if size > sizes[at]:
                    while at > 0 and sizes[at - 1] < size:
                        sizes[at], kept[at] = sizes[at - 1], kept[at - 1]
                        at -= 1
                    sizes[at], kept[at] = size, start + j
        for at in range(len(kept)):
            values[row, at] = rows[row, kept[at]]


@kernel
def best_k_means(points: Floats, starts: Integers) -> Integers:
    """The tightest k-means of `points` (dimensions x samples), over `starts` (runs x k samples).

    The search makes thousands of tiny runs, in which any other k-means is mostly overhead.
    """
    best, least = _lloyd(points, starts[0])
    for run in range(1, len(starts)):
        labels, scatter = _lloyd(points, starts[run])
        if scatter < least:
            best, least = labels, scatter
    return best


@kernel
def _lloyd(points: Floats, starts: Integers) -> tuple[Integers, float]:
    """Labels and their sum of squares, from the samples `starts` as centres."""
    n_dimensions, n_samples = points.shape
    centers = np.empty((len(starts), n_dimensions), np.float32)
    for cluster in range(len(starts)):
        for axis in range(n_dimensions):
            centers[cluster, axis] = points[axis, starts[cluster]]
    labels, before = np.zeros(n_samples, np.int32), np.full(n_samples, -1, np.int32)
    least, distances = np.empty(n_samples, np.float32), np.empty(n_samples, np.float32)
    for _ in range(_MOST_ITERATIONS):
        least[:] = np.inf
        for cluster in range(len(starts)):
            distances[:] = 0
            for axis in range(n_dimensions):
                center, along = centers[cluster, axis], points[axis]
                for at in range(n_samples):
                    distances[at] += (along[at] - center) * (along[at] - center)
            for at in range(n_samples):
                labels[at] = cluster if distances[at] < least[at] else labels[at]
                least[at] = min(least[at], distances[at])
        sizes, n_moved = np.zeros(len(starts), np.float32), 0
        for at in range(n_samples):
            sizes[labels[at]] += 1
            n_moved += labels[at] != before[at]
            before[at] = labels[at]
        if n_moved == 0:
            break
        centers[:] = 0
        for axis in range(n_dimensions):
            for at in range(n_samples):
                centers[labels[at], axis] += points[axis, at]
            for cluster in range(len(starts)):
                centers[cluster, axis] /= max(sizes[cluster], 1)
    return labels, least.sum()
