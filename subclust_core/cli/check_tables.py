"""The checks of `subclust run --check`, and their outcomes as tables."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from ..result import Result
from ..validation import check_structure, stability, sweep
from ..validation.checks import Check
from ..validation.resampling import Stability
from ..validation.structure import StructureCheck
from ..validation.sweeping import Sweep


def _stability(result: Result, found: Stability) -> pd.DataFrame:
    columns = {
        "object": result.object_names,
        "cluster": result.labels,
        "confidence": found.confidence,
        "cluster_stability": pd.Series(found.clusters).reindex(result.labels).to_numpy(),
    }
    return pd.DataFrame(columns)


def _structure(result: Result, found: StructureCheck) -> pd.DataFrame:
    return pd.DataFrame(
        [{name: getattr(found, name) for name in ("p_value", "clustered", "gap_p_value", "shape")}]
    )


def _sweep(result: Result, found: Sweep) -> pd.DataFrame:
    columns = {
        found.parameter: found.values,
        "clusters": found.labels.max(axis=1) + 1,
        "stability": found.stability,
        "degenerate": found.degenerate,
        "suggested": [value == found.suggested for value in found.values],
    }
    return pd.DataFrame(columns)


# Name: the check, and the table of its outcome.
CHECKS: dict[str, tuple[Callable[[Result], Check], Callable[[Result, Any], pd.DataFrame]]] = {
    "stability": (stability, _stability),
    "structure": (check_structure, _structure),
    "sweep": (sweep, _sweep),
}
