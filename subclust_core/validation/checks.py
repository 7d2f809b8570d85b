"""The outcomes of Trust and Tune that belong to one result."""

from collections.abc import Iterable
from typing import NamedTuple

from ..errors import RefusalError
from ..result import Result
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
