"""Refit an analysis on a random subsample of its objects."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..methods.fitting import build, memory_for
from ..result import Result

_SHARE = 0.8


class Refit(NamedTuple):
    """What the method found on the objects `rows` alone."""

    rows: Integers
    labels: Integers
    weights: Floats


def refit_on_subsample(result: Result, draw: int) -> Refit:
    """Fit again on a random four fifths of the objects. The same `draw` picks the same objects."""
    estimator = build(result.prepared, result.settings)
    given = estimator.get_params()
    n_objects = len(result.labels)
    size = max(
        round(_SHARE * n_objects), given.get("n_clusters") or 2, (given.get("n_neighbors") or 0) + 1
    )
    if size >= n_objects:
        raise ValueError(
            f"{n_objects} objects are too few to leave any out under these settings. Ask for fewer "
            "clusters or neighbours."
        )
    random = np.random.default_rng([result.settings.seed, draw])
    rows = np.sort(random.permutation(n_objects)[:size])
    if "random_state" in given:
        estimator.set_params(random_state=int(random.integers(2**31)))
    if np.shape(given.get("init")) == (n_objects,):
        estimator.set_params(init=np.asarray(given["init"])[rows])
    with memory_for(result.prepared, result.settings):
        estimator.fit(result.prepared.adjusted_anew(result.prepared.values[rows], rows))
    return Refit(rows, estimator.labels_, estimator.weights_)
