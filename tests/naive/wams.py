"""WAMS and AMS as Ren et al. (2014) write them, in float64 and one object at a time."""

from itertools import combinations

import numpy as np


def scales(X):
    """Eq. 3.6."""
    return np.mean([np.abs(a - b) for a, b in combinations(X, 2)], axis=0)


def weighted_bandwidths(X, k, alpha, max_iter=200):
    """Algorithm 1. Ties can put more than k objects in S_i, and G_l is their mean."""
    s = scales(X)
    weights, bandwidths = np.full(X.shape, 1 / X.shape[1]), np.zeros(len(X))
    for i, x in enumerate(X):
        gaps = np.abs(np.delete(X, i, axis=0) - x) / s
        for _ in range(max_iter):
            distances = gaps @ weights[i]
            bandwidths[i] = np.sort(distances)[k - 1]
            terms = np.exp(-gaps[distances <= bandwidths[i]].mean(axis=0) / alpha)
            if np.array_equal(terms / terms.sum(), weights[i]):
                break
            weights[i] = terms / terms.sum()
    return weights, bandwidths


def mean_shift(X, distances_to, bandwidths, max_iter=200):
    """Algorithm 2, phases A and B: labels and modes."""
    s, labels, modes = scales(X), [], []
    for y in X:
        for _ in range(max_iter):
            pulls = bandwidths ** -(X.shape[1] + 2) * np.exp(-((distances_to(y) / bandwidths) ** 2))
            previous, y = y, pulls @ X / pulls.sum()
            if np.abs(y - previous).max() < 1e-8:
                break
        same = [j for j, mode in enumerate(modes) if np.mean(np.abs(mode - y) / s) < 0.01]
        labels.append(same[0] if same else len(modes))
        if not same:
            modes.append(y)
    return np.array(labels), np.array(modes)


def wams(X, k, alpha):
    """Labels, modes, cluster weights, object weights and bandwidths."""
    s = scales(X)
    weights, bandwidths = weighted_bandwidths(X, k, alpha)
    labels, modes = mean_shift(X, lambda y: (weights * np.abs(X - y) / s).sum(axis=1), bandwidths)
    means = np.array([weights[labels == j].mean(axis=0) for j in range(len(modes))])
    return labels, modes, means, weights, bandwidths


def ams(X, k):
    """Section 3.1: labels, modes and bandwidths."""
    bandwidths = np.array([np.sort(np.linalg.norm(X - x, axis=1))[k] for x in X])
    return *mean_shift(X, lambda y: np.linalg.norm(X - y, axis=1), bandwidths), bandwidths


def nearest(X, weights, points):
    """Eq. 3.23."""
    s = scales(X)
    return np.array([(weights * np.abs(X - x) / s).sum(axis=1).argmin() for x in points])
