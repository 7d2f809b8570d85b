"""Choose groups among candidate splits, and repeat that search on null data for p-values."""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ..arrays import Booleans, Floats
from ..geometry.designs import random_frame, removed_directions
from ..runtime.kernels import run_together, single_threaded_blas
from ..runtime.memory import reserved
from . import proposals
from .data import in_rank_order
from .splits import (
    cut,
    likelihood_gain,
    membership_cost,
    signature_scores,
    squares,
    standardised,
    tally,
)

DISTINCT = 0.9
"""Any two groups have an absolute correlation below this."""

# With fewer features, samples are not centred or scaled: their mean and spread mean little.
_LEAST_GENES_TO_LEVEL = 50
_SHORTLIST, _ROUNDS = 30, 2
# The first 6 groups are chosen by strength alone, among those with a strength of at least 20.
_CLEAREST, _CLEAR = 6, 20
# From this many samples, more groups are chosen by strength alone.
_MANY_SAMPLES = 1000

# In nats. A group must beat a null search by this much, since the null only approximates the data.
_MARGIN = 2
MEMORY_FACTOR = 8
"""A search's memory, in multiples of its matrix."""


def search(
    genes: Floats,
    ranks: Floats,
    count: int,
    random: np.random.Generator,
    hints: Booleans | None = None,
) -> tuple[Booleans, Floats]:
    """Up to `count` distinct splits with the smaller side true, and their strengths, best first.

    `genes` are centred, and `ranks` are their normal scores. `hints` are more candidates.
    """
    if len(genes) >= _LEAST_GENES_TO_LEVEL:
        genes, ranks = _equalise_samples(genes, ranks)
    order, most = proposals.by_variance(genes), proposals.VIEWS[-1]
    genes, ranks = genes[order], ranks[order]
    flat_genes = proposals.flattened(genes)
    plain, flat = proposals.moderated(genes), proposals.moderated(flat_genes)

    views = zip((genes, plain, flat_genes), random.spawn(3), strict=True)
    correlated, *sources = run_together(
        partial(proposals.from_correlated_genes, flat),
        *(partial(proposals.from_k_means, *view) for view in views),
        *(partial(proposals.from_variable_genes, view[:most]) for view in (plain, flat)),
    )
    shares = [np.full(len(source), 1 / len(source)) for source in sources]
    splits, votes = tally(np.vstack(sources), np.concatenate(shares))
    if not len(splits):
        return splits, votes
    votes *= _plausibility(splits, flat)

    shortlist = tally(np.vstack([*sources[-2:], splits[np.argsort(-votes)[:_SHORTLIST]]]))[0]
    shortlist = _ranked(shortlist, strengths(shortlist, ranks[:most]), _SHORTLIST)[0]
    correlated = correlated if hints is None else np.vstack([correlated, hints])
    clear = _sharpened(np.vstack([shortlist, correlated]), plain, ranks)
    chosen = _representatives(splits, votes, clear[:count], count)
    # Groups without a gap all have strength 0, and so stay in the order of their votes.
    chosen, strength = _ranked(chosen, np.maximum(strengths(chosen, ranks), 0), count)
    return chosen ^ (chosen.mean(axis=1, keepdims=True) > 0.5), strength


def strengths(splits: Booleans, ranks: Floats) -> Floats:
    """The log likelihood that two clumps gain over one Gaussian, on each split's sum of genes.

    A continuous gradient has no gap, however many genes follow it. On ranks, neither has one
    skewed gene or one outlier: a gap needs several genes that agree on the members.
    """
    scores = standardised(signature_scores(splits, ranks))
    correlations = np.einsum("ij,ij->i", scores, standardised(splits))
    return splits.shape[1] * (likelihood_gain(correlations) - membership_cost(splits.mean(axis=1)))


def _equalise_samples(genes: Floats, ranks: Floats) -> tuple[Floats, Floats]:
    """Centre each sample in `genes`, and cap each sample's spread in `ranks` at the median.

    A noisy sample is extreme in many genes, and would make a group with any two others.
    """
    spreads = np.sqrt(squares(ranks.T))
    return genes - genes.mean(axis=0), standardised(ranks / np.maximum(spreads, np.median(spreads)))


def _plausibility(splits: Booleans, flat: Floats) -> Floats:
    """Weight each split's votes: higher if it explains many genes, and if it is balanced."""
    patterns, shares = standardised(splits), splits.mean(axis=1)
    explained = np.einsum("ij,ij->i", patterns @ (flat.T @ flat), patterns)
    return explained * np.sqrt(np.minimum(shares, 1 - shares))


def _sharpened(splits: Booleans, genes: Floats, ranks: Floats) -> Booleans:
    """Refine `splits` by cutting each again on its best genes, and keep the strongest."""
    splits = tally(splits)[0]
    for _ in range(_ROUNDS):
        splits = tally(cut(signature_scores(splits, genes)))[0]
    n_places = _CLEAREST * (1 if genes.shape[1] < _MANY_SAMPLES else 3)
    splits, strength = _ranked(splits, strengths(splits, ranks), n_places)
    return splits[strength > _CLEAR]


def _ranked(splits: Booleans, strength: Floats, count: int) -> tuple[Booleans, Floats]:
    """Greedily rank distinct splits by strength, less the share that an earlier one explains."""
    patterns, explained = standardised(splits), np.zeros(len(splits))
    order: list[int] = []
    kept = []
    while len(order) < count and (is_new := explained < DISTINCT**2).any():
        left = np.where(is_new, strength - explained * np.abs(strength), -np.inf)
        order.append(int(left.argmax()))
        kept.append(left.max())
        explained = np.maximum(explained, (patterns @ patterns[order[-1]]) ** 2)
    return splits[order], np.array(kept)


def _representatives(splits: Booleans, votes: Floats, given: Booleans, count: int) -> Booleans:
    """Greedily add to `given` the splits that best cover the vote-weighted candidates."""
    patterns, chosen = standardised(splits), list(given)
    shared = (patterns @ patterns.T) ** 2
    covered = ((standardised(given) @ patterns.T) ** 2).max(axis=0, initial=0)
    totals = np.maximum(shared, covered) @ votes
    while len(chosen) < count and (is_new := covered < (DISTINCT - 1e-4) ** 2).any():
        best = np.where(is_new, totals, -np.inf).argmax()
        chosen.append(splits[best])
        # Only the proposals that `best` explains better than any before it change the totals.
        won = np.flatnonzero(shared[best] > covered)
        before, after = covered[won, np.newaxis], shared[best, won, np.newaxis]
        totals += votes[won] @ (np.maximum(shared[won], after) - np.maximum(shared[won], before))
        covered[won] = shared[best, won]
    return np.array(chosen)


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
        genes = in_rank_order(model.sorted_genes, order)
        ranks = in_rank_order(np.sort(model.ranks[:1]), order)
        return float(search(genes, ranks, model.n_groups, random)[1].max(initial=0)) + _MARGIN
