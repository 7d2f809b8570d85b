"""One face for dense and sparse data, with the two sums that centroid methods are made of."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from sklearn.utils.extmath import randomized_svd

from ..arrays import Floats, Integers, Matrix, read_only
from ..parallel import run_blocks
from . import centroid_kernels


class Moments(NamedTuple):
    """Sums over each cluster's members, about the centres given."""

    mass: Floats  # clusters x 1
    shift: Floats  # clusters x features: sum of x - c
    scatter: Floats  # clusters x features: sum of (x - c)^2


class Points:
    """Objects x features, float64. Sparse data stays sparse."""

    def __init__(self, values: Matrix) -> None:
        self.n_objects, self.n_features = values.shape
        self.is_sparse = sparse.issparse(values)
        self._values: Matrix
        if not self.is_sparse:
            self._values = read_only(np.ascontiguousarray(values, dtype=np.float64))
            return
        values = sparse.csr_array(values)
        if not values.has_canonical_format:
            values = values.copy()
            values.sum_duplicates()
        self._values = values
        self._squares = sparse.csr_array(
            (values.data**2, values.indices, values.indptr), shape=values.shape
        )

    def rows(self, indices: Integers | list[int]) -> Floats:
        """A dense copy of some objects."""
        return self._values[indices].toarray() if self.is_sparse else self._values[indices]

    def subset(self, indices: Integers) -> "Points":
        """Some of the objects."""
        return Points(self._values[indices])

    def leading(self, count: int, random: np.random.RandomState) -> "Points":
        """The objects on about their first `count` principal components."""
        if self.n_features <= count or self.n_objects <= count:
            return self
        # Centring would fill a sparse matrix. One more component stands in for the mean.
        centred = self._values if self.is_sparse else self._values - self._values.mean(axis=0)
        left, singular, _ = randomized_svd(
            centred, count + self.is_sparse, n_iter=4, random_state=random
        )
        return Points(left * singular)

    @cached_property
    def variances(self) -> Floats:
        """Each feature's variance over all objects; exactly 0 for a constant one."""
        labels = np.zeros(self.n_objects, dtype=np.intp)
        mass, shift, scatter = self.moments(self.rows([0]), labels)
        variances = (scatter / mass - (shift / mass) ** 2)[0]
        if self.is_sparse:
            spans = (self._values.max(axis=0) - self._values.min(axis=0)).toarray().ravel()
            variances[spans == 0] = 0
        return np.maximum(variances, 0)

    def distances(self, centers: Floats, weights: Floats) -> Floats:
        """Squared weighted distance from every object to every centre: objects x clusters."""
        if self.is_sparse:
            out = self._squares @ weights.T
            out -= self._values @ (2 * weights * centers).T
            out += (weights * centers**2).sum(axis=1)
            return np.maximum(out, 0, out=out)
        out = np.empty((self.n_objects, len(centers)))
        arguments = (self._values, centers, weights, out)
        run_blocks(
            centroid_kernels.weighted_distances,
            self.n_objects,
            *arguments,
            cost=centers.size,
            max_blocks=16,
        )
        return out

    def moments(self, centers: Floats, assignment: Integers | Floats) -> Moments:
        """Sum the deviations from `centers` under labels, or memberships (objects x clusters)."""
        hard = assignment.ndim == 1
        if hard:
            mass = np.bincount(assignment.astype(np.intp, copy=False), minlength=len(centers))
        else:
            mass = assignment.sum(axis=0)
        column = mass[:, np.newaxis].astype(np.float64)
        if self.is_sparse:
            shares = np.eye(len(centers))[assignment] if hard else assignment
            first, second = (self._values.T @ shares).T, (self._squares.T @ shares).T
            scatter = np.maximum(second - 2 * centers * first + column * centers**2, 0)
            return Moments(column, first - column * centers, scatter)
        partial_sums = run_blocks(
            centroid_kernels.hard_moments if hard else centroid_kernels.soft_moments,
            self.n_objects,
            self._values,
            centers,
            assignment,
            cost=self.n_features if hard else centers.size,
            # Each block fills sums of its own, which pays only when it has many objects.
            max_blocks=int(np.clip(self.n_objects // (16 * len(centers)), 2, 16)),
        )
        shift, scatter = np.add.reduce(partial_sums)
        return Moments(column, shift, scatter)
