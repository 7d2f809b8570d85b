"""The tree of a few hundred samples or fewer: divide each node anew, on its own genes."""

import heapq
from typing import NamedTuple

import numpy as np

from ..arrays import Booleans, Floats, Integers
from ..discovery.data import normal_scores
from ..discovery.search import search
from ..geometry.designs import removed_directions
from ..geometry.k_means import centers_of
from ..geometry.points import Points
from ..geometry.sketch import LEAST_WIDE
from ..geometry.trees import SplitTree
from ..geometry.valleys import valley_p_on_features
from ..methods.centroid.consensus_start import consensus_labels
from ..methods.lac import search as lac
from ..methods.separation import Separation
from ..runtime.jobs import run_each
from ..runtime.progress import stage
from ..runtime.threads import single_threaded_blas

_N_SPLITS, _N_GENES = 24, 4000
# LAC's h, which usually leaves about a hundred genes in effect, and its most iterations.
_FOCUS, _MOST_STEPS = 0.1, 20
_LEAST_SEARCHED, _N_HIDDEN = 12, 6
# A hidden group replaces LAC's split if it is this strong, and explains this share as much.
_LEAST_STRENGTH, _LEAST_SHARE = 10, 0.4


class _Split(NamedTuple):
    """The rows on each side of a split, and the genes on which it was found."""

    first: Integers
    second: Integers
    genes: Integers


def divided_tree(values: Floats, unscaled: Floats, design: Floats, seed: int) -> SplitTree:
    """Split the rows of `values` again and again, always where that explains the most variance.

    The test is on `unscaled`, since dividing by each sample's spread bunches a gradient up at its
    two ends. `design` holds the factors that were regressed out.
    """
    leaves = np.zeros(len(values), np.intp)
    divided: dict[int, _Split] = {}
    waiting: list[tuple[float, int, _Split]] = []

    def consider(node: int, rows: Integers) -> None:
        own = values[rows] - values[rows].mean(axis=0)
        variances = own.var(axis=0)
        genes = np.argsort(-variances, kind="stable")[: min(_N_GENES, np.sum(variances > 1e-12))]
        if not len(genes):
            return
        own = own[:, genes]
        side = _best_split(own, seed)
        if side.any() and not side.all():
            split = _Split(rows[side], rows[~side], genes)
            heapq.heappush(waiting, (-_explained(own, side), node, split))

    with single_threaded_blas():
        with stage(0, 0):
            consider(0, np.arange(len(values)))
        while waiting and len(divided) < _N_SPLITS:
            _, node, split = heapq.heappop(waiting)
            with stage(len(divided) / _N_SPLITS, (len(divided) + 1) / _N_SPLITS):
                for child, rows in enumerate((split.first, split.second), 2 * len(divided) + 1):
                    leaves[rows] = child
                    consider(child, rows)
            divided[node] = split
        with stage(1, 1):
            shared = unscaled, removed_directions(design)
            p_values = run_each(_valley_p, shared, list(divided.values()))
    return SplitTree(np.array(list(divided), np.intp), leaves, np.array(p_values, float))


def _valley_p(shared: tuple[Floats, Floats], split: _Split) -> float:
    (values, removed), (first, second, genes) = shared, split
    rows = np.r_[first, second]
    return valley_p_on_features(values[np.ix_(rows, genes)], len(first), removed[rows])


def _best_split(values: Floats, seed: int) -> Booleans:
    """LAC's two clusters of the centred `values`, unless a hidden group stands clearly apart."""
    points = Points(values := np.ascontiguousarray(values))
    start = consensus_labels(points, 2, seed)
    if points.n_features < LEAST_WIDE or not start.any():
        return start > 0
    centers = centers_of(points, start, 2)
    side = (
        lac.search(points, centers, _FOCUS, _MOST_STEPS, form=Separation, labels=start).labels > 0
    )
    if points.n_objects < _LEAST_SEARCHED:
        return side
    genes, random = np.ascontiguousarray(values.T, np.float32), np.random.default_rng(seed)
    splits, strengths = search(genes, normal_scores(genes, random), _N_HIDDEN, random)
    clear = splits[strengths > _LEAST_STRENGTH]
    best = max(clear, key=lambda split: _explained(values, split), default=side)
    return best if _explained(values, best) > _LEAST_SHARE * _explained(values, side) else side


def _explained(values: Floats, side: Booleans) -> float:
    """The sum of squares between the two sides."""
    difference = values[side].mean(axis=0) - values[~side].mean(axis=0)
    return float(side.sum() * (~side).mean() * (difference @ difference))
