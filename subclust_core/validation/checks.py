"""The checks of a result: those that have been computed, and their outcomes as tables."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import pandas as pd

from ..errors import RefusalError
from ..result import Result
from . import check_structure, stability, sweep
from .resampling import Stability
from .structure import StructureCheck
from .sweeping import Sweep

Check = Stability | StructureCheck | Sweep


class Checks(NamedTuple):
    """The stability, structure check and sweeps that have been computed for a result."""

    stability: Stability | None = None
    structure: StructureCheck | None = None
    sweeps: tuple[Sweep, ...] = ()

    @classmethod
    def of(cls, result: Result, outcomes: Iterable[Check]) -> "Checks":
        """Sort `outcomes` by kind, the later replacing the earlier. Each must fit `result`."""
        checks, n_objects = cls(), len(result.labels)
        for outcome in outcomes:
            if isinstance(outcome, Stability):
                shapes = {x.shape for x in outcome.on_top.values()} | {result.weights.shape}
                fits = outcome.confidence.shape == (n_objects,) and len(shapes) == 1
                checks = checks._replace(stability=outcome)
            elif isinstance(outcome, Sweep):
                fits = outcome.labels.shape == (len(outcome.values), n_objects)
                others = (x for x in checks.sweeps if x.parameter != outcome.parameter)
                checks = checks._replace(sweeps=(*others, outcome))
            else:
                fits = isinstance(outcome, StructureCheck)
                checks = checks._replace(structure=outcome)
            if not fits:
                raise RefusalError(
                    "checks must be outcomes of stability, check_structure or sweep on this result."
                )
        return checks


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
