"""Robust fitting (section 3.2): split a cluster into its core and its outliers."""

import numpy as np

from ...arrays import Floats, Integers
from . import kernels
from .coding import Coder


def purify(coder: Coder, members: Integers) -> list[Integers]:
    """The core and the outliers at the cheapest cut, or `members` whole if no cut saves bits."""
    if len(members) < 2:
        return [members]
    columns = coder.columns.take(members, axis=1)
    columns -= _median(columns)[:, np.newaxis]
    euclidean = np.einsum("ij,ij->j", columns, columns)
    cuts = [_cheapest_cut(coder, columns, euclidean, None)]
    if coder.may_rotate(len(members)):
        variances, vectors = np.linalg.eigh(candidate_covariances(columns, euclidean))
        for variance, rotation in zip(variances, vectors.transpose(0, 2, 1), strict=True):
            floor = rotation**2 @ coder.grid**2 / (2 * np.pi)
            mahalanobis = (1 / np.maximum(variance, floor)) @ (rotation @ columns) ** 2
            cuts.append(_cheapest_cut(coder, columns, mahalanobis, rotation))
    _, core, outliers = min(cuts, key=lambda cut: cut[0])
    parts = [members[core], members[outliers]]
    whole, *split = coder.bits([members, *parts])
    return parts if sum(split) < whole else [members]


def candidate_covariances(columns: Floats, euclidean: Floats) -> Floats:
    """The conventional and robust estimates, of all members and of the nearer half.

    `columns` is axes x members, about their median. The fifth candidate is the identity.
    """
    half = columns.take(np.argsort(euclidean, kind="stable")[: (len(euclidean) + 1) // 2], axis=1)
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


def _cheapest_cut(
    coder: Coder, columns: Floats, distances: Floats, rotation: Floats | None
) -> tuple[float, Integers, Integers]:
    """Bits, core and outliers of the best split of the members in order of distance."""
    order = np.argsort(distances, kind="stable")
    plain = columns.take(order, axis=1)
    turned = plain if rotation is None else rotation @ plain
    statistics = np.empty((len(order), coder.n_axes, 5))
    kernels.running_statistics(turned, turned.argsort(), statistics)
    sizes = np.arange(1, len(order))
    outliers = coder.box_bits(sizes[::-1], _remaining_ranges(plain), None)
    if rotation is not None:
        tilted = coder.box_bits(sizes[::-1], _remaining_ranges(turned), rotation)
        outliers = np.minimum(outliers, tilted)
    bits = coder.shaped_bits(sizes, statistics[:-1], rotation) + outliers
    size = bits.argmin() + 1
    return bits[size - 1], order[:size], order[size:]


def _remaining_ranges(columns: Floats) -> Floats:
    """The range of what is left after the first 1, 2, ... columns: cuts x axes."""
    backwards = columns[:, :0:-1]
    ranges = np.maximum.accumulate(backwards, axis=1) - np.minimum.accumulate(backwards, axis=1)
    return ranges[:, ::-1].T
