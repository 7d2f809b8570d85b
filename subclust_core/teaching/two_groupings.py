"""A simulated table with two true groupings, analysed by k-means, `discover` and `look_past`."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..agreement import adjusted_rand
from ..analysis.running import analyse
from ..arrays import Floats, Integers
from ..dataset import Dataset
from ..discovery import discover
from ..geometry.k_means import best_k_means
from ..result import Result
from ..settings import Preparation, Settings

N_SAMPLES, N_GENES, N_TISSUE_GENES = 48, 120, 50
_SHIFT = 2.5


class Attempt(NamedTuple):
    """A division of the samples, and its adjusted Rand index with each true grouping."""

    labels: Integers
    with_tissue: float
    with_mutation: float


class TwoGroupings(NamedTuple):
    """The simulated table and each approach's result.

    Half of the samples differ on many genes, and a quarter of each half on a few others.
    """

    values: Floats
    mutated: Integers
    k_means: Attempt
    second_group: Attempt
    second_genes: Integers
    p_value: float
    p_is_at_floor: bool
    looked_past: Attempt
    plain: Result
    past: Result


def two_groupings(n_mutation_genes: int, seed: int) -> TwoGroupings:
    """Make the table, and try each approach on it."""
    rows = np.arange(N_SAMPLES)
    tissue, mutated = 2 * rows // N_SAMPLES, (rows % 4 == 1).astype(int)
    values = np.random.default_rng(seed).standard_normal((N_SAMPLES, N_GENES))
    signs = np.resize([1, -1], N_GENES)
    values[:, :N_TISSUE_GENES] += _SHIFT * np.outer(tissue - 0.5, signs[:N_TISSUE_GENES])
    values[:, -n_mutation_genes:] += _SHIFT * (mutated[:, np.newaxis] - 0.25)
    annotations = {
        "tissue": np.array(["liver", "kidney"])[tissue],
        "mutation": np.array(["no", "yes"])[mutated],
    }
    dataset = Dataset(
        values, object_annotations=pd.DataFrame(annotations), expression=True, name="Two groupings"
    )

    def attempt(labels: Integers) -> Attempt:
        return Attempt(
            labels,
            *(adjusted_rand(x, labels) for x in (tissue, mutated)),
        )

    first, second, *_ = found = discover(dataset, seed=seed)
    plain = Settings("lac", {"n_clusters": 2}, Preparation(standardise_samples=False))
    without_first = replace(plain.preparation, look_past=(tuple(first.members),))
    past = analyse(dataset, replace(plain, preparation=without_first))
    return TwoGroupings(
        values,
        mutated,
        attempt(best_k_means(values, 2, np.random.RandomState(seed))),
        attempt(np.isin(rows, second.members).astype(int)),
        second.features,
        second.p_value,
        second.p_value <= 1 / (found.settings.n_null + 1),
        attempt(past.labels),
        analyse(dataset, plain),
        past,
    )
