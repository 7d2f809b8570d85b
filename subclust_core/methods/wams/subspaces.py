"""The units in which WAMS measures, and each object's own weights and bandwidth (section 3.2)."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np

from ...arrays import Floats, Integers
from ...runtime.kernels import run_blocks
from ..separation import neighbourhood_dispersion
from ..weighting import entropy_weights
from . import shift_kernels, subspace_kernels

# New objects are held within this many units, so that float32 can square their distances.
_FARTHEST = 1e15

# An object with k duplicates has bandwidth 0. This is about what float32 can still resolve.
_LEAST_BANDWIDTH = 1e-6
# Algorithm 1 takes about this many rounds per object.
_USUAL_ROUNDS = 10
# The most operations in one block, which bounds the wait for a cancellation.
_LARGEST_BLOCK = 2e8


class Scale(NamedTuple):
    """Each feature's median, the features that vary, and the unit of each of those."""

    medians: Floats
    kept: Integers
    units: Floats

    @classmethod
    def of(cls, values: Floats, *, common: bool = False) -> Self:
        """Fit each feature's unit: its mean pairwise distance, averaged over all if `common`."""
        n_objects = len(values)
        ordered = np.sort(values, axis=0)
        # The gap above the i smallest values lies between i (n - i) of the pairs.
        below = np.arange(1.0, n_objects)
        shares = below * (n_objects - below) / (n_objects * (n_objects - 1) / 2)
        units = np.einsum("i,ij->j", shares, np.diff(ordered, axis=0))
        if not units.any():  # Identical objects: any unit gives the one cluster.
            units += 1
        kept = np.flatnonzero(units)
        units = np.full(len(kept), units[kept].mean()) if common else units[kept]
        return cls(ordered[n_objects // 2].copy(), kept, units)

    def apply(self, values: Floats) -> Floats:
        """The kept features as float32, centred so that an offset costs no precision."""
        scaled = values[:, self.kept]
        scaled -= self.medians[self.kept]
        scaled /= self.units
        return np.ascontiguousarray(scaled.clip(-_FARTHEST, _FARTHEST, out=scaled), np.float32)

    def undo(self, scaled: Floats) -> Floats:
        """Scaled positions in the input's units, with all its features."""
        return self.medians + self.widen(scaled * self.units)

    def widen(self, rows: Floats) -> Floats:
        """Rows over the kept features, with 0 for the constant ones."""
        wide = np.zeros((len(rows), len(self.medians)))
        wide[:, self.kept] = rows
        return wide


class Subspaces(NamedTuple):
    """The objects, each with the metric in which it measures. Matrices are features x objects."""

    columns: Floats
    weights: Floats
    bandwidths: Floats
    euclidean: bool

    def nearest(self, points: Floats) -> Integers:
        """The nearest object to each row of `points` (eq. 3.23)."""
        nearest = np.empty(len(points), dtype=np.intp)
        # Copies, since an estimator loaded from disk may hold read-only arrays: a new compile.
        arguments = (points, self.columns.copy(), self.weights.copy(), self.euclidean, nearest)
        run_rows(shift_kernels.nearest_objects, len(points), arguments, self.columns.size)
        return nearest


def weighted_subspaces(rows: Floats, n_neighbors: int, alpha: float, max_iter: int) -> Subspaces:
    """Learn each object's weights and bandwidth (Algorithm 1) from scaled objects x features."""
    return _search(rows, n_neighbors, alpha, max_iter, euclidean=False)


def separating_subspaces(rows: Floats, n_neighbors: int, alpha: float) -> Subspaces:
    """One round of Algorithm 1 with the adapted dispersion. More would fit each one's own noise.

    An object's neighbours give its weights, and those give its bandwidth.
    """
    columns, bandwidths = rows.T.copy(), np.empty(len(rows))
    neighbours = np.empty((len(rows), n_neighbors), np.intp)

    def find_neighbours(weights: Floats) -> None:
        arguments = (rows, columns, weights, neighbours, bandwidths)
        run_rows(subspace_kernels.find_neighbours, len(rows), arguments, rows.size)

    find_neighbours(np.full_like(rows, 1 / rows.shape[1]))
    dispersion = neighbourhood_dispersion(rows - rows.mean(axis=0), neighbours)
    find_neighbours(weights := entropy_weights(dispersion, alpha).astype(np.float32))
    return Subspaces(columns, weights.T.copy(), bandwidths.clip(min=_LEAST_BANDWIDTH), False)


def full_space(rows: Floats, n_neighbors: int) -> Subspaces:
    """Plain AMS: equal weights, and the Euclidean distance to the k-th neighbour as bandwidth."""
    return _search(rows, n_neighbors, alpha=np.inf, max_iter=1, euclidean=True)


def run_rows(work: Callable[..., None], n_rows: int, arguments: tuple[Any, ...], cost: int) -> None:
    """`run_blocks` for kernels that treat each row alone, with more blocks for larger work."""
    max_blocks = max(16, int(n_rows * cost / _LARGEST_BLOCK))
    run_blocks(work, n_rows, *arguments, cost=cost, max_blocks=max_blocks)


def _search(
    rows: Floats, n_neighbors: int, alpha: float, max_iter: int, *, euclidean: bool
) -> Subspaces:
    columns = rows.T.copy()
    weights, bandwidths = np.full_like(rows, 1 / rows.shape[1]), np.empty(len(rows))
    arguments = (rows, columns, n_neighbors, alpha, max_iter, euclidean, weights, bandwidths)
    cost = min(max_iter, _USUAL_ROUNDS) * rows.size
    run_rows(subspace_kernels.find_subspaces, len(rows), arguments, cost)
    return Subspaces(columns, weights.T.copy(), bandwidths.clip(min=_LEAST_BANDWIDTH), euclidean)
