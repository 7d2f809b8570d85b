"""The search for a cheap partition: the paper's one round (Figure 5), or rounds to a plateau."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import RandomState

from ... import scikit_learn
from ...arrays import Floats, Integers
from ...errors import RefusalError, check_choice
from ...geometry.k_means import k_means
from ...geometry.points import Points
from ...runtime.progress import stage
from .coding import Coder, Partition
from .purify import purify
from .refining import NO_MEMBERS, TIE, merge, reassign, rejoin, set_noise_aside

# The share of the objects that are dense enough to be DBSCAN's core points.
_CORE_SHARE = 0.8

_MOST_ROUNDS = 20
# Pieces per cluster after the first and the second round in a row that saves little.
_PIECES = (2, 4)
# Savings below this many bits per object, or below one bit, count as a plateau.
_PLATEAU = 0.002


def initial_labels(
    init: Any, X: Floats, coded: Floats, n_clusters: int, random: RandomState
) -> Integers:
    """Labels by a named method on the `coded` coordinates, by a clusterer on `X`, or as given."""
    if hasattr(init, "fit_predict"):
        clusterer = scikit_learn.base.clone(init)
        if clusterer.get_params().get("random_state", 0) is None:
            clusterer.set_params(random_state=random.randint(2**31 - 1))
        return check_labels("init", clusterer.fit_predict(X), len(X))
    if not isinstance(init, str):
        return check_labels("init", init, len(X))
    if check_choice("init", init, ("k-means", "consensus", "dbscan")) == "dbscan":
        return _dbscan(coded)
    return k_means(Points(coded), min(n_clusters, len(coded)), random)[1]


def check_labels(name: str, labels: Any, n_objects: int) -> Integers:
    """Number any labels from 0, keeping -1 for noise."""
    labels = np.asarray(labels)
    if labels.shape != (n_objects,):
        raise RefusalError(
            f"{name} must give one label for each of the {n_objects} objects, "
            f"not an array of shape {labels.shape}."
        )
    if labels.dtype.kind == "f" and np.isnan(labels).any():
        raise RefusalError(f"{name} has missing labels. Use -1 for objects in no cluster.")
    codes = np.unique(labels.astype(str) if labels.dtype == object else labels, return_inverse=True)
    return np.where(labels == -1, -1, codes[1])


def _dbscan(values: Floats) -> Integers:
    n_neighbors = min(max(4, 2 * int(np.log(len(values)))), len(values))
    reach = (
        scikit_learn.neighbors.NearestNeighbors(n_neighbors=n_neighbors)
        .fit(values)
        .kneighbors(values)[0][:, -1]
    )
    radius = max(float(np.quantile(reach, _CORE_SHARE)), 1e-9)
    return scikit_learn.cluster.DBSCAN(eps=radius, min_samples=n_neighbors).fit_predict(values)


class Step(NamedTuple):
    """A step of the search, and the resulting partition."""

    name: str
    partition: Partition


def paper_search(coder: Coder, start: Partition, extra_merges: int) -> list[Step]:
    """Purify every cluster, and the noise as one more; merge; and name the noise."""
    with stage(0, 0.4):
        pieces = purify(coder, _groups(start))
    with stage(0.4, 1):
        purified, *merged = merge(coder, pieces, extra_merges)
    steps = [Step("purify", purified), *(Step("merge", partition) for partition in merged)]
    final = set_noise_aside(coder, steps[-1].partition)
    return [*steps, Step("noise", final)] if len(final.noise) else steps


def thorough_search(
    coder: Coder, start: Partition, extra_merges: int, random: RandomState
) -> tuple[list[Step], int]:
    """The steps of the rounds that saved bits, and the number of rounds tried.

    Every round ends by reassigning objects. After a round that saves little, the next first
    splits every cluster, since merging alone cannot undo a start that joined two. Last,
    `rejoin` undoes the splits that the VAC favours wrongly.
    """
    plateau = max(1.0, _PLATEAU * coder.n_objects)
    steps: list[Step] = []
    best, failures = start, 0
    for n_rounds in range(1, _MOST_ROUNDS + 1):
        # The number of rounds is not known ahead, so each takes a share of what is left.
        with stage(1 - 0.6 ** (n_rounds - 1), 1 - 0.6**n_rounds):
            trial = _split(coder, best, _PIECES[failures - 1], random, plateau) if failures else []
            with stage(0, 0.8):
                trial += paper_search(coder, trial[-1].partition if trial else best, extra_merges)
            with stage(0.8, 1):
                trial.append(Step("reassign", reassign(coder, trial[-1].partition, plateau)))
        saving = best.bits - trial[-1].partition.bits
        if saving >= 1 or (n_rounds == 1 and saving > -TIE) or not best.clusters:
            steps += trial
            best = trial[-1].partition
        failures = failures + 1 if saving < plateau else 0
        if failures > len(_PIECES):
            break
    with stage(1, 1):
        while joined := rejoin(coder, best):
            best = reassign(coder, set_noise_aside(coder, joined), plateau)
            steps += [Step("merge", joined), Step("reassign", best)]
    return steps, n_rounds


def _groups(partition: Partition) -> list[Integers]:
    return [members for members in (*partition.clusters, partition.noise) if len(members)]


def _split(
    coder: Coder, partition: Partition, n_pieces: int, random: RandomState, plateau: float
) -> list[Step]:
    """Cut every cluster up by k-means, and let the pieces settle."""
    pieces = []
    with stage(0, 0):
        for members in _groups(partition):
            count = min(n_pieces, len(members))
            labels = k_means(Points(coder.values[members]), count, random, max_iter=10)[1]
            pieces += [members[labels == label] for label in np.unique(labels)]
        split = Partition(pieces, NO_MEMBERS, float(coder.bits(pieces).sum()))
        return [Step("split", split), Step("reassign", reassign(coder, split, 10 * plateau))]
