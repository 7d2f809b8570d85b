"""Simulate planted clusters, and score how well a method recovers them."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from ..agreement import adjusted_rand
from ..analysis.running import analyse
from ..arrays import Floats, Integers
from ..dataset import Dataset
from ..methods.registry import METHODS
from ..result import Result
from ..settings import Preparation, Settings

_OBJECTS = 300
_TIGHTNESS = 0.15


class Trial(NamedTuple):
    """A method's result on planted clusters, with the true and the recovered weights.

    The weights are true clusters x features. A cluster that was not found has a row of 0.
    """

    result: Result
    true_weights: Floats
    found_weights: Floats
    matches: Integers  # the cluster found for each true one, or -1
    agreement: float


def planted(
    n_clusters: int, n_relevant: int, n_noise: int, outliers: float, seed: int
) -> tuple[Dataset, Integers, Floats]:
    """Simulate clusters, each tight on its own features, and outliers (-1) tight on none."""
    random = np.random.default_rng(seed)
    truth = np.arange(_OBJECTS) % n_clusters
    truth[: round(outliers * _OBJECTS)] = -1
    owners = np.append(np.repeat(np.arange(n_clusters), n_relevant), np.full(n_noise, -2))
    means = random.choice([-1, 1], len(owners)) * random.uniform(0.5, 1.5, len(owners))
    values = random.standard_normal((_OBJECTS, len(owners)))
    values = np.where(truth[:, np.newaxis] == owners, means + _TIGHTNESS * values, values)
    letters = [chr(ord("A") + label) for label in range(n_clusters)]
    names = [f"{letter}{at + 1}" for letter in letters for at in range(n_relevant)]
    names += [f"noise {at + 1}" for at in range(n_noise)]
    classes = np.array([*(f"group {letter}" for letter in letters), "noise"])[truth]
    dataset = Dataset(
        values, [], names, pd.DataFrame({"class": classes}), expression=False, name="Playground"
    )
    return dataset, truth, (np.arange(n_clusters)[:, np.newaxis] == owners) / n_relevant


def is_told_count(method: str) -> bool:
    """Whether the playground gives `method` the true number of clusters."""
    return "n_clusters" in METHODS[method].defaults


def trial(
    method: str, n_clusters: int, n_relevant: int, n_noise: int, outliers: float, seed: int
) -> Trial:
    """Analyse planted data as the dashboard would, and pair the clusters found with the true."""
    dataset, truth, true_weights = planted(n_clusters, n_relevant, n_noise, outliers, seed)
    count = {"n_clusters": n_clusters} if is_told_count(method) else {}
    result = analyse(dataset, Settings(method, count, Preparation(n_features=None)))
    shared = np.zeros((n_clusters, result.n_clusters))
    both = (truth >= 0) & (result.labels >= 0)
    np.add.at(shared, (truth[both], result.labels[both]), 1)
    rows, columns = linear_sum_assignment(shared, maximize=True)
    matches, found = np.full(n_clusters, -1), np.zeros_like(true_weights)
    matches[rows], found[rows] = columns, result.weights[columns]
    agreement = adjusted_rand(truth, result.labels)
    return Trial(result, true_weights, found, matches, agreement)
