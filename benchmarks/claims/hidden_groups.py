"""Strong hidden groups in data that has none, and in real data."""

from collections.abc import Callable
from itertools import islice

import numpy as np
import pandas as pd

from benchmarks.reference import expression_sets
from benchmarks.report import Table
from subclust_core import Dataset, discover
from subclust_core.discovery.search import null_strength
from subclust_core.simulations.planted import counts_without_groups, one_cloud

from .populations import POPULATIONS
from .rates import of, too_many

_TRIALS, _SHAPE = 40, (50, 1500)


def _with_outlier(seed: int) -> np.ndarray:
    values = one_cloud(*_SHAPE, seed=seed)
    values[0, :300] += 8
    return values


_NULLS: dict[str, Callable[[int], np.ndarray]] = {
    "noise": lambda seed: one_cloud(*_SHAPE, seed=seed),
    "one correlated Gaussian": lambda seed: one_cloud(*_SHAPE, 5, seed=seed),
    "negative binomial counts": lambda seed: counts_without_groups(*_SHAPE, seed=seed),
    "the same, mostly zeros": lambda seed: counts_without_groups(
        *_SHAPE, typical_count=0.2, seed=seed
    ),
    "noise with one outlier": _with_outlier,
}


def _has_a_strong_group(dataset: Dataset, seed: int) -> bool:
    """As `discover(dataset)[0].is_strong`, but stops once two null searches have settled it."""
    if not (found := discover(dataset, seed=seed)):
        return False
    model, runs = found.null_model(), range(found.settings.n_null)
    wins = (run for run in runs if null_strength(model, run) >= found[0].strength)
    return len(list(islice(wins, 2))) < 2


def _population(kind: str) -> Callable[[int], np.ndarray]:
    return lambda seed: 8 + POPULATIONS[kind](np.random.default_rng(seed), *_SHAPE)


def tables() -> list[Table]:
    alarms = {
        name: [_has_a_strong_group(Dataset(make(1000 + seed)), seed) for seed in range(_TRIALS)]
        for name, make in (
            _NULLS | {kind: _population(kind) for kind in list(POPULATIONS)[1:]}
        ).items()
    }
    real = [_has_a_strong_group(dataset, 0) for _, dataset, _ in expression_sets()]
    return [
        Table(
            "Strong groups",
            f"Trials with any group at p ≤ 0.05, on {_SHAPE[0]} × {_SHAPE[1]:,}.",
            pd.DataFrame({"data": list(alarms), "false alarms": list(map(of, alarms.values()))}),
            f"Power: {of(real)} labelled sets have a strong group. [Hidden groups, measured]"
            "(hidden-groups.md) has the power for planted ones.",
            too_many(alarms),
        )
    ]
