"""WBPA as the page, the command and the exports know it: parameters, cost, tables and citation."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from ...agreement import adjusted_rand, agreement_with
from ...geometry.points import Points
from ..lac.spec import SPEC as LAC_SPEC
from ..parameters import (
    CLUSTERS,
    RESTARTS,
    SIGNATURE_SIZE,
    START,
    start_from_subsample,
    usual_signatures,
)
from ..spec import (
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


def ensemble_table(context: ModelContext) -> Section:
    """How each run of LAC agrees with the consensus and with the known classes."""
    result, classes = context.result, context.classes
    runs = result.details["run_labels"]
    rows = {
        "h": [f"{h:.3g}" for h in result.details["h_values"]],
        "ARI with the consensus": [f"{adjusted_rand(result.labels, run):.2f}" for run in runs],
    }
    if classes:
        rows[f"ARI with {classes.title}"] = [f"{agreement_with(run, classes):.2f}" for run in runs]
    return Section(
        "The ensemble",
        "The consensus combines these runs of LAC, one for each value of h.",
        pd.DataFrame(rows),
    )


def _cost(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Estimate the cost of ten LAC runs, and of the graph from objects to their clusters."""
    return Cost(
        10 * LAC_SPEC.cost(n_objects, n_features, given).seconds,
        320 * n_objects * given["n_clusters"],
    )


def _adapted(points: Points, count: Callable[[], int], seed: int, given: Arguments) -> Arguments:
    """Start from the consensus, and describe the clusters by signatures."""
    return {"init": "consensus", **usual_signatures(points)}


SPEC = Method(
    name="WBPA",
    title="the LAC ensemble",
    summary="The consensus of LAC over ten values of h, so that you need not choose one.",
    citation=LAC_SPEC.citation,
    reference=LAC_SPEC.reference,
    estimator_path=f"{__package__}.estimator:WBPA",
    parameters=(
        replace(CLUSTERS, symbol="k"),
        SIGNATURE_SIZE,
        Parameter(
            "cut",
            "Cluster sizes",
            "The paper's METIS cut forces equal sizes, and needs pymetis.",
            "spectral",
            choices={"Any (spectral cut)": "spectral", "Equal (METIS)": "metis"},
        ),
        START,
        replace(RESTARTS, default=4),
    ),
    cost=_cost,
    tables=(ensemble_table, weights_table),
    has_biclusters=True,
    published={
        # The paper draws ten values of 1/h from 0.1, 0.2, 0.5, 1, 2, ..., 20. These span them.
        "h_values": tuple(1 / inverse for inverse in (0.2, 1, 3, 5, 8, 10, 12, 15, 17, 20)),
        "cut": "metis",
        "init": "farthest",
        "n_init": 1,
        "signature_size": None,
    },
    for_large_data=start_from_subsample,
    remedies=Remedies(to_spread="Try another scaling."),
    weights_only_describe=True,
    tuning=Tuning(adapted=_adapted),
)
