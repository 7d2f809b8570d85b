"""LAC's parameters, cost, citation and capabilities."""

from dataclasses import replace

from ...geometry.points import Points
from ...importing import deferred
from ..centroid.signature_search import starting_labels
from ..parameters import (
    CLUSTERS,
    FOCUS_HELP,
    H_STOPS,
    RESTARTS,
    SIGNATURE_SIZE,
    START,
    WEIGHTING,
    consensus_trials,
    start_from_subsample,
)
from ..signatures import suitable_h, uses_signatures
from ..spec import Arguments, Cost, HasParameters, Method, Parameter, Tuning


def _cost(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Estimate LAC's time and memory, assuming some 30 iterations for each restart."""
    k = given["n_clusters"]
    iteration = 1.5e-10 * n_objects * (n_features + 10) * (k + 8)
    n_runs = 1 if given["init"] == "consensus" else given["n_init"]
    return Cost(30 * n_runs * iteration, 8 * n_objects * (k + 8))


def _signatures(points: Points, settings: HasParameters) -> Arguments:
    """Arguments for signature weights, with the h that suits the clusters of the start."""
    given = SPEC.arguments(settings)
    count, init, n_init = given["n_clusters"], given["init"], given["n_init"]
    labels = starting_labels(points, count, init, n_init, settings.seed)
    return {"weighting": "signature", "h": suitable_h(points, labels, H_STOPS)}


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
    estimator=deferred(".estimator", "LAC", __package__),
    parameters=(
        Parameter(
            "h",
            "Feature focus (h)",
            FOCUS_HELP,
            1.0,
            H_STOPS,
            symbol="h",
            applies=lambda given: given["signature_size"] is None,
            least=lambda given: 0.1 if uses_signatures(given) else 0,
        ),
        replace(SIGNATURE_SIZE, applies=lambda given: given["signature_size"] is not None),
        CLUSTERS,
        WEIGHTING,
        START,
        RESTARTS,
        Parameter(
            "one_feature",
            "Features per cluster",
            "LAC(1-dim) keeps only each cluster's heaviest feature.",
            False,
            choices={"All, weighted": False, "One: LAC(1-dim)": True},
            advanced=True,
            applies=lambda given: not uses_signatures(given),
        ),
    ),
    cost=_cost,
    has_biclusters=True,
    published={"init": "farthest", "n_init": 1, "weighting": "spread", "signature_size": None},
    for_large_data=start_from_subsample,
    tuning=Tuning(trials=consensus_trials, signatures=_signatures),
)
