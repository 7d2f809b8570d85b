"""Merging clusters (section 3.3), and two steps beyond the paper: moving objects, and rejoining.

Some splits only pay because each object has a single cluster. A line in a plane takes the plane's
objects that lie along it. The plane's two sides then look cheaper as two clusters, which need not
cover the gap. Under the mixture of the clusters, where an object is as probable as all of them
together make it, there is no gap.
"""

import numpy as np

from ...arrays import Floats, Integers
from ...runtime.progress import checkpoint
from .coding import Coder, Model, Partition
from .kernels import cheapest_range

NO_MEMBERS = np.empty(0, dtype=np.intp)
# Bits by which two sums of the same terms can differ.
TIE = 1e-6
_PAIRS_AT_ONCE = 64

_MOST_PASSES = 30
_FEWEST_FOR_RANGE = 20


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


def reassign(coder: Coder, partition: Partition, least_saving: float) -> Partition:
    """Refit the models and move objects, while a pass saves at least `least_saving` bits."""
    for done in range(_MOST_PASSES):
        checkpoint(done / _MOST_PASSES)
        models = [*coder.models(partition.clusters), coder.noise_model(partition.noise)]
        costs = np.array([coder.object_bits(model) for model in models])
        labels = costs.argmin(axis=0)
        before = partition.bits
        partition = _cheaper_partition(coder, partition, labels, len(models) - 1)
        if before - partition.bits < least_saving:
            labels = _move_ends(coder, models, costs, labels)
            partition = _cheaper_partition(coder, partition, labels, len(models) - 1)
        if before - partition.bits < least_saving:
            break
    return partition


def _cheaper_partition(
    coder: Coder, partition: Partition, labels: Integers, noise: int
) -> Partition:
    """Return the partition of `labels` if it has a cluster and saves bits, else `partition`.

    The label `noise` stands for -1.
    """
    lone = coder.complete & (np.bincount(labels)[labels] == 1)
    proposal = coder.partition(np.where(lone | (labels == noise), -1, labels))
    return proposal if proposal.clusters and proposal.bits < partition.bits else partition


def _move_ends(coder: Coder, models: list[Model], costs: Floats, labels: Integers) -> Integers:
    """Move objects in or out at the ends of each axis, where another uniform range pays for it.

    No single move can do this. Strays beyond the end of a line are cheap where they are, while all
    other members pay for the wider range; and no one object can pay for crossing a gap.
    """
    moved, current = labels.copy(), costs.min(axis=0)
    second = costs.min(axis=0, initial=np.inf, where=np.arange(len(models))[:, None] != labels)
    for label, model in enumerate(models):
        inside = labels == label
        if len(members := np.flatnonzero(inside)) < _FEWEST_FOR_RANGE:
            continue
        others = np.delete(np.arange(len(models)), label)
        margins = np.where(inside, second, current) - costs[label]
        projected = model.project(coder.columns)
        grids = coder.scales(model.rotation)[0]
        for row, bits, grid in zip(projected, model.coordinate_bits(projected), grids, strict=True):
            # What each object can spend on this axis and still be cheapest here.
            budget = margins + bits
            order = np.flatnonzero(inside | (budget > bits[members].mean()))
            order = order[row[order].argsort()]
            start, stop, total = cheapest_range(row[order], budget[order], grid)
            if total < np.where(inside[order], bits[order], budget[order]).sum():
                ends, middle = np.concatenate([order[:start], order[stop:]]), order[start:stop]
                leaving = ends[inside[ends]]
                moved[leaving] = others[costs[np.ix_(others, leaving)].argmin(axis=0)]
                moved[middle[~inside[middle]]] = label
    return moved


def rejoin(coder: Coder, partition: Partition) -> Partition | None:
    """Merge the pair of clusters that most shortens the mixture's code, if any does."""
    clusters = partition.clusters
    if len(clusters) < 3:
        return None
    models = coder.models(clusters)
    coded = [_coding_costs(coder, *both) for both in zip(models, clusters, strict=True)]
    costs = np.array([cost for cost, _ in coded])
    if len(partition.noise):
        costs = np.vstack([costs, coder.object_bits(coder.noise_model(partition.noise))])
    least = costs.min(axis=0)
    densities = np.exp2(least - costs)
    now = np.log2(densities.sum(axis=0)).sum()

    savings = {}
    for pair in _likely_pairs(coder, clusters, models):
        checkpoint()
        members = np.concatenate([clusters[index] for index in pair])
        cost, parameter_bits = _coding_costs(coder, coder.models([members])[0], members)
        others = np.delete(densities, pair, axis=0).sum(axis=0) + np.finfo(float).tiny
        then = np.logaddexp2(np.log2(others), least - cost).sum()
        savings[pair] = then - now + sum(coded[index][1] for index in pair) - parameter_bits
    kept, gone = max(savings, key=savings.__getitem__)
    if savings[kept, gone] <= 0:
        return None
    labels = partition.labels()
    labels[labels == gone] = kept
    return coder.partition(labels)


def _coding_costs(coder: Coder, model: Model, members: Integers) -> tuple[Floats, float]:
    """The bits of every object under `model`, and those of the model itself."""
    costs = coder.object_bits(model)
    return costs, model.bits - float(costs[members].sum())


def _likely_pairs(
    coder: Coder, clusters: list[Integers], models: list[Model]
) -> list[tuple[int, int]]:
    """The pairs of clusters whose merging raises the VAC least, up to one pair per cluster."""
    rises = {}
    for one in range(len(clusters) - 1):
        unions = [np.concatenate([clusters[one], other]) for other in clusters[one + 1 :]]
        for other, bits in enumerate(coder.bits(unions), start=one + 1):
            rises[one, other] = bits - models[one].bits - models[other].bits
    return sorted(rises, key=rises.__getitem__)[: len(clusters)]
