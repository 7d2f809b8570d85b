"""COSA's parameters, cost, citation and capabilities."""

from collections.abc import Callable
from dataclasses import replace

from ...geometry.points import Points
from ..centroid.common_starts import opening_focus
from ..parameters import (
    ADAPTED_FOCUS_STOPS,
    CLUSTERS,
    COUNTS,
    FOCUS_HELP,
    NEIGHBORS,
    SIGNATURE_SIZE,
    SKETCH_SIZE,
    WEIGHTING,
    fit_subsample,
    logarithmic,
    n_fitted,
)
from ..separation import is_adapted
from ..spec import Arguments, Cost, Method, Parameter, Remedies, Tuning
from ..tables import weights_table
from .auto_lambda import suitable_lambda
from .tables import branches_table, importance_table


def _cost(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Estimate COSA's time and memory. Each iteration compares every pair on every feature."""
    n_objects = n_fitted(n_objects, given)
    iteration = 1.2e-10 * n_objects * (n_objects + 100) * (n_features + 100)
    return Cost((given["max_iter"] + 1) * iteration, n_objects * (22 * n_objects + 50 * n_features))


def _auto_linkage(arguments: Arguments) -> str:
    """Choose Ward linkage if k is given, since it cuts into k groups better; else average."""
    return "ward" if arguments.get("n_clusters") else "average"


def _adapted(points: Points, count: Callable[[], int], seed: int, given: Arguments) -> Arguments:
    """The adapted form, at the lambda whose best start is most like the consensus.

    Its start is already good, and many updates would only fit the noise of each neighbourhood.
    """
    lam = given["lam"] if "lam" in given else opening_focus(points, max(count(), 2), seed)
    return {"weighting": "signature", "lam": lam, "max_iter": 2, "min_cluster_size": 2}


SPEC = Method(
    name="COSA",
    title="clustering on subsets of attributes",
    summary="Finds tight branches in a tree, even small groups in a background.",
    citation="Friedman and Meulman 2004",
    reference=(
        "Friedman JH, Meulman JJ (2004). Clustering objects on subsets of attributes. Journal "
        "of the Royal Statistical Society, Series B."
    ),
    estimator_path=f"{__package__}.estimator:COSA",
    parameters=(
        Parameter(
            "lam",
            "Feature focus (lambda)",
            FOCUS_HELP,
            0.2,
            logarithmic(0.02, 10),
            symbol="lambda",
            aliases=("--lambda",),
            from_data=suitable_lambda,
            adapted_stops=ADAPTED_FOCUS_STOPS,
        ),
        Parameter(
            "n_clusters",
            "Clusters (k)",
            "Auto keeps the tree's tight branches. You can also drag the cut on the dendrogram.",
            None,
            (None, *CLUSTERS.stops),
            counts_objects=True,
        ),
        Parameter(
            "target",
            "Look for groups with",
            "Looking only for high or low values can reveal fainter groups of that kind.",
            None,
            choices={
                "Any values": None,
                "High values": "high",
                "Low values": "low",
                "High or low values": "both",
            },
            custom_label="Targets set below",
        ),
        WEIGHTING,
        SIGNATURE_SIZE,
        SKETCH_SIZE,
        replace(NEIGHBORS, advanced=True),
        Parameter(
            "min_cluster_size",
            "Smallest group",
            "Branches with fewer members count as background, not as clusters.",
            None,
            (None, *COUNTS),
            counts_objects=True,
            advanced=True,
        ),
        Parameter(
            "algorithm",
            "Algorithm",
            "COSA1 learns weights per cluster, and needs k.",
            "cosa2",
            choices={"COSA2: neighbours and tree": "cosa2", "COSA1: k-medoids": "cosa1"},
            applies=lambda given: not is_adapted(given) or given["algorithm"] != "cosa2",
            advanced=True,
        ),
        Parameter(
            "pair_weights",
            "A pair's distance",
            "How the two sets of feature weights in a pair combine into one distance.",
            "each",
            choices={
                "Larger weight per feature (eq. 33)": "each",
                "Larger distance (eq. 30)": "whole",
            },
            advanced=True,
        ),
        Parameter(
            "power",
            "Differences",
            "How a difference on one feature adds to the distance.",
            1,
            choices={"Absolute": 1, "Squared": 2},
            advanced=True,
        ),
        Parameter(
            "max_iter",
            "Iterations",
            "The most times that the weights are updated.",
            30,
            (0, 1, 2, 5, 10, 20, 30, 50, 100),
            advanced=True,
        ),
    ),
    cost=_cost,
    tables=(branches_table, importance_table, weights_table),
    unclustered="background",
    compares_all_pairs=True,
    auto_linkage=_auto_linkage,
    warm_up=({"power": 3, "max_iter": 1},),
    published={"linkage": "average", "weighting": "spread", "signature_size": None},
    paper_only={"algorithm": "cosa2", "target": None},
    for_large_data=fit_subsample,
    remedies=Remedies(
        to_split="choose k, lower lambda, or look for groups with high or low values",
        to_merge="raise the cut on the dendrogram, or the size of the smallest group",
    ),
    tuning=Tuning(
        is_misled_by_zeros=True,
        adapted=_adapted,
        most_features=2000,
        finds_small_groups=True,
    ),
)
