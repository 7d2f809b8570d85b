"""LAC's parameters, cost, citation and capabilities."""

from collections.abc import Callable
from dataclasses import replace

from ...geometry.points import Points
from ..centroid.common_starts import opening_focus
from ..parameters import (
    ADAPTED_FOCUS_STOPS,
    CLUSTERS,
    FOCUS_HELP,
    RESTARTS,
    SIGNATURE_SIZE,
    START,
    WEIGHTING,
    logarithmic,
    start_from_subsample,
)
from ..separation import is_adapted
from ..spec import Arguments, Cost, Method, Parameter, Tuning


def _has_restarts(given: Arguments) -> bool:
    """Whether the start is run `n_init` times. The consensus and the common starts run once."""
    return given["init"] != "consensus" and not (given["init"] == "auto" and is_adapted(given))


def _cost(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Estimate LAC's time and memory, assuming some 30 iterations for each restart."""
    k = given["n_clusters"]
    iteration = 1.5e-10 * n_objects * (n_features + 10) * (k + 8)
    n_runs = given["n_init"] if _has_restarts(given) else 1
    return Cost(30 * n_runs * iteration, 8 * n_objects * (k + 8))


def _adapted(points: Points, count: Callable[[], int], seed: int, given: Arguments) -> Arguments:
    """The adapted form, at the h whose best start is most like the consensus."""
    h = given["h"] if "h" in given else opening_focus(points, count(), seed)
    return {"weighting": "signature", "h": h}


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
    estimator_path=f"{__package__}.estimator:LAC",
    parameters=(
        Parameter(
            "h",
            "Feature focus (h)",
            FOCUS_HELP,
            1.0,
            logarithmic(1e-3, 1e3),
            symbol="h",
            adapted_stops=ADAPTED_FOCUS_STOPS,
        ),
        CLUSTERS,
        WEIGHTING,
        SIGNATURE_SIZE,
        START,
        replace(RESTARTS, applies=_has_restarts),
        Parameter(
            "one_feature",
            "Features per cluster",
            "LAC(1-dim) keeps only each cluster's heaviest feature.",
            False,
            choices={"All, weighted": False, "One: LAC(1-dim)": True},
            advanced=True,
            applies=lambda given: not is_adapted(given),
        ),
    ),
    cost=_cost,
    has_biclusters=True,
    published={"init": "farthest", "n_init": 1, "weighting": "spread", "signature_size": None},
    for_large_data=start_from_subsample,
    paper_only={"one_feature": False},
    tuning=Tuning(adapted=_adapted),
)
