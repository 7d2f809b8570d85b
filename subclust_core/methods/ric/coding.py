"""The volume after compression (VAC, section 3.1): what groups of objects cost in bits."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers
from . import kernels
from .cut_kernels import Rates
from .kernels import DEVIATION, HIGH, LOW, MEAN, UNIFORM, VARIANCE
from .space import resolution

_FLOAT_BITS = 32
_LOG2_E = 1 / np.log(2)
_ROOT_TWO_PI = np.sqrt(2 * np.pi)
# Noise is spread over at least this share of every coordinate's range.
_NOISE_SPAN = 0.5


class Model(NamedTuple):
    """How one group is coded. `widths` are sigma, Laplace's b, or the uniform range."""

    size: int
    bits: float
    kinds: Integers
    centers: Floats
    widths: Floats
    rotation: Floats | None  # axes x coordinates

    def project(self, columns: Floats) -> Floats:
        """Objects along this model's axes. Both are axes x objects."""
        return columns if self.rotation is None else self.rotation @ columns

    def coordinate_bits(self, projected: Floats) -> Floats:
        """The bits of each value in `projected`, leaving out the grid constant."""
        out = np.empty(projected.shape)
        projected = np.ascontiguousarray(projected)
        kernels.coordinate_bits(projected, self.kinds, self.centers, self.widths, self.size, out)
        return out


class Partition(NamedTuple):
    """The members of each cluster, those of the noise, and their VAC."""

    clusters: list[Integers]
    noise: Integers
    bits: float

    def labels(self) -> Integers:
        """Each object's cluster, with -1 for noise."""
        labels = np.full(len(self.noise) + sum(map(len, self.clusters)), -1)
        for label, members in enumerate(self.clusters):
            labels[members] = label
        return labels


