"""FPC's memberships. `affinities` is objects x clusters: the logarithm of eq. 9's numerator."""

import numpy as np

from ...arrays import Booleans, Floats
from ...runtime.kernels import kernel

_MOST_SHARPNESS = 1e12


@kernel
def memberships(start: int, stop: int, affinities: Floats, sharpness: float, out: Floats) -> None:
    """u_ik proportional to exp(sharpness * affinity_ik), which is eq. 9 at sharpness 1."""
    n_clusters = affinities.shape[1]
    for row in range(start, stop):
        best, total = -np.inf, 0.0
        for cluster in range(n_clusters):
            best = max(best, affinities[row, cluster])
        for cluster in range(n_clusters):
            out[row, cluster] = np.exp(sharpness * (affinities[row, cluster] - best))
            total += out[row, cluster]
        for cluster in range(n_clusters):
            out[row, cluster] /= total


@kernel
def sharpness_for(affinities: Floats, crispness: float) -> float:
    """The sharpness, at least 1, that gives memberships of this `crispness`.

    Crispness is the partition coefficient, rescaled from 0 (uniform) to 1 (hard).
    """
    n_objects, n_clusters = affinities.shape
    wanted = n_objects * (crispness + (1 - crispness) / n_clusters)
    shares = np.empty_like(affinities)
    low, high = 1.0, _MOST_SHARPNESS
    while high > low * 1.0001:
        middle = np.sqrt(low * high)
        memberships(0, n_objects, affinities, middle, shares)
        total = 0.0
        for share in shares.ravel():
            total += float(share * share)
        if total < wanted * (1 - 1e-12):
            low = middle
        else:
            high = middle
    return low


@kernel
def reweigh(scatter: Floats, varying: Booleans, delta: float, weights: Floats) -> Floats:
    """Fill `weights` with the roots of eq. 11, and return each cluster's sum of w X (eq. 13).

    `scatter` and `weights` are clusters x features.
    """
    totals = np.zeros(len(scatter))
    for cluster in range(len(scatter)):
        own, weight, mass, total = scatter[cluster], weights[cluster], 0.0, 0.0
        for feature in range(len(own)):
            weight[feature] = varying[feature] * delta / (own[feature] + delta)
            mass += weight[feature]
        for feature in range(len(own)):
            weight[feature] /= mass
            total += weight[feature] ** 2 * own[feature]
        totals[cluster] = total
    return totals
