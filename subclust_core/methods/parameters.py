"""Parameters and slider stops that several methods share."""

import math

from .spec import Parameter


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
    "How many each object learns from. Auto is the square root of their number.",
    None,
    (None, *COUNTS),
    counts_objects=True,
)

RESTARTS = Parameter(
    "n_init",
    "Restarts",
    "Tries from new starts; the best is kept.",
    10,
    (1, 2, 4, 10, 20, 50),
    advanced=True,
)

START = Parameter(
    "init",
    "Start",
    "Where the centres begin.",
    "auto",
    choices={
        "Automatic": "auto",
        "From k-means": "k-means",
        "k-means++": "k-means++",
        "Farthest points": "farthest",
        "Random objects": "random",
    },
    advanced=True,
)

FOCUS_HELP = "Low: a few features define a group. High: all count alike."
