"""Planted groups."""

import numpy as np
import pandas as pd

from benchmarks.report import Table
from subclust_core import Dataset, discover
from subclust_core.simulations.planted import overlapping_groups

from .real import correlations

_DRAWS = 4
_PLANTED = ((60, 3.0), (100, 2.5), (200, 2.0), (60, 2.0))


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
    ]
