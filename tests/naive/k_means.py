"""Greedy k-means++ and Lloyd's algorithm, with the random draws given."""

import numpy as np


def squared(X, centers):
    return ((X[:, np.newaxis] - np.array(centers)) ** 2).sum(axis=2)


def run(X, draws):
    centers = [X[int(draws[0, 0] * len(X))]]
    for trials in draws[1:]:
        nearest = squared(X, centers).min(axis=1)
        candidates = X[np.searchsorted(nearest.cumsum(), trials * nearest.sum(), side="right")]
        centers.append(min(candidates, key=lambda x: squared(X, [*centers, x]).min(axis=1).sum()))
    for _ in range(30):
        distances = squared(X, centers)
        labels = distances.argmin(axis=1)
        centers = [X[labels == j].mean(axis=0) for j in range(len(centers))]
    return labels, distances.min(axis=1).sum()


def tightest_run(X, draws):
    return min((run(X, each) for each in draws), key=lambda outcome: round(outcome[1], 6))
