"""FPC as the page, the command and the exports know it: parameters, cost, tables and citation."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ...agreement import f1_scores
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


def indices_table(context: ModelContext) -> Section:
    """The paper's validity indices."""
    result, classes = context.result, context.classes
    details, count = result.details, result.n_clusters
    rows = [("sharpness", details["sharpness"], "of the memberships shown; the paper's is 1")]
    about = (
        "With automatic sharpness, memberships come out equally crisp even on noise, so their "
        "crispness is no evidence of clusters."
    )
    if result.settings.parameters["sharpness"] != "auto":
        about = (
            "A higher sharpness makes memberships crisper, so compare these indices only at the "
            "same sharpness."
        )
        even, spread = f"{1 / count:.2f} is uniform", f"{np.log(count):.2f} is uniform"
        rows += [
            ("partition coefficient", details["partition_coefficient"], f"{even}, 1 hard"),
            ("partition entropy", details["partition_entropy"], f"{spread}, 0 hard"),
        ]
    if classes:
        known = classes.codes >= 0
        micro, macro = f1_scores(result.labels[known], classes.codes[known])
        rows += [
            ("micro F1", micro, f"against {classes.title}"),
            ("macro F1", macro, "1 is perfect"),
        ]
    table = pd.DataFrame(
        [(name, f"{x:.3f}", scale) for name, x, scale in rows], columns=["index", "value", "scale"]
    )
    return Section("Validity indices", about, table)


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
