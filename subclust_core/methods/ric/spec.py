"""RIC's parameters, cost, citation and capabilities."""

from ..spec import Arguments, Cost, Method, Parameter
from .description import Axis, ClusterModel, Stage
from .estimator import RIC
from .tables import labellings_table, models_table


def _cost(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Wide data is coded on at most ten components."""
    n_axes = n_features if n_features <= 50 else 10
    return Cost(2.5e-5 * n_objects * n_axes, 40 * n_objects * n_features)


SPEC = Method(
    name="RIC",
    title="robust information-theoretic clustering",
    summary="Splits off noise and merges clusters while that compresses the data.",
    citation="Böhm et al. 2006",
    reference=(
        "Böhm C, Faloutsos C, Pan JY, Plant C (2006). Robust information-theoretic clustering. "
        "ACM SIGKDD Conference on Knowledge Discovery and Data Mining."
    ),
    estimator=RIC,
    parameters=(
        Parameter(
            "n_init_clusters",
            "Starting clusters",
            "Pieces to purify and merge. Start with more than you expect.",
            20,
            tuple(range(1, 41)),
            symbol="starting clusters",
            counts_objects=True,
        ),
        Parameter(
            "init",
            "Start from",
            "The clustering to refine. Only k-means uses the slider.",
            "k-means",
            choices={"k-means": "k-means", "DBSCAN": "dbscan"},
            custom_label="Given labels",
        ),
        Parameter(
            "extra_merges",
            "Extra merges (t)",
            "Merges tried after they stop saving bits.",
            10,
            (0, 1, 2, 3, 5, 10, 20, 40),
            advanced=True,
        ),
        Parameter(
            "search",
            "Search",
            "The paper never moves an object between clusters.",
            "thorough",
            choices={"Also reassign and split": "thorough", "As published": "paper"},
            advanced=True,
        ),
    ),
    cost=_cost,
    to_split="try a method that is told k, since RIC is cautious with few objects",
    to_merge="start from fewer clusters",
    to_spread="Check whether that feature is a code or a label.",
    tables=(models_table, labellings_table),
    refines_labels=True,
    per_cluster=("models",),
    records={"ric axis": Axis, "ric model": ClusterModel, "ric stage": Stage},
    warm_up=({},),
)
