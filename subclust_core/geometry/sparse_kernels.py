"""The sums of `dense_kernels` for a CSR matrix, over its stored values alone.

Tables are features x clusters here, so that a stored value touches neighbouring memory.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..runtime.compiling import kernel
from .dense_kernels import NEGLIGIBLE


class Stored(NamedTuple):
    """The arrays of a CSR matrix."""

    data: Floats
    indices: Integers
    indptr: Integers


@kernel
def add_distances(
    start: int, stop: int, stored: Stored, weights: Floats, pulls: Floats, out: Floats
) -> None:
    """Add sum_j x_ij (w_jk x_ij - pull_jk) to out[i, k], where pull = 2 w c."""
    data, indices, indptr = stored
    for row in range(start, stop):
        totals = out[row]
        for at in range(indptr[row], indptr[row + 1]):
            value, weight, pull = data[at], weights[indices[at]], pulls[indices[at]]
            for cluster in range(len(totals)):
                totals[cluster] += value * (weight[cluster] * value - pull[cluster])


@kernel
def raw_sums(start: int, stop: int, stored: Stored, shares: Floats, n_features: int) -> Floats:
    """Sums of x and x^2 under `shares` (objects x clusters): clusters x features x 2."""
    data, indices, indptr = stored
    sums = np.zeros((shares.shape[1], n_features, 2))
    for row in range(start, stop):
        for cluster in range(shares.shape[1]):
            share = shares[row, cluster]
            if share > NEGLIGIBLE:
                for at in range(indptr[row], indptr[row + 1]):
                    sums[cluster, indices[at], 0] += share * data[at]
                    sums[cluster, indices[at], 1] += share * data[at] ** 2
    return sums
