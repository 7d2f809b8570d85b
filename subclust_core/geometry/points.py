"""Common interface to dense and CSR matrices: distances and per-cluster sums for LAC and FPC."""

from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers, Matrix, read_only
from ..runtime.kernels import run_blocks
from . import kernels


class Moments(NamedTuple):
    """Sums over each cluster's members, about the centres given."""

    mass: Floats  # clusters x 1
    shift: Floats  # clusters x features: sum of x - c
    scatter: Floats  # clusters x features: sum of (x - c)^2


def points_of(values: Matrix) -> "Points":
    """Wrap objects x features. Sparse data stays sparse, and float64 data is not copied."""
    return SparsePoints(values) if sparse.issparse(values) else Points(values)


class Points:
    """Dense objects x features."""

    def __init__(self, values: Matrix) -> None:
        self.n_objects, self.n_features = values.shape
        self.values: Matrix = read_only(np.ascontiguousarray(values, dtype=np.float64))

    def rows(
        self, indices: Integers | list[int], columns: Integers | slice = slice(None)
    ) -> Floats:
        """A dense copy of some objects, on some or all of the features."""
        return self.values[indices][:, columns]

    def subset(self, indices: Integers) -> "Points":
        """The objects at `indices`."""
        return points_of(self.values[indices])

    def times(self, matrix: Floats) -> Floats:
        """Multiply the data by `matrix`, which has a row for each feature."""
        out, columns = np.empty((self.n_objects, matrix.shape[1])), _kernel_array(matrix.T)
        run_blocks(
            kernels.products,
            self.n_objects,
            self.values,
            columns,
            out,
            cost=matrix.size,
            max_blocks=self._blocks(1),
        )
        return out

    @cached_property
    def variances(self) -> Floats:
        """Each feature's variance over all objects; exactly 0 for a constant one."""
        mass, shift, scatter = self.moments(self.rows([0]), np.zeros(self.n_objects, dtype=np.intp))
        return np.maximum(scatter / mass - (shift / mass) ** 2, 0)[0]

    def distances(self, centers: Floats, weights: Floats) -> Floats:
        """Squared weighted distance from every object to every centre: objects x clusters."""
        out = np.empty((self.n_objects, len(centers)))
        arguments = (self.values, _kernel_array(centers), _kernel_array(weights), out)
        kernel = kernels.weighted_distances
        run_blocks(
            kernel, self.n_objects, *arguments, cost=centers.size, max_blocks=self._blocks(1)
        )
        return out

    def moments(self, centers: Floats, assignment: Integers | Floats) -> Moments:
        """Sum the deviations from `centers` under labels, or memberships (objects x clusters)."""
        hard = assignment.ndim == 1
        assignment = _kernel_array(assignment, np.intp if hard else np.float64)
        kernel = kernels.hard_sums if hard else kernels.soft_sums
        sums = self._sums(
            kernel, centers, assignment, cost=self.n_features if hard else centers.size
        )
        return Moments(_mass(assignment, len(centers)), *sums)

    def nearest(self, centers: Floats, weights: Floats) -> tuple[Integers, Moments]:
        """Each object's nearest centre, and the moments under those labels."""
        labels = np.empty(self.n_objects, dtype=np.intp)
        kernel = kernels.nearest_sums
        sums = self._sums(kernel, centers, _kernel_array(weights), labels, cost=centers.size)
        return labels, Moments(_mass(labels, len(centers)), *sums)

    def _sums(self, kernel: Any, centers: Floats, *more: Any, cost: int) -> Floats:
        arguments = (self.values, _kernel_array(centers), *more)
        blocks = self._blocks(len(centers))
        return _total(run_blocks(kernel, self.n_objects, *arguments, cost=cost, max_blocks=blocks))

    def _blocks(self, n_clusters: int) -> int:
        """The number of blocks. Each allocates its own sums, so it needs many objects."""
        return int(np.clip(self.n_objects // (32 * n_clusters), 2, 16))


class SparsePoints(Points):
    """Sparse (CSR) objects x features. Uses (x - c)^2 = x^2 - 2xc + c^2 to stay sparse."""

    def __init__(self, values: Matrix) -> None:
        self.n_objects, self.n_features = values.shape
        values = sparse.csr_array(values, dtype=np.float64)
        if not values.has_canonical_format:
            values = values.copy()
            values.sum_duplicates()
        self.values = values
        parts = ((values.data, np.float64), (values.indices, np.int32), (values.indptr, np.int64))
        self._stored = kernels.Stored(*(read_only(np.ascontiguousarray(*x)) for x in parts))
        self._cost = 4 * values.nnz / self.n_objects

    def rows(
        self, indices: Integers | list[int], columns: Integers | slice = slice(None)
    ) -> Floats:
        """A dense copy of some objects, on some or all of the features."""
        return self.values[indices][:, columns].toarray()

    @cached_property
    def variances(self) -> Floats:
        """Each feature's variance over all objects; exactly 0 for a constant one."""
        origin, labels = np.zeros((1, self.n_features)), np.zeros(self.n_objects, dtype=np.intp)
        mass, first, second = self.moments(origin, labels)
        variances = second / mass - (first / mass) ** 2
        return np.where(variances > 1e-12 * second / mass, variances, 0)[0]

    def times(self, matrix: Floats) -> Floats:
        """Multiply the data by `matrix`, which has a row for each feature."""
        return np.asarray(self.values @ matrix)

    def distances(self, centers: Floats, weights: Floats) -> Floats:
        """Squared weighted distance from every object to every centre: objects x clusters."""
        out = np.tile((weights * centers**2).sum(axis=1), (self.n_objects, 1))
        arguments = (self._stored, weights.T.copy(), (2 * weights * centers).T.copy(), out)
        kernel = kernels.add_distances
        run_blocks(kernel, self.n_objects, *arguments, cost=self._cost * len(centers))
        return np.maximum(out, 0, out=out)

    def moments(self, centers: Floats, assignment: Integers | Floats) -> Moments:
        """Sum the deviations from `centers` under labels, or memberships (objects x clusters)."""
        if assignment.ndim == 1:
            assignment = np.eye(len(centers))[assignment.astype(np.intp)]
        shares = _kernel_array(assignment)
        arguments = (self._stored, shares, self.n_features)
        kernel, mass = kernels.raw_sums, _mass(shares, len(centers))
        sums = _total(run_blocks(kernel, self.n_objects, *arguments, cost=self._cost, max_blocks=4))
        first, second = sums[:, :, 0], sums[:, :, 1]
        scatter = np.maximum(second - 2 * centers * first + mass * centers**2, 0)
        return Moments(mass, first - mass * centers, scatter)

    def nearest(self, centers: Floats, weights: Floats) -> tuple[Integers, Moments]:
        """Each object's nearest centre, and the moments under those labels."""
        labels = self.distances(centers, weights).argmin(axis=1)
        return labels, self.moments(centers, labels)


def _kernel_array(array: np.ndarray, dtype: type = np.float64) -> np.ndarray:
    """Return `array` writable and in C order, since numba would recompile for any other kind."""
    return np.require(array, dtype, ("C", "W"))


def _mass(assignment: Integers | Floats, n_clusters: int) -> Floats:
    if assignment.ndim == 1:
        return np.bincount(assignment.astype(np.intp), minlength=n_clusters)[:, np.newaxis] * 1.0
    return np.einsum("ik->k", assignment)[:, np.newaxis]


def _total(partial_sums: list[Floats]) -> Floats:
    return reduce(lambda total, more: np.add(total, more, out=total), partial_sums)
