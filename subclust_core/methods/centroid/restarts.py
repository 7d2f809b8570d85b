"""Restarts of LAC and FPC, and which one to keep.

On expression data, the run that fits each cluster's spread best often splits a large class and
joins two small ones, for a gain of a few per cent. Where clusters really differ in spread, the gain
is severalfold. So by default the run from the best k-means is kept, unless another is
clearly better.
"""

from collections.abc import Callable
from copy import deepcopy
from functools import partial
from itertools import cycle, islice
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.random import RandomState

from ... import scikit_learn
from ...arrays import Floats, Integers, Seed, random_rows
from ...errors import check_choice, check_integer
from ...geometry.k_means import STARTS, centers_of, lloyd, starting_centers
from ...geometry.points import Points
from ...runtime.cache import reused
from ...runtime.kernels import run_together
from ...runtime.progress import stage
from . import common_starts, consensus_start

Run = TypeVar("Run")

_INITS = ("auto", "consensus", *STARTS)
# Each fails on some data where another succeeds: k-means++ on long clusters, the farthest points
# on outliers.
_ALTERNATIVE_STARTS = ("farthest", "k-means++", "farthest", "k-means")
_CLEARLY_BETTER = 1.2
_PRIOR_OBJECTS = 10
_LEAST_RACING, _RACING_PER_CLUSTER = 2500, 100
# Between these numbers of values, a thread per restart beats sharing out each short pass.
_LEAST_SIDE_BY_SIDE, _MOST_SIDE_BY_SIDE = 200_000, 4_000_000
_Drawn = tuple[tuple[Floats, ...], RandomState]


class Outcome(NamedTuple, Generic[Run]):
    """A finished run, its labels, and its cost by the method's own measure."""

    run: Run
    labels: Integers
    cost: float


Search = Callable[[Points, Floats, int], Outcome[Run]]
"""One run on some points, from given centres. The number is the restart's, from 0."""


def best_restart(
    points: Points,
    n_clusters: int,
    init: str | Floats,
    n_init: int,
    seed: Seed,
    search: Search[Run],
) -> Outcome[Run]:
    """Run the restarts that `init` and `n_init` ask for, and return the best."""
    if not isinstance(init, str):
        return search(
            points,
            starting_centers(points, n_clusters, init, scikit_learn.utils.check_random_state(seed)),
            0,
        )
    if check_choice("init", init, _INITS) == "consensus":
        labels = consensus_start.consensus_labels(points, n_clusters, seed)
        return search(points, centers_of(points, labels, n_clusters), 0)
    is_auto, n_init = init == "auto", check_integer("n_init", n_init, 1)
    starts = ["principal" if is_auto else init]
    starts += islice(cycle(_ALTERNATIVE_STARTS if is_auto else [init]), n_init - 1)

    def drawn(kinds: list[str], random: RandomState, part: str) -> _Drawn:
        draw = partial(_draw, points, n_clusters, kinds)
        if not isinstance(seed, int):
            return draw(random)
        # The cache holds the generator too, so it is copied before it moves on.
        return reused((part, n_clusters, *kinds, init, seed), lambda: draw(deepcopy(random)))

    def attempt(index: int) -> Outcome[Run]:
        with stage(index / n_init, (index + 1) / n_init):
            return search(points, centers[index].copy(), index)

    centers, random = drawn(starts[:1], scikit_learn.utils.check_random_state(seed), "first start")
    first = attempt(0)
    if n_init == 1 or (is_auto and _is_unrivalled(points, centers[0], starts, search)):
        return first
    centers += drawn(starts[1:], random, "other starts")[0]
    rivals = [partial(attempt, index) for index in range(1, n_init)]
    is_short = _LEAST_SIDE_BY_SIDE < points.n_objects * points.n_features < _MOST_SIDE_BY_SIDE
    outcomes = run_together(*rivals, alone=True) if is_short else (rival() for rival in rivals)
    best = min(outcomes, key=lambda each: each.cost)
    if best.cost >= first.cost:
        return first
    if is_auto and evidence(points, best.labels) < _CLEARLY_BETTER * evidence(points, first.labels):
        return first
    return best


def starting_labels(
    points: Points, n_clusters: int, init: str | Floats, n_init: int, focus: float, seed: Seed
) -> Integers:
    """Where an adapted method starts, as labels from 0 without gaps.

    "auto" is the best of the common starts at this `focus`. Any other gives the best k-means.
    """
    if isinstance(init, str) and init == "auto":
        return common_starts.best_start(points, n_clusters, focus, seed)
    if isinstance(init, str) and init == "consensus":
        return consensus_start.consensus_labels(points, n_clusters, seed)

    def restart(points: Points, centers: Floats, index: int) -> Outcome[None]:
        centers, labels = lloyd(points, centers)
        return Outcome(None, labels, float(points.moments(centers, labels).scatter.sum()))

    labels = best_restart(points, n_clusters, init, n_init, seed, restart).labels
    return np.unique(labels, return_inverse=True)[1]


def _draw(points: Points, n_clusters: int, kinds: list[str], random: RandomState) -> _Drawn:
    """Draw centres for each kind of start; return them and the advanced random generator."""
    with stage(0, 0):
        return tuple(starting_centers(points, n_clusters, kind, random) for kind in kinds), random


def _is_unrivalled(points: Points, centers: Floats, starts: list[str], search: Search[Run]) -> bool:
    """Whether the run from `centers` would be kept, by a race of all the starts on a sample.

    A rival needs only half the lead here that it needs in full. Then every restart is run in full,
    so the race changes a result only where the sample hides a rival's lead.
    """
    size, random = max(_LEAST_RACING, _RACING_PER_CLUSTER * len(centers)), RandomState(0)
    if points.n_objects < 8 * size:
        return False
    sample = points.subset(random_rows(points.n_objects, size, random))
    with stage(0, 0):
        first = search(sample, centers.copy(), 0)
        to_beat = (1 + _CLEARLY_BETTER) / 2 * evidence(sample, first.labels)
        rivals = (
            search(sample, starting_centers(sample, len(centers), start, random), index)
            for index, start in enumerate(starts[1:], 1)
        )
        return not any(evidence(sample, rival.labels) >= to_beat for rival in rivals)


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
