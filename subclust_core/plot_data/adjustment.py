"""The samples before and after a factor is set aside."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, evenly_spaced
from ..errors import RefusalError
from ..preparation import prepare
from ..result import Result
from ..runtime.cache import Cache
from .colouring import Colouring, by_annotation

_MOST_POINTS = 5000


class FactorMap(NamedTuple):
    """Principal components of some samples, coloured by the factor."""

    title: str
    positions: Floats
    axes: tuple[str, str]
    names: list[str]
    colouring: Colouring


def factor_maps(result: Result, cache: Cache) -> tuple[FactorMap, FactorMap]:
    """PCA maps of the samples before and after adjustment, coloured by the last factor.

    Each is on its own most variable genes.
    """
    after = result.settings.preparation
    if not after.adjust_for:
        raise RefusalError("No factor was set aside: use Preparation(adjust_for=(...)).")
    if not result.prepared.of_samples:
        after = replace(after, cluster="objects", subset=None)

    def map_under(title: str, adjust_for: tuple[str, ...]) -> FactorMap:
        prepared = prepare(
            result.dataset, replace(after, adjust_for=adjust_for), result.method, cache
        )
        samples, (positions, axes) = prepared.objects, prepared.components
        shown = evenly_spaced(len(positions), _MOST_POINTS)
        colouring = by_annotation(samples.columns, after.adjust_for[-1])
        colouring = colouring._replace(colors=colouring.colors[shown])
        return FactorMap(
            title, positions[shown], axes, np.array(samples.labels)[shown].tolist(), colouring
        )

    return map_under("Before", ()), map_under("After", after.adjust_for)
