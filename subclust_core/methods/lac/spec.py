"""LAC's parameters, cost, citation and capabilities."""

from ..parameters import (
    CLUSTERS,
    FOCUS_HELP,
    RESTARTS,
    SIGNATURE_SIZE,
    START,
    consensus_trials,
    logarithmic,
    start_from_subsample,
    without_signatures,
)
from ..spec import Arguments, Cost, Method, Parameter, Tuning
from .estimator import LAC


def _cost(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Estimate LAC's time and memory, assuming some 30 iterations for each restart."""
    k = given["n_clusters"]
    iteration = 1.5e-10 * n_objects * (n_features + 10) * (k + 8)
    n_runs = 1 if given["init"] == "consensus" else given["n_init"]
    return Cost(30 * n_runs * iteration, 8 * n_objects * (k + 8))


SPEC = Method(
    name="LAC",
    title="locally adaptive clustering",
    summary="Like k-means, but each cluster has its own weights for the features.",
    citation="Domeniconi et al. 2007",
    reference=(
        "Domeniconi C, Gunopulos D, Ma S, Yan B, Al-Razgan M, Papadopoulos D (2007). Locally "
        "adaptive metrics for clustering high dimensional data. Data Mining and Knowledge "
        "Discovery."
    ),
    estimator=LAC,
    parameters=(
        Parameter(
            "h",
            "Feature focus (h)",
            FOCUS_HELP,
            1.0,
            logarithmic(1e-3, 1e3),
            symbol="h",
            applies=without_signatures,
        ),
        CLUSTERS,
        SIGNATURE_SIZE,
        START,
        RESTARTS,
        Parameter(
            "one_feature",
            "Features per cluster",
            "LAC(1-dim) keeps only each cluster's heaviest feature.",
            False,
            choices={"All, weighted": False, "One: LAC(1-dim)": True},
            advanced=True,
            applies=without_signatures,
        ),
    ),
    cost=_cost,
    has_biclusters=True,
    published={"init": "farthest", "n_init": 1, "signature_size": None},
    for_large_data=start_from_subsample,
    tuning=Tuning(trials=consensus_trials),
)
