"""FPC's parameters, cost, citation and capabilities."""

from collections.abc import Callable

from ...geometry.points import Points
from ..lac.spec import SPEC as LAC_SPEC
from ..parameters import (
    CLUSTERS,
    RESTARTS,
    SIGNATURE_SIZE,
    START,
    WEIGHTING,
    logarithmic,
    start_from_subsample,
)
from ..spec import Arguments, Cost, Method, Parameter, Remedies, Tuning
from ..tables import weights_table
from .tables import indices_table


def _cost(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Estimate FPC's cost from LAC's, allowing for more iterations and for the memberships."""
    seconds, size = LAC_SPEC.cost(n_objects, n_features, given)
    return Cost(2 * seconds, 3 * size)


def _adapted(points: Points, count: Callable[[], int], seed: int, given: Arguments) -> Arguments:
    """The adapted form, from the consensus. FPC has no focus that could pick among starts."""
    return {"weighting": "signature", "init": "consensus"}


SPEC = Method(
    name="FPC",
    title="fuzzy projective clustering",
    summary="A sample or gene can belong partly to several clusters.",
    citation="Chen et al. 2008",
    reference=(
        "Chen L, Jiang Q, Wang S (2008). A probability model for projective clustering on high "
        "dimensional data. IEEE International Conference on Data Mining."
    ),
    estimator_path=f"{__package__}.estimator:FPC",
    parameters=(
        Parameter(
            "sharpness",
            "Sharpness",
            "Low: membership is shared among clusters. High: it goes to one cluster.",
            "auto",
            ("auto", *logarithmic(1, 1000)),
            symbol="sharpness",
        ),
        CLUSTERS,
        WEIGHTING,
        SIGNATURE_SIZE,
        START,
        RESTARTS,
    ),
    cost=_cost,
    tables=(indices_table, weights_table),
    published={
        "sharpness": 1,
        "init": "random",
        "n_init": 1,
        "weighting": "spread",
        "signature_size": None,
    },
    for_large_data=start_from_subsample,
    remedies=Remedies(to_spread="Try another scaling."),
    tuning=Tuning(adapted=_adapted),
)
