"""RIC as the page, the command and the exports know it: parameters, cost, tables and citation."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ...agreement import Classes
from ...geometry.points import Points
from ..parameters import SIGNATURE_SIZE, SKETCH_SIZE, fit_subsample, n_fitted, usual_signatures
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
)
from .description import Axis, ClusterModel, Stage


def models_table(context: ModelContext) -> Section:
    """Each cluster's cost in bits, and its distribution along each axis."""
    result = context.result
    labels, models = result.prepared.features.labels, result.details["models"]
    rows = {
        "cluster": range(result.n_clusters),
        "size": [model.size for model in models],
        "bits": [f"{model.bits:,.0f}" for model in models],
        "model": [_describe_model(model, labels) for model in models],
    }
    about = "Centres and widths are in scaled units."
    if len(result.fitted_rows) < len(result.labels):
        about += f" The bits count only the {result.prepared.objects.noun} that RIC was fitted to."
    return Section("Each cluster's model", about, pd.DataFrame(rows))


def labellings_table(context: ModelContext) -> Section:
    """The cost in bits of the result, of a single cluster, and of the annotations."""
    result = context.result
    columns = result.prepared.objects.columns
    labellings = {"this result": result.labels, "one cluster": np.zeros_like(result.labels)}
    for title in columns.class_titles()[:MOST_NAMED]:
        labellings[f"annotation {title}"] = Classes.of(columns[title].values).as_labels()
    bits = [context.estimator.vac(result.prepared.values, each) for each in labellings.values()]
    rows = {"labelling": list(labellings), "bits": [f"{each:,.0f}" for each in bits]}
    about = (
        "RIC scores a grouping by the bits needed to describe the data with it: the volume after "
        "compression (VAC). Fewer bits are better."
    )
    return Section("Other labellings", about, pd.DataFrame(rows))


def _describe_model(model: ClusterModel, labels: list[str]) -> str:
    lines = ["Rotated to its own axes:"] if model.rotated else []
    lines += [
        f"{axis.distribution} along {_axis_name(axis, labels)}, centre {axis.center:.2f}, "
        f"width {axis.width:.2g}"
        for axis in model.axes[:MOST_NAMED]
    ]
    if len(model.axes) > MOST_NAMED:
        lines.append(f"and {len(model.axes) - MOST_NAMED} more axes")
    return "\n".join(lines)


def _axis_name(axis: Axis, labels: list[str]) -> str:
    if axis.direction is None:
        assert axis.feature is not None
        return labels[axis.feature]
    largest = np.argsort(-np.abs(axis.direction))[:3]
    terms = " ".join(f"{axis.direction[at]:+.2f} {labels[at][:20]}" for at in largest)
    return f"({terms} …)" if len(labels) > 3 else f"({terms})"


def _cost(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Estimate RIC's time and memory. By default, wide data is coded on at most ten components."""
    n_objects = n_fitted(n_objects, given)
    n_axes = n_features if n_features <= 50 or given["n_components"] is None else 10
    return Cost(2.5e-5 * n_objects * n_axes, 40 * n_objects * n_features)


def _adapted(points: Points, count: Callable[[], int], seed: int, given: Arguments) -> Arguments:
    """Refine the consensus on about a component per cluster, and describe it by signatures.

    It is purified and merged once, as in the paper, since further rounds fit the few components
    and lose what the start knew of the rest. At the full price, tens of samples cannot pay for a
    second cluster.
    """
    if given.get("init", "consensus") != "consensus":
        return usual_signatures(points)
    k = given.get("n_init_clusters") or count()
    start = {"init": "consensus", "n_init_clusters": k, "search": "paper", "n_components": k + 1}
    return {**start, "cluster_price": 0.25, **usual_signatures(points)}


def _count_origin(given: Arguments) -> str:
    if not (isinstance(given["init"], str) and given["init"] == "consensus"):
        return ""
    return f"the consensus of k-means in {given['n_init_clusters']} clusters"


SPEC = Method(
    name="RIC",
    title="robust information-theoretic clustering",
    summary="Splits off noise and merges clusters while that compresses the data.",
    citation="Böhm et al. 2006",
    reference=(
        "Böhm C, Faloutsos C, Pan JY, Plant C (2006). Robust information-theoretic clustering. "
        "ACM SIGKDD Conference on Knowledge Discovery and Data Mining."
    ),
    estimator_path=f"{__package__}.estimator:RIC",
    parameters=(
        Parameter(
            "cluster_price",
            "Price of a cluster",
            "The penalty for each extra cluster. A higher price gives fewer clusters.",
            1.0,
            (
                0.05,
                0.1,
                0.18,
                0.25,
                0.35,
                0.5,
                0.7,
                1.0,
                1.4,
                2.0,
                2.8,
                4.0,
                5.6,
                8.0,
                11.0,
                16.0,
                32.0,
            ),
            symbol="price",
            applies=lambda given: given["coding"] == "complete",
        ),
        Parameter(
            "n_init_clusters",
            "Starting clusters",
            "RIC cleans and merges these first clusters. Start with more than you expect.",
            20,
            tuple(range(1, 41)),
            symbol="starting clusters",
            counts_objects=True,
        ),
        Parameter(
            "init",
            "Start from",
            "The clustering to refine. DBSCAN finds its own number of clusters.",
            "k-means",
            choices={"k-means": "k-means", "Consensus of k-means": "consensus", "DBSCAN": "dbscan"},
            custom_label="Given labels",
        ),
        SIGNATURE_SIZE,
        SKETCH_SIZE,
        Parameter(
            "extra_merges",
            "Extra merges (t)",
            "How many more merges to try once merging stops improving the compression.",
            10,
            (0, 1, 2, 3, 5, 10, 20, 40),
            advanced=True,
        ),
        Parameter(
            "search",
            "Search",
            "The published search never reassigns members from one cluster to another.",
            "thorough",
            choices={"Also reassign and split": "thorough", "As published": "paper"},
            advanced=True,
        ),
    ),
    cost=_cost,
    tables=(models_table, labellings_table),
    refines_labels=True,
    per_cluster=("models",),
    records={"ric axis": Axis, "ric model": ClusterModel, "ric stage": Stage},
    warm_up=({},),
    published={
        "coding": "paper",
        "search": "paper",
        "n_components": None,
        "init": "k-means",
        "signature_size": None,
    },
    for_large_data=fit_subsample,
    remedies=Remedies(
        to_split="lower the price of a cluster, since RIC is cautious with few objects",
        to_merge="raise the price of a cluster",
        to_spread="Check whether that feature is a code or a label.",
    ),
    weights_only_describe=True,
    count_origin=_count_origin,
    tuning=Tuning(adapted=_adapted),
)
