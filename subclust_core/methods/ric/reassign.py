"""Moving objects to the cluster that codes them most cheaply, which the paper never does."""

import numpy as np

from ...arrays import Floats, Integers
from ...runtime.progress import checkpoint
from .coding import Coder, Model, Partition
from .kernels import cheapest_range

_MOST_PASSES = 30
_FEWEST_FOR_RANGE = 20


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
