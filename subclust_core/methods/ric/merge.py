"""Cluster merging (section 3.3), and telling which of the merged clusters are noise."""

import numpy as np

from ...arrays import Integers
from ...runtime.progress import checkpoint
from .coding import Coder, Partition

NO_MEMBERS = np.empty(0, dtype=np.intp)
# Bits by which two sums of the same terms can differ.
TIE = 1e-6
_PAIRS_AT_ONCE = 64


def merge(coder: Coder, clusters: list[Integers], extra_merges: int) -> list[Partition]:
    """The partitions from `clusters` to the cheapest that greedy merging meets, one merge apart.

    Merging goes on for `extra_merges` steps past the cheapest so far. Only the savings that
    involve the newest cluster are computed again.
    """
    groups = dict(enumerate(clusters))
    bits = coder.bits(clusters)
    savings = np.full((len(bits), len(bits)), -np.inf)

    def update_savings(ones: Integers, others: Integers) -> None:
        pairs = zip(ones.tolist(), others.tolist(), strict=True)
        unions = coder.bits([np.concatenate([groups[one], groups[other]]) for one, other in pairs])
        savings[ones, others] = savings[others, ones] = bits[ones] + bits[others] - unions

    ones, others = np.tril_indices(len(bits), -1)
    for start in range(0, len(ones), _PAIRS_AT_ONCE):
        checkpoint(0.5 * start / len(ones))
        batch = slice(start, start + _PAIRS_AT_ONCE)
        update_savings(ones[batch], others[batch])
    path = [Partition(clusters, NO_MEMBERS, float(bits.sum()))]
    best = 0
    while len(groups) > 1:
        checkpoint(1 - 0.5 * len(groups) / len(bits))
        kept, gone = divmod(int(savings.argmax()), len(bits))
        total = path[-1].bits - savings[kept, gone]
        if total < path[best].bits + TIE:
            best = len(path)
        elif len(path) - best > extra_merges:
            break
        groups[kept] = np.concatenate([groups[kept], groups.pop(gone)])
        bits[kept] += bits[gone] - savings[kept, gone]
        savings[gone] = savings[:, gone] = -np.inf
        others = np.array([other for other in groups if other != kept], dtype=np.intp)
        update_savings(np.full_like(others, kept), others)
        path.append(Partition(list(groups.values()), NO_MEMBERS, float(total)))
    return path[: best + 1]


def set_noise_aside(coder: Coder, partition: Partition) -> Partition:
    """Turn into noise each cluster that costs no more that way, always leaving one.

    A broad uniform cluster costs the same either way, and is noise if other clusters lie in it.
    Under the complete code so is a lone object, whose cost is within a few bits either way.
    """
    clusters, noise = list(partition.clusters), partition.noise
    bits = list(coder.bits(clusters))
    while len(clusters) > 1:
        joined = np.array([coder.noise_bits(np.concatenate([noise, part])) for part in clusters])
        savings = coder.noise_bits(noise) + np.array(bits) - joined
        for tied in np.flatnonzero(np.abs(savings) < TIE):
            savings[tied] = 0 if _surrounds(coder, clusters, int(tied)) else -np.inf
        if coder.complete:
            lone = np.array([len(part) == 1 for part in clusters])
            savings[lone] = np.maximum(savings[lone], 0)
        best = int(savings.argmax())
        if savings[best] < 0:
            break
        noise = np.concatenate([noise, clusters.pop(best)])
        del bits[best]
    return Partition(clusters, noise, float(sum(bits)) + coder.noise_bits(noise))


def _surrounds(coder: Coder, clusters: list[Integers], index: int) -> bool:
    """Whether most objects of the other clusters lie in this one's bounding box."""
    own = coder.values[clusters[index]]
    others = coder.values[np.concatenate(clusters[:index] + clusters[index + 1 :])]
    inside = (others >= own.min(axis=0)) & (others <= own.max(axis=0))
    return bool(inside.all(axis=1).mean() > 0.5)
