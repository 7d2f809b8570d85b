"""RIC as Böhm et al. (2006) state it, refitting everything at every step.

Beyond the paper's text: no width is less than the grid allows, and a cluster needs more members
than features to be rotated.
"""

from itertools import combinations

import numpy as np
from scipy import stats


def axis_bits(x, grid):
    """Definitions 1 and 2: the bits of one coordinate under each distribution."""
    gaussian = stats.norm.logpdf(x, x.mean(), max(x.std(), grid / np.sqrt(2 * np.pi)))
    laplace = stats.laplace.logpdf(x, x.mean(), max(x.std() / np.sqrt(2), grid / 2))
    uniform = np.full(len(x), -np.log(np.ptp(x) + grid))
    return [-log_density.sum() / np.log(2) for log_density in (gaussian, laplace, uniform)]


def bits_along(points, vectors, n, grid, choose=min):
    """Definition 4, along the columns of `vectors` or, with None, along the features."""
    size, d = points.shape
    bits = size * np.log2(n / size) - size * np.log2(grid).sum() + 1
    if vectors is not None:
        points, grid = points @ vectors, np.sqrt(grid**2 @ vectors**2)
        bits += 32 * d**2 if size > d else np.inf
    return bits + sum(choose(axis_bits(x, g)) for x, g in zip(points.T, grid, strict=True))


def cluster_bits(points, n, grid):
    """Definition 3: rotate if that is cheaper."""
    vectors = np.linalg.eigh(conventional(points))[1]
    return min(bits_along(points, frame, n, grid) for frame in (None, vectors))


def conventional(points):
    return np.cov(points.T, bias=True)


def robust(points):
    centred = points - np.median(points, axis=0)
    matrix = np.median(centred[:, :, None] * centred[:, None, :], axis=0)
    off_diagonal = np.abs(matrix - np.diag(matrix.diagonal())).sum(axis=1)
    return matrix + 1.1 * max(0, (off_diagonal - matrix.diagonal()).max()) * np.eye(len(matrix))


def purify(X, members, grid):
    """Section 3.2: try every cut under each of the five candidate covariances."""
    n, points = len(X), X[members]
    centred = points - np.median(points, axis=0)
    half = points[np.argsort((centred**2).sum(axis=1))[: (len(points) + 1) // 2]]
    candidates = [None, conventional(points), robust(points), conventional(half), robust(half)]
    cuts = []
    for matrix in candidates:
        vectors = None if matrix is None else np.linalg.eigh(matrix)[1]
        inverse = np.eye(X.shape[1]) if matrix is None else np.linalg.inv(matrix)
        order = members[np.argsort(((centred @ inverse) * centred).sum(axis=1))]
        for size in range(1, len(order)):
            core, rest = order[:size], order[size:]
            boxes = [bits_along(X[rest], v, n, grid, lambda bits: bits[2]) for v in (None, vectors)]
            cuts.append((bits_along(X[core], vectors, n, grid) + min(boxes), [core, rest]))
    split = min(cuts, key=lambda cut: cut[0])[1]
    return min([members], split, key=lambda groups: vac(X, groups, grid))


def vac(X, groups, grid):
    return sum(cluster_bits(X[members], len(X), grid) for members in groups)


def merge(X, groups, grid, extra_merges):
    """Section 3.3: merge the best pair until `extra_merges` in a row bring no new minimum."""
    best, failures = groups, 0
    while len(groups) > 1 and failures <= extra_merges:

        def saving(pair, groups=groups):
            parts = [groups[index] for index in pair]
            return vac(X, parts, grid) - vac(X, [np.concatenate(parts)], grid)

        pair = max(combinations(range(len(groups)), 2), key=saving)
        others = [members for index, members in enumerate(groups) if index not in pair]
        groups = [*others, np.concatenate([groups[index] for index in pair])]
        failures += 1
        if vac(X, groups, grid) < vac(X, best, grid):
            best, failures = groups, 0
    return best


def ric(X, labels, extra_merges):
    """The final groups, and the VAC at the start, after purifying and after merging.

    The values of each feature must all differ.
    """
    grid = np.diff(np.sort(X, axis=0), axis=0).min(axis=0)
    start = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    purified = [part for members in start for part in purify(X, members, grid)]
    merged = merge(X, purified, grid, extra_merges)
    return merged, [vac(X, groups, grid) for groups in (start, purified, merged)]
