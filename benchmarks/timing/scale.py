"""Time and memory at a usual size, and at ten times that."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from benchmarks.report import Table, duration
from subclust_core.arrays import Matrix
from subclust_core.methods.registry import METHODS
from subclust_core.simulations.ric import plane_and_lines

from .fits import blobs
from .memory import Usage, in_fresh_process, usage


class Case(NamedTuple):
    """`make` takes a number of objects, and `power` is how time should grow with that."""

    method: str
    arguments: dict[str, Any]
    data: str
    make: Callable[[int], Matrix]
    n_objects: int
    power: int
    most_inputs: float = math.inf
    most_bytes: float = math.inf


def _counts(n_objects: int) -> sparse.csr_array:
    """200 values in each row of 20,000, half of them among its own group's 2,000 columns."""
    random = np.random.default_rng(0)
    own = 2000 * (np.arange(n_objects)[:, np.newaxis] % 10) + random.integers(
        2000, size=(n_objects, 100)
    )
    columns = np.hstack([own, random.integers(20_000, size=own.shape)]).astype(np.int32).ravel()
    starts = 200 * np.arange(n_objects + 1, dtype=np.int32)
    matrix = sparse.csr_array((np.ones(len(columns)), columns, starts), (n_objects, 20_000))
    matrix.sum_duplicates()
    return matrix


def _dense(n_features: int) -> Callable[[int], Matrix]:
    return partial(blobs, n_features=n_features, n_clusters=10, spread=6)


_CENTROIDS = {"n_clusters": 10, "n_init": 2, "max_iter": 30, "random_state": 0}
CASES = [
    Case("lac", _CENTROIDS, "× 50", _dense(50), 1_000_000, 1, most_inputs=3),
    Case("fpc", _CENTROIDS, "× 50", _dense(50), 1_000_000, 1, most_inputs=3),
    Case("lac", _CENTROIDS, "× 20,000, sparse", _counts, 50_000, 1, most_inputs=3),
    Case("fpc", _CENTROIDS, "× 20,000, sparse", _counts, 50_000, 1, most_inputs=3),
    Case("wams", {"sample_size": 2000}, "× 20, sampling 2,000", _dense(20), 200_000, 1),
    Case("wams", {}, "× 20", _dense(20), 10_000, 2),
    Case("cosa", {"max_iter": 3}, "× 1,000", _dense(1000), 5000, 2, most_bytes=1e9),
    Case("ric", {"random_state": 0}, "× 3", lambda count: plane_and_lines(count)[0], 75_000, 1),
]


def _measure(index: int, n_objects: int) -> tuple[Usage, int, float]:
    """The usage of one fit, the bytes of its input, and the time that the page would forecast."""
    warnings.simplefilter("ignore")
    case = CASES[index]
    method, values = METHODS[case.method], case.make(n_objects)
    estimator = method.estimator(**case.arguments)
    estimator.fit(case.make(200))
    if sparse.issparse(values):
        size, forecast = values.data.nbytes + values.indices.nbytes, math.nan
    else:
        size = values.nbytes
        forecast = method.cost(n_objects, values.shape[1], estimator.get_params()).seconds
    return usage(partial(estimator.fit, values)), size, forecast


def tables() -> list[Table]:
    rows, misses = [], []
    for index, case in enumerate(CASES):
        small = in_fresh_process(_measure, index, case.n_objects // 10)[0]
        large, size, forecast = in_fresh_process(_measure, index, case.n_objects)
        name = f"{METHODS[case.method].name}, {case.n_objects:,} {case.data}"
        added = [each.peak - each.before for each in (small, large)]
        growth, inputs = large.seconds / small.seconds, 1 + added[1] / size
        rows.append(
            {
                "fit": name,
                "time": f"{duration(small.seconds)} → {duration(large.seconds)}",
                "growth": f"{growth:.1f} ({10**case.power})",
                "forecast": "–" if math.isnan(forecast) else duration(forecast),
                "memory added, MB": " → ".join(f"{each / 1e6:,.0f}" for each in added),
                "with the input": f"{inputs:.1f} × input",
                "whole process": f"{large.peak / 1e6:,.0f} MB",
            }
        )
        if inputs > case.most_inputs or large.peak > case.most_bytes:
            misses.append(f"{name} takes too much memory.")
        if growth > 2.5 * 10**case.power:
            misses.append(f"{name} grows faster than its algorithm.")
    method = (
        "One fit in a fresh process, at a tenth of the objects and then at all. Growth is the "
        "ratio "
        "of the times, with the algorithm's own in brackets; fixed costs, such as the starts of "
        "LAC "
        "and FPC, lower it. Those two have k = 10, two restarts and at most 30 iterations, and "
        "COSA "
        "has three iterations. The forecast is what the page would say beforehand."
    )
    return [Table("Ten times the size", method, pd.DataFrame(rows), misses=tuple(misses))]
