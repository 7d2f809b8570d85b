"""Restarts of LAC and FPC, and which one to keep.

On expression data, the run that fits each cluster's spread best often splits a large class and
joins two small ones, for a gain of a few per cent. Where clusters really differ in spread, the gain
is severalfold. So by default the run from the best k-means is kept, unless another is
clearly better.
"""

from collections.abc import Callable
from itertools import cycle, islice
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from sklearn.utils import check_random_state

from ...arrays import Floats, Integers, Seed
from ...errors import check_choice, check_integer
from ...runtime.cache import reused
from ...runtime.progress import stage
from . import consensus_start
from .points import Points
from .starts import STARTS, centers_of, starting_centers

Run = TypeVar("Run")

_INITS = ("auto", "consensus", *STARTS)
# Each fails on some data where another succeeds: k-means++ on long clusters, the farthest points
# on outliers.
_ALTERNATIVE_STARTS = ("farthest", "k-means++", "farthest", "k-means")
_CLEARLY_BETTER = 1.2
_PRIOR_OBJECTS = 10


class Outcome(NamedTuple, Generic[Run]):
    """A finished run, its labels, and its cost by the method's own measure."""

    run: Run
    labels: Integers
    cost: float


def best_restart(
    points: Points,
    n_clusters: int,
    init: str | Floats,
    n_init: int,
    seed: Seed,
    search: Callable[[Floats, int], Outcome[Run]],
) -> Outcome[Run]:
    """Call `search(centers, index)` for each restart, given an estimator's `init` and `n_init`."""
    if isinstance(init, str) and check_choice("init", init, _INITS) == "consensus":
        labels = consensus_start.consensus_labels(points, n_clusters, seed)
        return search(centers_of(points, labels, n_clusters), 0)
    starts: list[str | Floats] = [init]
    is_auto = isinstance(init, str) and init == "auto"
    if isinstance(init, str):
        others = cycle(_ALTERNATIVE_STARTS if is_auto else [init])
        starts = [
            "principal" if is_auto else init,
            *islice(others, check_integer("n_init", n_init, 1) - 1),
        ]

    def draw() -> tuple[Floats, ...]:
        random = check_random_state(seed)
        with stage(0, 0):
            return tuple(starting_centers(points, n_clusters, start, random) for start in starts)

    repeatable = isinstance(init, str) and isinstance(seed, int)
    centers = reused((n_clusters, str(init), n_init, seed), draw) if repeatable else draw()

    def attempt(index: int) -> Outcome[Run]:
        with stage(index / len(starts), (index + 1) / len(starts)):
            return search(centers[index].copy(), index)

    first = attempt(0)
    best = min(map(attempt, range(1, len(starts))), key=lambda each: each.cost, default=first)
    if best.cost >= first.cost:
        return first
    if is_auto and evidence(points, best.labels) < _CLEARLY_BETTER * evidence(points, first.labels):
        return first
    return best


def departures(init: str | Floats, n_init: int, published: str) -> tuple[str, ...]:
    """A note on how the start departs from the paper's single `published` one, if it does."""
    if not isinstance(init, str) or (init, n_init) == (published, 1):
        return ()
    if init == "consensus":
        return (consensus_start.NOTE,)
    if init == "auto":
        return ("The run from k-means is kept unless another start explains clearly more.",)
    runs = f"The best of {n_init} runs" if n_init > 1 else "One run"
    return (f"{runs} from the start {init!r} is kept; the paper has one from {published!r}.",)


def evidence(points: Points, labels: Integers) -> float:
    """About twice the log-likelihood gain of per-cluster diagonal Gaussians over a single one.

    Each variance is shrunk towards the pooled one, or a cluster of one would look perfect.
    """
    varying = points.variances > 0
    mass, shift, scatter = points.moments(points.rows([0] * (labels.max() + 1)), labels)
    scatter = np.maximum(scatter - shift**2 / np.maximum(mass, 1), 0)[:, varying]
    relative = scatter / points.variances[varying]
    pooled = relative.sum(axis=0) / points.n_objects + 1e-6
    return float(
        -(mass * np.log((relative + _PRIOR_OBJECTS * pooled) / (mass + _PRIOR_OBJECTS))).sum()
    )