class Coder:
    """Computes the coding cost, in bits, of groups of the rows of `values`.

    The paper's code charges for no parameter but a rotation's d x d floats. The `complete` code
    charges for every parameter, at the precision to which the group's members determine it,
    `price` times over.
    No Gaussian is narrower than `blur`, nor than the values' own resolution allows.
    """

    def __init__(
        self, values: Floats, *, complete: bool, rotate: bool, blur: float = 0, price: float = 1
    ) -> None:
        self.values, self.complete, self._price = values, complete, price
        self.n_objects, self.n_axes = values.shape
        self._rotate = rotate and self.n_axes > 1
        self.columns = np.ascontiguousarray(values.T)
        self.grid = np.maximum(resolution(values), _ROOT_TWO_PI * blur)
        self.span = np.ptp(values, axis=0) + self.grid
        self._grid_bits = np.log2(self.grid).sum()
        # Every cluster states its size, and on each axis one of the octaves from grid to span.
        octaves = np.maximum(np.log2(self.span / self.grid), 1)
        self._header_bits = np.log2(self.n_objects) / 2 + np.log2(octaves).sum()
        self._header_bits *= price if complete else 0

    def may_rotate(self, size: int) -> bool:
        """Whether `size` objects can have axes of their own: they must outnumber the axes."""
        return self._rotate and size > self.n_axes

    def partition(self, labels: Integers) -> Partition:
        """The partition given by `labels`, with its VAC. Negative labels are noise."""
        used = np.flatnonzero(np.bincount(labels[labels >= 0]))
        clusters: list[Integers] = [np.flatnonzero(labels == label) for label in used]
        noise = np.flatnonzero(labels < 0)
        return Partition(clusters, noise, float(self.bits(clusters).sum()) + self.noise_bits(noise))

    def bits(self, groups: list[Integers]) -> Floats:
        """The VAC of each group as a cluster (Definition 4)."""
        if not groups:
            return np.empty(0)
        sizes, frames = self._frames(groups)
        return np.min([self.shaped_bits(sizes, *frame) for frame in frames], axis=0)

    def models(self, groups: list[Integers]) -> list[Model]:
        """Each group's cheapest model: rotated only if that pays (Definition 3)."""
        sizes, frames = self._frames(groups)
        bits = np.array([self.shaped_bits(sizes, *frame) for frame in frames])
        fitted = [self._parameters(sizes, *frame) for frame in frames]
        models = []
        for group, frame in enumerate(bits.argmin(axis=0)):
            kinds, centers, widths = (part[group] for part in fitted[frame])
            rotations = frames[frame][1]
            rotation = None if rotations is None else rotations[group]
            size, cost = int(sizes[group]), float(bits[frame, group])
            models.append(Model(size, cost, kinds, centers, widths, rotation))
        return models

    def noise_model(self, members: Integers) -> Model:
        """A uniform box around `members`, or around everything for a first noise object."""
        columns = self.columns.take(members, axis=1) if len(members) else self.columns
        low, high = columns.min(axis=1), columns.max(axis=1)
        widths = np.maximum(high - low + self.grid, _NOISE_SPAN * self.span)
        size = max(len(members), 1)
        bits = float(self.box_bits(np.array(size), widths - self.grid, None))
        return Model(size, bits, np.full(self.n_axes, UNIFORM), (low + high) / 2, widths, None)

    def noise_bits(self, members: Integers) -> float:
        """The VAC of `members` as the noise."""
        return self.noise_model(members).bits if len(members) else 0.0

    def object_bits(self, model: Model) -> Floats:
        """What each object would cost in the cluster of `model` (Definition 1)."""
        bits = model.coordinate_bits(model.project(self.columns)).sum(axis=0)
        return bits + np.log2(self.n_objects / model.size) - self._grid_bits

    def shaped_bits(self, sizes: Integers, statistics: Floats, rotation: Floats | None) -> Floats:
        """The VAC of groups from their `statistics` (groups x axes x 5) along `rotation`."""
        each, totals, _ = self._distributions(sizes, statistics, rotation)
        cheapest = totals.min(axis=0)
        bits = cheapest.sum(axis=-1) + self._overhead(sizes, each[0], rotation)
        if self.complete and rotation is not None:
            # Edges fix the angle between two uniform axes to 1/m, not just to 1/sqrt(m).
            n_uniform = (totals[UNIFORM] == cheapest).sum(axis=-1)
            bits += self._price * np.maximum(n_uniform - 1, 0) * np.log2(sizes) / 2
        return bits

    def box_bits(self, sizes: Integers, ranges: Floats, rotation: Floats | None) -> Floats:
        """The VAC of groups that are uniform over `ranges` (groups x axes) along `rotation`."""
        grid, span = self.scales(rotation)
        each = np.log2(ranges + grid)
        totals = self._axis_bits(sizes, each, span, precision=2)
        return totals.sum(axis=-1) + self._overhead(sizes, each, rotation)

    def rates(self, rotation: Floats | None) -> Rates:
        """The coding constants that `cut_kernels` needs, for the axes of `rotation`."""
        grid, span = self.scales(rotation)
        is_rotated = rotation is not None
        matrix = self.n_axes**2 * _FLOAT_BITS if is_rotated and not self.complete else 0
        price = float(self._price if self.complete else 0)
        per_member = np.log2(self.n_objects) - self._grid_bits
        return Rates(
            grid,
            np.log2(span),
            price,
            float(per_member),
            float(self._header_bits + 1 + matrix),
            is_rotated,
        )

    def _frames(
        self, groups: list[Integers]
    ) -> tuple[Integers, list[tuple[Floats, Floats | None]]]:
        """Sizes, and statistics along the coordinates and along each group's principal axes."""
        sizes = np.array([len(group) for group in groups])
        edges = np.concatenate([[0], sizes.cumsum()])
        batch = (self.values, np.concatenate(groups), edges, np.empty((self.n_axes, sizes.max())))
        order = self.n_axes if self.may_rotate(sizes.max()) else 0
        plain = np.empty((len(sizes), self.n_axes, 5))
        scatter = np.empty((len(sizes), order, order))
        kernels.feature_statistics(*batch, plain, scatter)
        if not order:
            return sizes, [(plain, None)]
        rotations = np.ascontiguousarray(np.linalg.eigh(scatter)[1].transpose(0, 2, 1)[:, ::-1])
        rotated = np.empty_like(plain)
        kernels.rotated_statistics(*batch, rotated, rotations, self.complete)
        return sizes, [(plain, None), (rotated, rotations)]

    def scales(self, rotation: Floats | None) -> tuple[Floats, Floats]:
        """The grid constant and the data's extent along each axis."""
        if rotation is None:
            return self.grid, self.span
        shares = rotation**2
        return np.sqrt(shares @ self.grid**2), np.sqrt(shares @ self.span**2)

    def _distributions(
        self, sizes: Integers, statistics: Floats, rotation: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        """Bits per member, bits in all, and widths: each distributions x groups x axes.

        No density may put more than everything in one grid cell, which sets the least width.
        """
        grid, span = self.scales(rotation)
        variance = statistics[..., VARIANCE]
        spread = np.sqrt(variance)
        sigma = np.maximum(spread, grid / _ROOT_TWO_PI)
        scale = np.maximum(spread / np.sqrt(2), grid / 2)
        extent = statistics[..., HIGH] - statistics[..., LOW] + grid
        each = np.log2([sigma * _ROOT_TWO_PI, 2 * scale, extent])
        each[0] += _LOG2_E / 2 * variance / sigma**2
        each[1] += _LOG2_E * statistics[..., DEVIATION] / scale
        precision = np.array([1, 1, 2]).reshape(3, *[1] * variance.ndim)
        return each, self._axis_bits(sizes, each, span, precision), np.array([sigma, scale, extent])

    def _parameters(
        self, sizes: Integers, statistics: Floats, rotation: Floats | None
    ) -> tuple[Integers, Floats, Floats]:
        """The cheapest distribution of each axis (Definition 2), with its centre and width."""
        _, totals, widths = self._distributions(sizes, statistics, rotation)
        kinds = totals.argmin(axis=0)
        middles = (statistics[..., LOW] + statistics[..., HIGH]) / 2
        centers = np.where(kinds == UNIFORM, middles, statistics[..., MEAN])
        return kinds, centers, kinds.choose(widths)

    def _axis_bits(
        self, sizes: Integers, each: Floats, span: Floats, precision: int | Integers
    ) -> Floats:
        """The bits of an axis's values, at `each` bits apiece, and of its distribution.

        An axis narrower than the data by h halvings needs h bits to say where it is. Then m
        members fix a mean and a width to 1/sqrt(m) each, which is log2(m) more bits, and two
        uniform bounds to 1/m each, which is twice that (`precision`).
        """
        sizes = sizes[..., np.newaxis]
        if not self.complete:
            return sizes * each
        halvings = np.maximum(np.log2(span) - each, 0)
        return sizes * each + self._price * halvings + self._price * precision * np.log2(sizes)

    def _overhead(self, sizes: Integers, each: Floats, rotation: Floats | None) -> Floats:
        """The bits for the cluster ids, the grid constant, and the rotation or its absence.

        The angle between two axes matters in proportion to the ratio of their widths, 2^`each`.
        """
        bits = sizes * (np.log2(self.n_objects / sizes) - self._grid_bits) + self._header_bits + 1
        if rotation is None:
            return bits
        order = self.n_axes
        matrix = order**2 * _FLOAT_BITS
        if self.complete:
            ratios = np.sort(each, axis=-1) @ np.arange(1.0 - order, order, 2)
            matrix = self._price * (ratios + order * (order - 1) / 4 * np.log2(sizes))
        return np.where(sizes > order, bits + matrix, np.inf)
