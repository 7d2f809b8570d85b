"""Undoing splits that only pay because each object has a single cluster.

A line in a plane takes the plane's objects that lie along it. The plane's two sides then look
cheaper as two clusters, which need not cover the gap. Under the mixture of the clusters, where an
object is as probable as all of them together make it, there is no gap.
"""

import numpy as np

from ...arrays import Floats, Integers
from ...runtime.progress import checkpoint
from .coding import Coder, Model, Partition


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
