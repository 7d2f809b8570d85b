"""Joining of modes that lie closer together than the kernel can resolve. Not in the paper."""

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from ...runtime.progress import checkpoint
from .climbing import Summits, cluster_means
from .subspaces import Subspaces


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
