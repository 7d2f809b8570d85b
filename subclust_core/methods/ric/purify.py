"""Robust fitting (section 3.2): split a cluster into its core and its outliers."""

from itertools import chain

import numpy as np

from ...arrays import Floats, Integers
from ...runtime.progress import checkpoint
from . import cut_kernels, kernels
from .coding import Coder
from .refining import TIE


def purify(coder: Coder, groups: list[Integers]) -> list[Integers]:
    """Each group's core and outliers at its cheapest cut, or the group whole if that saves bits."""
    cuts = {}
    for index, members in enumerate(groups):
        checkpoint(index / len(groups))
        if len(members) > 1:
            cuts[index] = _cut(coder, members)
    bits = coder.bits([part for index, cut in cuts.items() for part in (groups[index], *cut)])
    pays = dict(zip(cuts, bits[1::3] + bits[2::3] < bits[::3], strict=True))
    pieces = (cuts[index] if pays.get(index) else [whole] for index, whole in enumerate(groups))
    return list(chain.from_iterable(pieces))


def _cut(coder: Coder, members: Integers) -> list[Integers]:
    columns = coder.columns.take(members, axis=1)
    columns -= _median(columns)[:, np.newaxis]
    euclidean = np.einsum("ij,ij->j", columns, columns)
    cuts = [Cuts(coder, columns, euclidean, None)]
    if coder.may_rotate(len(members)):
        variances, vectors = np.linalg.eigh(candidate_covariances(columns, euclidean))
        for variance, rotation in zip(variances, vectors.transpose(0, 2, 1), strict=True):
            floor = rotation**2 @ coder.grid**2 / (2 * np.pi)
            mahalanobis = (1 / np.maximum(variance, floor)) @ (rotation @ columns) ** 2
            cuts.append(Cuts(coder, columns, mahalanobis, rotation))
    return [members[part] for part in _cheapest(cuts)]


def candidate_covariances(columns: Floats, euclidean: Floats) -> Floats:
    """The conventional and robust estimates, of all members and of the nearer half.

    `columns` is axes x members, about their median. The fifth candidate is the identity.
    """
    half = columns.take(_stable_order(euclidean)[: (len(euclidean) + 1) // 2], axis=1)
    return np.array([f(part) for part in (columns, half) for f in (_conventional, _robust)])


def _conventional(columns: Floats) -> Floats:
    centred = columns - columns.mean(axis=1, keepdims=True)
    return centred @ centred.T / columns.shape[1]


def _robust(columns: Floats) -> Floats:
    """Medians of products, with phi added to the diagonal until it dominates."""
    centred = columns - _median(columns)[:, np.newaxis]
    matrix = np.array([_median(row * centred) for row in centred])
    shortfall = np.abs(matrix).sum(axis=1) - 2 * matrix.diagonal()
    return matrix + 1.1 * max(shortfall.max(), 0) * np.eye(len(matrix))


def _median(rows: Floats) -> Floats:
    """Each row's median, several times quicker than `np.median` on short rows."""
    ordered, size = np.sort(rows), rows.shape[1]
    return (ordered[:, (size - 1) // 2] + ordered[:, size // 2]) / 2


def _stable_order(values: Floats) -> Integers:
    """A stable `argsort`, by the much quicker unstable one unless values are tied."""
    order = values.argsort()
    return order if np.diff(values[order]).all() else values.argsort(kind="stable")


class Cuts:
    """The splits of `columns` (axes x members) into the nearest 1, 2, ... and the others."""

    def __init__(
        self, coder: Coder, columns: Floats, distances: Floats, rotation: Floats | None
    ) -> None:
        self._coder, self._rotation = coder, rotation
        self.order = _stable_order(distances)
        self._plain = columns.take(self.order, axis=1)
        self._turned = self._plain if rotation is None else rotation @ self._plain
        self._sizes = np.arange(1, len(distances))
        self._statistics = np.empty((len(distances), coder.n_axes, 5))
        kernels.running_statistics(self._turned, self._turned.argsort(), self._statistics)

    def quick_bits(self) -> Floats:
        """The VAC of each split from compiled kernels, equal to `bits` up to rounding."""
        rates, log_sizes = self._coder.rates(self._rotation), np.log2(self._sizes)
        core, upright, tilted = np.full((3, len(log_sizes)), np.inf)
        cut_kernels.core_bits(self._statistics, rates, log_sizes, core)
        cut_kernels.outlier_bits(self._plain, self._coder.rates(None), log_sizes, upright)
        if self._rotation is not None:
            cut_kernels.outlier_bits(self._turned, rates, log_sizes, tilted)
        return core + np.minimum(upright, tilted)

    def bits(self) -> Floats:
        """The VAC of each split, with the others coded as a box."""
        coder, sizes, rotation = self._coder, self._sizes, self._rotation
        outliers = coder.box_bits(sizes[::-1], _remaining_ranges(self._plain), None)
        if rotation is not None:
            tilted = coder.box_bits(sizes[::-1], _remaining_ranges(self._turned), rotation)
            outliers = np.minimum(outliers, tilted)
        return coder.shaped_bits(sizes, self._statistics[:-1], rotation) + outliers


def _cheapest(candidates: list[Cuts]) -> tuple[Integers, Integers]:
    """Return the core and the outliers of the cheapest cut.

    The coder's own rounding settles ties, as saved labels expect.
    """
    bits = np.array([each.quick_bits() for each in candidates])
    if np.count_nonzero(bits < bits.min() + TIE) != 1:
        bits = np.array([each.bits() for each in candidates])
    best, last = divmod(int(bits.argmin()), bits.shape[1])
    return candidates[best].order[: last + 1], candidates[best].order[last + 1 :]


def _remaining_ranges(columns: Floats) -> Floats:
    """The range of what is left after the first 1, 2, ... columns: cuts x axes."""
    backwards = columns[:, :0:-1]
    ranges = np.maximum.accumulate(backwards, axis=1) - np.minimum.accumulate(backwards, axis=1)
    return ranges[:, ::-1].T
