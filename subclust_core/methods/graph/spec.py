"""Graph's parameters, cost, citation and capabilities."""

from dataclasses import replace

from ...geometry.neighbours import N_COMPONENTS
from ...geometry.trees import SplitTree
from ..parameters import CLUSTERS, SIGNATURE_SIZE, logarithmic, usual_signatures
from ..spec import Arguments, Cost, Method, Parameter, Remedies, Tuning

RESOLUTION, N_NEIGHBOURS = 0.25, 20


def _cost(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Estimate Graph's time and memory: the components, and a fixed amount for each object."""
    components = 2e-11 * min(n_objects, 20_000) * n_features * min(n_objects, n_features)
    return Cost(
        components + 1.5e-4 * n_objects, 4000 * n_objects + 24 * min(n_objects, n_features) ** 2
    )


SPEC = Method(
    name="Graph",
    title="a tree of neighbour communities",
    summary="For single cells: it joins similar cells, and finds types within types.",
    citation="after Traag et al. 2019 and Bonald et al. 2018",
    reference=(
        "Traag VA, Waltman L, van Eck NJ (2019). From Louvain to Leiden: guaranteeing "
        "well-connected communities. Scientific Reports. Bonald T, Charpentier B, Galland A, "
        "Hollocou A (2018). Hierarchical graph clustering using node pair sampling. International "
        "Workshop on Mining and Learning with Graphs."
    ),
    estimator_path=f"{__package__}.estimator:Graph",
    parameters=(
        Parameter(
            "resolution",
            "Resolution",
            "Low: a few broad groups. High: many fine ones.",
            RESOLUTION,
            logarithmic(0.001, 20),
            symbol="resolution",
            only_cuts=True,
            applies=lambda given: given["n_clusters"] is None,
        ),
        replace(
            CLUSTERS,
            help="Auto follows the resolution.",
            default=None,
            stops=(None, *CLUSTERS.stops),
            symbol="k",
            only_cuts=True,
        ),
        Parameter(
            "n_neighbors",
            "Neighbours",
            "Fewer find rarer types; more give steadier ones.",
            N_NEIGHBOURS,
            (5, 8, 10, 12, 15, 20, 30, 50),
            counts_objects=True,
            advanced=True,
        ),
        Parameter(
            "n_components",
            "Components",
            "How many principal components decide which are neighbours.",
            N_COMPONENTS,
            (5, 10, 15, 20, 30, 40, 50),
            advanced=True,
        ),
        replace(SIGNATURE_SIZE, default=100, stops=SIGNATURE_SIZE.stops[1:]),
    ),
    cost=_cost,
    records={"split tree": SplitTree},
    warm_up=({},),
    remedies=Remedies(
        to_split="raise the resolution",
        to_merge="lower the resolution",
        to_spread="Raise the signature size.",
    ),
    weights_only_describe=True,
    tuning=Tuning(
        adapted=lambda points, count, seed, given: usual_signatures(points),
        most_features=2000,
        is_misled_by_zeros=True,
        is_for_many=True,
    ),
)
