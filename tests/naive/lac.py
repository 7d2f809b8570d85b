"""LAC as section 4 of Domeniconi et al. (2007) lists it."""

import numpy as np


def assign(X, centers, weights):
    return np.array(
        [np.argmin([w @ (x - c) ** 2 for c, w in zip(centers, weights, strict=True)]) for x in X]
    )


def lac(X, centers, h, n_iter):
    k = len(centers)
    weights = np.full(centers.shape, 1 / X.shape[1])
    for _ in range(n_iter):
        labels = assign(X, centers, weights)
        spread = np.array([((X[labels == j] - centers[j]) ** 2).mean(axis=0) for j in range(k)])
        weights = np.exp(-spread / h) / np.exp(-spread / h).sum(axis=1, keepdims=True)
        labels = assign(X, centers, weights)
        centers = np.array([X[labels == j].mean(axis=0) for j in range(k)])
    return assign(X, centers, weights), centers, weights


def residue(block):
    """Eq. 1."""
    return np.mean(
        (block - block.mean(axis=1, keepdims=True) - block.mean(axis=0) + block.mean()) ** 2
    )


def grow(block, weights, bound):
    """Section 7.4.3."""
    chosen = [int(weights.argmax())]
    while options := [
        (residue(block[:, [*chosen, j]]), j) for j in range(block.shape[1]) if j not in chosen
    ]:
        if min(options)[0] > bound:
            break
        chosen.append(min(options)[1])
    return chosen


def posterior(distances):
    """Eq. 13, for one object."""
    k, largest = len(distances), max(distances)
    return [(largest - d + 1) / (k * largest + k - sum(distances)) for d in distances]
