"""COSA as the page, the command and the exports know it: parameters, cost, tables and citation."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...geometry.components import covariation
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
from ..spec import (
    MOST_NAMED,
    Arguments,
    Cost,
    Method,
    ModelContext,
    Parameter,
    Remedies,
    Section,
    Tuning,
    weights_table,
)
from .importance import Importance

_AUTO_LAMBDAS = np.array([0.2, 0.25, 0.32, 0.4, 0.5, 0.63, 0.8, 1.0])

_TIGHT = 4


def suitable_lambda(values: Floats) -> float:
    """Choose lambda: the paper's 0.2 for nearly independent features, up to 1 if many covary.

    Groups can only span many features if those features are correlated.
    """
    wanted = 0.2 * covariation(values, len(values)) ** 1.2
    return float(_AUTO_LAMBDAS[np.abs(_AUTO_LAMBDAS - wanted).argmin()])


def branches_table(context: ModelContext) -> Section:
    """How close each cluster's members are to each other, and to their nearest other cluster."""
    result, rows = context.result, []
    distances, labels = result.fitted_distances, result.labels[result.fitted_rows]
    if result.n_clusters and distances is not None:
        shares = (labels == np.arange(result.n_clusters)[:, np.newaxis]).astype(distances.dtype)
        sizes = shares.sum(axis=1)
        pairs = np.maximum(np.outer(sizes, sizes) - np.diag(sizes), 1)
        means = shares @ distances @ shares.T / pairs
        for cluster, row in enumerate(means):
            others = np.where(np.arange(len(row)) == cluster, np.inf, row)
            rows.append(
                {
                    "cluster": cluster,
                    "size": result.sizes[cluster],
                    "within": f"{row[cluster]:.3g}" if sizes[cluster] > 1 else "–",
                    "nearest other": f"{others.min():.3g} (cluster {others.argmin()})"
                    if len(row) > 1
                    else "–",
                }
            )
    about = (
        "COSA compares each pair on the features that their neighbours agree on. In a good "
        "cluster, members are much closer to each other than to the nearest other cluster."
    )
    return Section("Distances", about, pd.DataFrame(rows))


def importance_table(context: ModelContext) -> Section:
    """The features on which each cluster is tightest."""
    result, prepared = context.result, context.result.prepared
    measure, rows = Importance(prepared.unscaled_rows(), prepared.categorical), []
    for cluster in np.flatnonzero(result.sizes > 1):
        scores = measure(np.flatnonzero(result.labels == cluster))
        best = np.argsort(-scores, kind="stable")[:MOST_NAMED]
        rows.append(
            {
                "cluster": cluster,
                "tight on": f"{(scores >= _TIGHT).sum():,} of {len(scores):,}",
                "tightest": "; ".join(
                    f"{prepared.features.labels[x]} ({scores[x]:.1f})" for x in best
                ),
            }
        )
    about = f"The {prepared.features.noun} on which each cluster's members agree most."
    return Section("Importance", about, pd.DataFrame(rows))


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
    takes_raw_values=True,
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
