"""Biclusters: a cluster's objects, with the features on which they vary coherently."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...arrays import Floats, Integers, Matrix
from ...runtime.progress import checkpoint


class Bicluster(NamedTuple):
    """Row numbers, column numbers in the order in which they joined, and the residue (eq. 1)."""

    objects: Integers
    features: Integers
    residue: float


def mean_squared_residue(block: Matrix) -> float:
    """Eq. 1: what is left of a dense or sparse block once row and column means are taken out."""
    squares = (block.multiply(block) if sparse.issparse(block) else block**2).mean()
    by_row, by_column = (np.mean(np.asarray(block.mean(axis=axis)) ** 2) for axis in (1, 0))
    return max(float(squares - by_row - by_column + block.mean() ** 2), 0.0)


def biclusters(
    values: Matrix, labels: Integers, weights: Floats, max_residue: float
) -> list[Bicluster]:
    """Each cluster with as many features as keep its residue within `max_residue` (7.4.3).

    A cluster starts from its heaviest feature, and adds whichever raises the residue least.
    """
    return [
        _grow(values, np.flatnonzero(labels == cluster), cluster_weights, max_residue)
        for cluster, cluster_weights in enumerate(weights)
    ]


def _grow(values: Matrix, objects: Integers, weights: Floats, max_residue: float) -> Bicluster:
    if not len(objects):
        return Bicluster(objects, objects, 0.0)
    block = values[objects]
    means = np.asarray(block.mean(axis=0)).ravel()
    if sparse.issparse(block):
        block = sparse.csc_array(block)
        scatter = block.multiply(block).sum(axis=0) - len(objects) * means**2
    else:
        block, means = np.asfortranarray(block - means), np.zeros_like(means)
        scatter = (block**2).sum(axis=0)
    # With centred columns c: n |J| H = sum |c_j|^2 - |sum c_j|^2 / |J|.
    chosen: list[int] = []
    total, residue, best = np.zeros(len(objects)), 0.0, int(weights.argmax())
    while True:
        checkpoint()
        chosen.append(best)
        column = block[:, [best]]
        total += (column.toarray() if sparse.issparse(column) else column).ravel() - means[best]
        size = len(chosen) + 1
        joint = total @ total + 2 * (block.T @ total) + scatter
        residues = (scatter[chosen].sum() + scatter - joint / size) / (size * len(objects))
        residues[chosen] = np.inf
        best = int(residues.argmin())
        if len(chosen) == len(residues) or residues[best] > max_residue:
            return Bicluster(objects, np.array(chosen), residue)
        residue = max(float(residues[best]), 0.0)
