"""Parameters and slider stops that several methods share."""

import math

from ..geometry.points import Points
from .spec import Arguments, Parameter
from .weighting import usual_size


def logarithmic(low: float, high: float) -> tuple[float, ...]:
    """Round numbers from `low` to `high`, ten to a decade."""
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    steps = (1, 1.25, 1.6, 2, 2.5, 3.2, 4, 5, 6.3, 8)
    values = (float(f"{step}e{decade}") for decade in decades for step in steps)
    return tuple(value for value in values if low <= value <= high)


COUNTS = (*range(2, 21), 22, 25, 28, 32, 36, 40, 45, 50, 60, 70, 85, 100, 125, 150, 200)

CLUSTERS = Parameter(
    "n_clusters",
    "Clusters (k)",
    "How many groups to make.",
    2,
    tuple(range(2, 21)),
    counts_objects=True,
    aliases=("-k",),
)

NEIGHBORS = Parameter(
    "n_neighbors",
    "Neighbours",
    "Neighbours used to learn the weights. Auto is the square root of the number clustered.",
    None,
    (None, *COUNTS),
    counts_objects=True,
)

RESTARTS = Parameter(
    "n_init",
    "Restarts",
    "How many times to run from a new start. The best run is kept.",
    10,
    (1, 2, 4, 10, 20, 50),
    advanced=True,
    applies=lambda given: given["init"] != "consensus",
)

START = Parameter(
    "init",
    "Start",
    "How the first cluster centres are chosen.",
    "auto",
    choices={
        "Automatic": "auto",
        "Consensus of k-means": "consensus",
        "From k-means": "k-means",
        "k-means++": "k-means++",
        "Farthest points": "farthest",
        "Random objects": "random",
    },
    advanced=True,
)

ADAPTED_FOCUS_STOPS = logarithmic(0.01, 1)
"""The adapted dispersion lies between 0 and 1, so this focus runs from one feature to all."""

WEIGHTING = Parameter(
    "weighting",
    "Heavy features are",
    "In expression data, the genes that vary least in a cluster are often switched off in it.",
    "spread",
    choices={"Those that vary least (paper)": "spread", "Those that set it apart": "signature"},
    advanced=True,
)

SIGNATURE_SIZE = Parameter(
    "signature_size",
    "Signature size",
    "Describe each cluster by this many features that set it apart. The clusters stay the same.",
    None,
    (None, 3, 4, 5, 6, 8, *sorted({round(stop) for stop in logarithmic(10, 50_000)})),
    symbol="signature size",
    optional=True,
    advanced=True,
)

SKETCH_SIZE = Parameter(
    "sketch_size",
    "Objects fitted",
    "A sketch is a subset that keeps rare groups. The rest are assigned afterwards.",
    None,
    choices={"All": None, **{f"A sketch of {x:,}": x for x in (100, 200, 500, 1000, 2000, 5000)}},
    advanced=True,
    offered_from=2000,
)


def fit_subsample(size: int, wide: bool) -> Arguments:
    """`Method.for_large_data` for a method that takes a `SKETCH_SIZE`."""
    return {SKETCH_SIZE.name: size}


def start_from_subsample(size: int, wide: bool) -> Arguments:
    """`Method.for_large_data` for a method that starts from centres: one consensus start."""
    return {"init": "consensus"}


def n_fitted(n_objects: int, given: Arguments) -> int:
    """How many of the objects a method with a `SKETCH_SIZE` is fitted to."""
    return min(n_objects, given[SKETCH_SIZE.name] or n_objects)


def usual_signatures(points: Points) -> Arguments:
    """The `SIGNATURE_SIZE` for a method whose own weights do not make its clusters."""
    most = max(usual_size(points.n_features), 3)
    return {SIGNATURE_SIZE.name: max(x for x in SIGNATURE_SIZE.stops if x and x <= most)}


FOCUS_HELP = "Low: a few features count. High: all count alike."
