"""Validation results as tables, for `subclust run --check`."""

from collections.abc import Callable

import pandas as pd

from ..result import Result
from ..validation import check_structure, stability, sweep


def _stability(result: Result) -> pd.DataFrame:
    found = stability(result)
    columns = {
        "object": result.object_names,
        "cluster": result.labels,
        "confidence": found.confidence,
        "cluster_stability": pd.Series(found.clusters).reindex(result.labels).to_numpy(),
    }
    return pd.DataFrame(columns)


def _structure(result: Result) -> pd.DataFrame:
    found = check_structure(result)
    return pd.DataFrame({"p_value": [found.p_value], "clustered": [found.clustered]})


def _sweep(result: Result) -> pd.DataFrame:
    found = sweep(result)
    columns = {
        found.parameter: found.values,
        "clusters": found.labels.max(axis=1) + 1,
        "stability": found.stability,
        "degenerate": found.degenerate,
        "suggested": [value == found.suggested for value in found.values],
    }
    return pd.DataFrame(columns)


CHECKS: dict[str, Callable[[Result], pd.DataFrame]] = {
    "stability": _stability,
    "structure": _structure,
    "sweep": _sweep,
}
