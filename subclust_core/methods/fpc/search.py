"""One run of FPC from given centres (Algorithm 1)."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers, evenly_spaced
from ...geometry.points import Points
from ...runtime.kernels import run_blocks
from ...runtime.progress import checkpoint
from ..recording import recorder
from ..separation import Separation
from . import kernels

_SAMPLE_SIZE = 256


class Model(NamedTuple):
    """The mixture's parameters."""

    centers: Floats  # clusters x features: v
    weights: Floats  # clusters x features: the square roots of w, which sum to 1
    mixing: Floats  # clusters: alpha
    variances: Floats  # clusters: sigma squared
    separation: Separation | None = None  # in the adapted form

    def affinities(self, points: Points) -> Floats:
        """The logarithm of eq. 9's numerator, objects x clusters."""
        measure = self.separation.distances if self.separation else type(points).distances
        distances = measure(points, self.centers, self.weights**2)
        distances /= 2 * np.count_nonzero(self.weights[0]) * self.variances
        return np.subtract(np.log(self.mixing / np.sqrt(self.variances)), distances, out=distances)

    def reordered(self, order: Integers) -> "Model":
        """Return the model with the clusters in the given `order`."""
        separation = self.separation and self.separation.of_clusters(order)
        return Model(
            self.centers[order],
            self.weights[order],
            self.mixing[order],
            self.variances[order],
            separation,
        )


class Run(NamedTuple):
    """The final state of a run."""

    model: Model
    n_iter: int
    converged: bool
    alike: bool


def search(
    points: Points,
    centers: Floats,
    sharpness: float | None,
    crispness: float,
    max_iter: int,
    tol: float,
    *,
    alike: bool = False,
    adapted: bool = False,
) -> Run:
    """Update memberships and model in turn until the centres converge.

    With no `sharpness`, it is adapted at each step to give this `crispness`. With `alike`, all
    clusters have one sigma, and eq. 11 takes their mean scatter in place of its sum. If
    `adapted`, eq. 11 takes X = 2 s / shift^2 and delta = 1, in the terms of `separation`.
    """
    # A constant feature would be every cluster's tightest while telling none apart.
    varying = points.variances > 0 if points.variances.any() else np.ones(points.n_features, bool)
    n_features = int(varying.sum())
    delta = float(points.variances[varying].mean()) or 1.0
    least_variance = 1e-12 * delta / n_features**2

    weights = np.tile(varying / n_features, (len(centers), 1))
    pooled = points.distances(centers, weights**2).min(axis=1).mean() / n_features
    equal = np.ones(len(centers))
    model = Model(centers, weights, equal, equal * max(pooled, least_variance))
    note = recorder()
    for n_iter in range(1, max_iter + 1):
        checkpoint()
        affinity = model.affinities(points)
        shares = memberships(affinity, sharpness or sharpness_for(affinity, crispness))
        if note:
            note("share", memberships=shares, model=model)
        mass, shift, scatter = moments = points.moments(model.centers, shares)
        mass = np.maximum(mass, 1e-100)
        weights, separation = np.empty_like(scatter), None
        if adapted:
            separation = Separation.from_moments(points, model.centers, moments)
            relative = 2 / np.maximum(separation.scores**2, 1e-100)
            kernels.reweigh(relative, varying, 1.0, weights)  # eq. 11
            # Distances are in each feature's own standard deviations, so its scatter is 1.
            variances = np.full(len(weights), (weights**2).sum(axis=1).mean() / n_features)
        else:
            spread = np.ascontiguousarray(scatter / mass if alike else scatter)
            weighted = kernels.reweigh(spread, varying, delta, weights)
            variances = weighted / mass[:, 0] / n_features  # eq. 13
            if alike:
                variances[:] = (weighted * mass[:, 0]).sum() / points.n_objects / n_features
            variances = np.maximum(variances, least_variance)
        mixing = (mass[:, 0] / points.n_objects) ** (1 / n_features)  # eq. 12
        step = np.divide(shift, mass, out=shift)  # eq. 14
        model = Model(model.centers + step, weights, mixing, variances, separation)
        # The first step uses equal weights, so a small one does not show convergence.
        if n_iter > 1 and max(step.max(), -step.min()) < tol * np.sqrt(delta):
            return Run(model, n_iter, True, alike)
    return Run(model, max_iter, False, alike)


def memberships(affinity: Floats, sharpness: float) -> Floats:
    """Turn `affinity` into memberships, in place."""
    affinity = np.ascontiguousarray(affinity)
    cost = 30 * affinity.shape[1]
    run_blocks(kernels.memberships, len(affinity), affinity, sharpness, affinity, cost=cost)
    return affinity


def sharpness_for(affinity: Floats, crispness: float) -> float:
    """The sharpness that gives this `crispness`, judged on evenly spaced objects."""
    rows = evenly_spaced(len(affinity), _SAMPLE_SIZE)
    return kernels.sharpness_for(np.ascontiguousarray(affinity[rows]), crispness)
