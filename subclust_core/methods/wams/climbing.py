"""The mean shift, and the grouping of objects by the mode that they reach (section 3.3)."""

from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from ...arrays import Booleans, Floats, Integers
from ...runtime.progress import checkpoint, stage
from ..recording import recorder
from . import shift_kernels
from .subspaces import Subspaces, run_rows

# These three are mean absolute differences between scaled positions.
_SAME_MODE = 1e-2
_SAME_PATH = 1e-3
_CONVERGED_STEP = 1e-5
# The number of steps is not known ahead, so each reports this share of the progress that is left.
_STEP_SHARE = 0.08


class Summits(NamedTuple):
    """The result of the mean shift: each object's cluster, and the modes (clusters x features).

    Every object pulls in its own metric, so the shift is no gradient ascent and a path can circle
    for ever. `settled` says which of the modes had converged.
    """

    labels: Integers
    modes: Floats
    settled: Booleans
    n_iter: int

    @property
    def is_mostly_unconverged(self) -> bool:
        """Whether most objects had not converged."""
        return bool(self.settled[self.labels].mean() < 0.5)


def climb(subspaces: Subspaces, dimension: float, sharpness: float, max_iter: int) -> Summits:
    """Run the mean shift (Algorithm 2): eq. 3.21 with d = `dimension`, g(x) = exp(-sharpness x).

    Paths that meet are merged, so a step soon costs far less than all pairs.
    """
    columns, weights, bandwidths, euclidean = subspaces
    precisions, depths = kernel_terms(bandwidths, dimension, sharpness)
    positions = columns.T.copy()
    path_of = moving = np.arange(len(positions))
    if note := recorder():
        note("start", positions=positions)
    n_iter = 0
    while len(moving) and n_iter < max_iter:
        before = positions[moving]
        after = np.empty_like(before)
        arguments = (before, columns, weights, precisions, depths, euclidean, after)
        left = (1 - _STEP_SHARE) ** n_iter
        with stage(1 - left, 1 - left * (1 - _STEP_SHARE)):
            run_rows(shift_kernels.shift, len(before), arguments, 2 * columns.size)
        n_iter += 1
        positions[moving] = after
        successor = np.arange(len(positions))
        successor[moving] = leaders = moving[_leaders(after, _SAME_PATH)]
        path_of = successor[path_of]
        moving = moving[
            (leaders == moving) & (np.abs(after - before).mean(axis=1) > _CONVERGED_STEP)
        ]
        if note:
            note("shift", positions=positions[path_of])
    paths, path_of = np.unique(path_of, return_inverse=True)
    modes, mode_of = np.unique(paths[_leaders(positions[paths], _SAME_MODE)], return_inverse=True)
    settled = np.bincount(mode_of, ~np.isin(paths, moving)) > 0
    return Summits(mode_of[path_of], positions[modes], settled, n_iter)


def kernel_terms(bandwidths: Floats, dimension: float, sharpness: float) -> tuple[Floats, Floats]:
    """Precisions and depths: an object pulls with exp(-depth - precision * distance^2)."""
    depths = (dimension + 2) * np.log(bandwidths / bandwidths.min())
    return (sharpness / bandwidths**2).astype(np.float32), depths.astype(np.float32)


def cluster_means(rows: Floats, labels: Integers) -> Floats:
    """The mean of each cluster's `rows`; of the objects' weights, this is Phase C."""
    sizes = np.bincount(labels)
    ordered = rows[labels.argsort(kind="stable")]
    return np.add.reduceat(ordered, sizes.cumsum() - sizes, dtype=np.float64) / sizes[:, None]


def _leaders(positions: Floats, radius: float) -> Integers:
    keys = positions.mean(axis=1, dtype=np.float64)
    leaders = np.empty(len(positions), dtype=np.intp)
    shift_kernels.find_leaders(positions, keys.argsort(kind="stable"), keys, radius, leaders)
    return leaders


def join_close_modes(
    summits: Summits, subspaces: Subspaces, sharpness: float, *, circling: bool
) -> Summits:
    """Join modes that are each within the other's kernel width, under its cluster's weights.

    Along a feature on which a cluster is only noise, its density is a ridge with chance bumps.
    Such a feature has little weight, so the bumps are close. The largest part gives the mode.
    With `circling`, the ends of paths that never came to rest count as modes too.
    """
    labels, modes, settled, n_iter = summits
    sizes = np.bincount(labels)
    widths = np.bincount(labels, subspaces.bandwidths) / sizes / np.sqrt(sharpness)
    metrics = cluster_means(subspaces.weights.T, labels) / widths[:, None]
    groups = DisjointSet(range(len(modes)))
    joinable = settled | circling
    for mode in np.flatnonzero(joinable):
        checkpoint(1)
        gaps = np.abs(modes[:mode] - modes[mode])
        distances = np.maximum((gaps * metrics[mode]).sum(1), (gaps * metrics[:mode]).sum(1))
        for other in np.flatnonzero((distances < 1) & joinable[:mode]):
            groups.merge(mode, other)
    heads = np.empty(len(modes), dtype=np.intp)
    for parts in map(sorted, groups.subsets()):
        heads[parts] = parts[sizes[parts].argmax()]
    kept, renumbered = np.unique(heads, return_inverse=True)
    return Summits(renumbered[labels], modes[kept], settled[kept], n_iter)
