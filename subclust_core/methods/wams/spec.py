"""WAMS as the page, the command and the exports know it: parameters, cost, tables and citation."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from ...agreement import agreement_with
from ...geometry.points import Points
from ..parameters import (
    ADAPTED_FOCUS_STOPS,
    FOCUS_HELP,
    NEIGHBORS,
    SIGNATURE_SIZE,
    SKETCH_SIZE,
    WEIGHTING,
    fit_subsample,
    logarithmic,
    n_fitted,
)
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


def unweighted_table(context: ModelContext) -> Section:
    """WAMS beside plain adaptive mean shift."""
    rows = []
    for name, weighted in (("WAMS", True), ("plain AMS", False)):
        other = context.refit(weighted=weighted)
        row = {"method": name, "clusters": other.n_clusters}
        if classes := context.classes:
            row[f"ARI with {classes.title}"] = f"{agreement_with(other.labels, classes):.2f}"
        rows.append(row)
    about = (
        "Plain adaptive mean shift (AMS) uses the same number of neighbours as WAMS, but counts "
        "every feature alike."
    )
    return Section("With and without weights", about, pd.DataFrame(rows))


def modes_table(context: ModelContext) -> Section:
    """Each cluster's density peak."""
    result = context.result
    labels = result.prepared.features.labels
    peaks = [
        "; ".join(
            f"{labels[at]} = {mode[at]:.2f}"
            for at in np.argsort(-weights, kind="stable")[:MOST_NAMED]
        )
        for mode, weights in zip(result.details["modes"], result.weights, strict=True)
    ]
    rows = {"cluster": range(result.n_clusters), "size": result.sizes, "mode": peaks}
    about = (
        "A mode is a cluster's density peak. It is given in scaled units, on the cluster's most "
        "heavily weighted features."
    )
    return Section("Modes", about, pd.DataFrame(rows))


def _cost(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Estimate WAMS's cost: many passes over the sample's pairs, and one to assign the rest."""
    n_objects = n_fitted(n_objects, given)
    size = given["sample_size"] or 1.0
    climbing = min(n_objects, size * n_objects if isinstance(size, float) else size)
    pairs = climbing * (climbing + n_objects / 15)
    return Cost(1e-9 * pairs * (n_features + 10), 40 * n_objects * n_features)


def _for_large_data(size: int, wide: bool) -> Arguments:
    """Arguments for large data: a sketch if it is wide, and otherwise a random sample.

    On few features the peaks are those of the density, which only a random sample keeps.
    """
    return fit_subsample(size, wide) if wide else {"sample_size": size}


def _adapted(points: Points, count: Callable[[], int], seed: int, given: Arguments) -> Arguments:
    """The adapted weights, at the lowest focus that LAC would open on."""
    return {"weighting": "signature", "alpha": 0.05}


def _counts_from(n_objects: int) -> tuple[Arguments, ...]:
    """Neighbourhood sizes, which set the number of clusters."""
    counts = (round(math.sqrt(n_objects) * factor) for factor in (1, 1.5, 0.7, 2.2, 0.5))
    usable = dict.fromkeys(max(1, min(count, n_objects // 2)) for count in counts)
    return tuple({"n_neighbors": count} for count in usable)


SPEC = Method(
    name="WAMS",
    title="weighted adaptive mean shift",
    summary="Makes a cluster of each density peak, so it finds the number of clusters itself.",
    citation="Ren et al. 2014",
    reference=(
        "Ren Y, Domeniconi C, Zhang G, Yu G (2014). A weighted adaptive mean shift clustering "
        "algorithm. SIAM International Conference on Data Mining."
    ),
    estimator_path=f"{__package__}.estimator:WAMS",
    parameters=(
        Parameter(
            "alpha",
            "Feature focus (alpha)",
            FOCUS_HELP,
            0.2,
            logarithmic(0.01, 10),
            symbol="alpha",
            adapted_stops=ADAPTED_FOCUS_STOPS,
        ),
        NEIGHBORS,
        WEIGHTING,
        SIGNATURE_SIZE,
        SKETCH_SIZE,
        Parameter(
            "sample_size",
            "Objects that climb (F-WAMS)",
            "A subset is much faster. The rest join the cluster of their nearest neighbour in it.",
            None,
            choices={
                "All": None,
                **{f"A random {count:,}": count for count in (200, 500, 1000, 2000, 5000, 10_000)},
            },
            advanced=True,
            offered_from=2000,
        ),
        Parameter(
            "weighted",
            "Feature weights",
            "Plain AMS, for comparison, counts every feature alike.",
            True,
            choices={"Learnt: WAMS": True, "None: plain AMS": False},
            advanced=True,
        ),
        Parameter(
            "paper_form",
            "Form",
            "The paper's form finds one cluster in most expression data.",
            False,
            choices={"Adapted to the data": False, "As published": True},
            advanced=True,
        ),
    ),
    cost=_cost,
    tables=(unweighted_table, modes_table, weights_table),
    compares_all_pairs=True,
    per_cluster=("modes",),
    warm_up=({"sample_size": 100},),
    published={"paper_form": True, "weighting": "spread", "signature_size": None},
    for_large_data=_for_large_data,
    remedies=Remedies(to_split="take fewer neighbours", to_merge="take more neighbours"),
    paper_only={"paper_form": False, "weighted": True},
    tuning=Tuning(adapted=_adapted, counts_from=_counts_from, most_features=2000),
)
