"""Signature scores and affinities, straight from their definitions."""

import numpy as np


def spreads(X, labels):
    residuals = np.vstack([X[labels == j] - X[labels == j].mean(axis=0) for j in set(labels)])
    pooled = np.sqrt((residuals**2).sum(axis=0) / (len(X) - len(set(labels))))
    return pooled + np.median(pooled)


def scores(X, labels, cluster):
    inside = labels == cluster
    shift = (X[inside].mean(axis=0) - X[~inside].mean(axis=0)) / spreads(X, labels)
    return np.where(shift > 0, shift, -shift / 2)


def affinity(X, labels, cluster, weights):
    inside = labels == cluster
    gain = (X - X[~inside].mean(axis=0)) ** 2 - (X - X[inside].mean(axis=0)) ** 2
    return gain / (2 * spreads(X, labels) ** 2) @ weights
