"""Planted groups, and false alarms on data that has none."""

from collections.abc import Callable
from itertools import islice

import numpy as np
import pandas as pd

from benchmarks.report import Table
from subclust_core import Dataset, discover
from subclust_core.discovery.significance import null_strength
from subclust_core.simulations.planted import counts_without_groups, one_cloud, overlapping_groups

from .real import correlations

_DRAWS, _TRIALS = 4, 60
_PLANTED = ((60, 3.0), (100, 2.5), (200, 2.0), (60, 2.0))
_SHAPE = 50, 1500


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


def _planted(n_samples: int, shift: float) -> list[object]:
    scores = []
    for seed in range(100, 100 + _DRAWS):
        values, (_, *planted) = overlapping_groups(n_samples, shift=shift, seed=seed)
        found = discover(Dataset(values))
        for rows, columns in planted:
            fits = correlations([np.isin(np.arange(n_samples), rows)], found.memberships)[0]
            group = found[fits.argmax()]
            right, is_found = np.isin(group.features, columns), fits.max() >= 0.9
            scores.append(
                (is_found, is_found and group.is_strong, right.mean(), right.sum() / len(columns))
            )
    n_found, n_strong, _, _ = np.sum(scores, axis=0).astype(int)
    _, _, precision, recall = np.mean(scores, axis=0)
    return [n_samples, shift, len(scores), n_found, n_strong, f"{precision:.2f}", f"{recall:.2f}"]


def _raises_alarm(dataset: Dataset, seed: int) -> bool:
    """As `discover(dataset)[0].is_strong`, but stops once two null searches have settled it."""
    if not (found := discover(dataset, seed=seed)):
        return False
    model, runs = found.null_model(), range(found.settings.n_null)
    wins = (run for run in runs if null_strength(model, run) >= found[0].strength)
    return len(list(islice(wins, 2))) < 2


def tables() -> list[Table]:
    columns = [
        "samples",
        "shift, SD",
        "planted",
        "found",
        "and strong",
        "genes: precision",
        "recall",
    ]
    planted = pd.DataFrame([_planted(*case) for case in _PLANTED], columns=columns)
    alarms = {
        name: sum(_raises_alarm(Dataset(make(1000 + seed)), seed) for seed in range(_TRIALS))
        for name, make in _NULLS.items()
    }
    required = planted[:-1]
    return [
        Table(
            "Planted groups",
            "Four overlapping groups of 10-50 % of the samples, on 8-30 genes of 3,000, beneath a "
            f"split on 600; {_DRAWS} draws. Found is a correlation of 0.9 or more. The last row "
            "shows where the search gives out.",
            planted,
            misses=tuple(
                f"With {row['samples']} samples, only {row['and strong']} are found and strong."
                for _, row in required[required["and strong"] < required["planted"]].iterrows()
            ),
        ),
        Table(
            "False alarms",
            f"Trials with any group at p ≤ 0.05, of {_TRIALS}, on {_SHAPE[0]} × {_SHAPE[1]:,}.",
            pd.DataFrame({"data": list(alarms), "trials": list(alarms.values())}),
            misses=tuple(f"{name}: over 10 %." for name, x in alarms.items() if x > 0.1 * _TRIALS),
        ),
    ]
