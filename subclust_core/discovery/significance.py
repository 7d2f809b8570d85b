"""Null searches for p-values, on data with the same genes and correlations but no groups."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from ..arrays import Floats
from ..geometry.designs import random_frame, removed_directions
from ..runtime.memory import reserved
from ..runtime.threads import single_threaded_blas
from .data import in_rank_order
from .search import search

# In nats. A group must beat a null search by this much, since the null only approximates the data.
_MARGIN = 2
MEMORY_FACTOR = 8
"""A search's memory, in multiples of its matrix."""


class NullModel(NamedTuple):
    """The inputs shared by all null searches."""

    ranks: Floats  # genes x samples
    sorted_genes: Floats
    design: Floats  # samples x the factors that were set aside
    n_groups: int
    seed: int


@single_threaded_blas()
def null_strength(model: NullModel, run: int) -> float:
    """The strength that a group must exceed to beat the null search number `run`.

    A random rotation turns the genes' normal scores into one Gaussian cloud. Each gene then keeps
    its own values, rearranged to have the ranks that it has in that cloud. So its skew and its
    ties stay as they are.
    """
    random = np.random.default_rng([model.seed, run + 1])
    free = linalg.null_space(removed_directions(model.design).T)
    rotation = random_frame(model.design, free.shape[1], random) @ free.T
    with reserved(MEMORY_FACTOR * model.ranks.nbytes):
        order = np.argsort(model.ranks @ rotation.astype(np.float32))
        genes, ranks = (
            in_rank_order(model.sorted_genes, order),
            in_rank_order(np.sort(model.ranks[:1]), order),
        )
        return float(search(genes, ranks, model.n_groups, random)[1].max(initial=0)) + _MARGIN
