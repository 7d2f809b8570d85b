"""What a fit is likely to take, from the shape of its data.

The rates were measured on two cores, and `benchmarks.speed` sets them beside real fits. How many
iterations a fit needs depends on the data, so a time can be out by a factor of several.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

Arguments = Mapping[str, Any]


class Cost(NamedTuple):
    """Time on two cores, and memory beyond that of the data."""

    seconds: float
    bytes: float


def unknown(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """For a method that has not been measured."""
    return Cost(0, 0)


def lac(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Some 30 iterations for each restart."""
    k = given["n_clusters"]
    iteration = 1.5e-10 * n_objects * (n_features + 10) * (k + 8)
    return Cost(30 * given["n_init"] * iteration, 8 * n_objects * (k + 8))


def wbpa(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Ten runs of LAC, and a graph with an edge from each object to each of their clusters."""
    return Cost(
        10 * lac(n_objects, n_features, given).seconds, 320 * n_objects * given["n_clusters"]
    )


def fpc(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """As LAC, with more iterations, and a table of memberships."""
    seconds, size = lac(n_objects, n_features, given)
    return Cost(2 * seconds, 3 * size)


def cosa(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Every pair on every feature, in each iteration."""
    iteration = 1.2e-10 * n_objects * (n_objects + 100) * (n_features + 100)
    return Cost((given["max_iter"] + 1) * iteration, n_objects * (22 * n_objects + 50 * n_features))


def wams(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Many passes over the sample's pairs, and one that places the other objects."""
    size = given["sample_size"] or 1.0
    climbing = min(n_objects, size * n_objects if isinstance(size, float) else size)
    pairs = climbing * (climbing + n_objects / 15)
    return Cost(1e-9 * pairs * (n_features + 10), 40 * n_objects * n_features)


def ric(n_objects: int, n_features: int, given: Arguments) -> Cost:
    """Wide data is coded on at most ten components."""
    n_axes = n_features if n_features <= 50 else 10
    return Cost(2.5e-5 * n_objects * n_axes, 40 * n_objects * n_features)
