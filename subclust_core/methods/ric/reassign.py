"""Moving objects to the cluster that codes them most cheaply, which the paper never does."""

import numpy as np

from ...arrays import Floats, Integers
from ...progress import checkpoint
from .coding import Coder, Model, Partition

_MOST_PASSES = 30


def reassign(coder: Coder, partition: Partition, least_saving: float) -> Partition:
    """Refit the models and move objects, while a pass saves at least `least_saving` bits."""
    for done in range(_MOST_PASSES):
        checkpoint(done / _MOST_PASSES)
        models = [*coder.models(partition.clusters), coder.noise_model(partition.noise)]
        costs = np.array([_object_bits(coder, model) for model in models])
        labels = costs.argmin(axis=0)
        before = partition.bits
        partition = _cheaper(coder, partition, labels, len(models) - 1)
        if before - partition.bits < least_saving:
            labels = _trimmed(coder, models, costs, labels)
            partition = _cheaper(coder, partition, labels, len(models) - 1)
        if before - partition.bits < least_saving:
            break
    return partition


def _object_bits(coder: Coder, model: Model) -> Floats:
    return model.coordinate_bits(model.project(coder.columns)).sum(axis=0) - np.log2(model.size)


def _cheaper(coder: Coder, partition: Partition, labels: Integers, noise: int) -> Partition:
    """The partition of `labels`, where `noise` stands for -1, if it has a cluster and saves bits."""
    proposal = coder.partition(np.where(labels == noise, -1, labels))
    return proposal if proposal.clusters and proposal.bits < partition.bits else partition


def _trimmed(coder: Coder, models: list[Model], costs: Floats, labels: Integers) -> Integers:
    """Send away the members at the ends of an axis, where a narrower uniform range pays for it.

    No single move can do this: a few strays beyond the end of a line are cheap where they are,
    and what they cost is the wider range, or the Gaussian, that all other members must use.
    """
    trimmed = labels.copy()
    for label, model in enumerate(models):
        members = np.flatnonzero(labels == label)
        if len(members) < 4:
            continue
        elsewhere = costs[:, members]
        elsewhere[label] = np.inf
        regret = elsewhere.min(axis=0) - costs[label, members]
        projected = model.project(coder.columns.take(members, axis=1))
        grids = coder.scales(model.rotation)[0]
        for row, bits, grid in zip(projected, model.coordinate_bits(projected), grids, strict=True):
            order = row.argsort()
            start, stop, total = _cheapest_range(row[order], (bits + regret)[order], grid)
            if total < bits.sum():
                leaving = np.concatenate([order[:start], order[stop:]])
                trimmed[members[leaving]] = elsewhere[:, leaving].argmin(axis=0)
    return trimmed


def _cheapest_range(ordered: Floats, outside: Floats, grid: float) -> tuple[int, int, float]:
    """The slice of `ordered` to code as uniform, and the bits if the rest cost `outside` each."""
    size = len(ordered)
    paid = np.concatenate([[0], outside.cumsum()])

    def bits(start: int | Integers, stop: int | Integers) -> Floats:
        inside = (stop - start) * np.log2(ordered[stop - 1] - ordered[start] + grid)
        return inside + paid[start] + paid[-1] - paid[stop]

    starts, stops = np.arange(size // 4), size - np.arange(size // 4)
    start, stop = 0, size
    for _ in range(2):
        start = int(starts[bits(starts, stop).argmin()])
        stop = int(stops[bits(start, stops).argmin()])
    return start, stop, float(bits(start, stop))
