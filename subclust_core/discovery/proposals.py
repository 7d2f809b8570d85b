"""Candidate splits: from k-means on several views of the data, and grown from single genes.

k-means finds groups that differ on many genes. Growing is LAC's alternation of a cluster and its
weights, for one group at a time, from COSA's idea of a target: the samples that are high or low on
one gene. It finds groups that differ on few.
"""

import numpy as np

from ..arrays import Booleans, Floats, Integers
from ..geometry.components import scores_from_products
from ..geometry.k_means import tightest_run
from ..runtime.progress import checkpoint
from .splits import best_genes, cut, squares, standardised, weighted_sums

VIEWS = (500, 2000, 4000)
"""The numbers of most variable genes on which k-means runs."""

_MOST_CLUSTERS, _EXTRA_COMPONENTS, _RESTARTS = 12, 3, 10
_FLATTENED = 5
_SEEDS, _SEED_NEIGHBOURS, _ROUNDS = 200, 20, 2
_PAIRED_SEEDS, _PAIRED_BLOCK = 50, 1000


def by_variance(genes: Floats) -> Integers:
    """The order of the genes, most variable first."""
    return np.argsort(-squares(genes), kind="stable")


def moderated(genes: Floats) -> Floats:
    """Genes scaled to a length near 1 if they vary much, and shorter if they hardly do."""
    sizes = squares(genes)
    return genes / np.sqrt(sizes + np.median(sizes) + 1e-24)[:, np.newaxis]


def flattened(genes: Floats) -> Floats:
    """Shrink the leading principal components to the size of the next, to expose weaker groups.

    The genes are returned most variable first.
    """
    scaled = moderated(genes)
    scores = scores_from_products(scaled.T @ scaled, min(_FLATTENED + 1, len(genes)))
    sizes = np.maximum(np.linalg.norm(scores, axis=0), 1e-6)
    axes = scores / sizes
    genes = genes - (genes @ axes * (1 - sizes[-1] / sizes)) @ axes.T
    return genes[by_variance(genes)]


def from_k_means(genes: Floats, random: np.random.Generator) -> Booleans:
    """Propose splits from k-means on leading components, for each k, by distance and by angle."""
    n_samples, splits = genes.shape[1], []
    for count in sorted({min(count, len(genes)) for count in VIEWS}):
        checkpoint()
        scores = scores_from_products(
            genes[:count].T @ genes[:count], _MOST_CLUSTERS + _EXTRA_COMPONENTS
        )
        for k in range(2, min(_MOST_CLUSTERS, n_samples - 1) + 1):
            points = scores[:, : k + _EXTRA_COMPONENTS]
            lengths = np.maximum(np.sqrt(squares(points)), 1e-12)[:, np.newaxis]
            for view in (points, points / lengths):
                starts = random.random((_RESTARTS, n_samples)).argpartition(k)[:, :k]
                labels = tightest_run(np.ascontiguousarray(view.T), np.ascontiguousarray(starts))
                splits.append(labels == np.arange(k)[:, np.newaxis])
    return np.vstack(splits)


def from_variable_genes(genes: Floats) -> Booleans:
    """Grow a split from each top gene, alternately choosing genes and cutting their sum."""
    splits = _splits_from_seed_genes(genes[:_SEEDS], genes)
    for _ in range(_ROUNDS):
        splits = cut(weighted_sums(*best_genes(standardised(splits), genes), genes))
    return splits


def from_correlated_genes(genes: Floats) -> Booleans:
    """Propose splits seeded by the genes that correlate best with another of similar variance.

    Genes of low variance qualify too.
    """
    closest = []
    for start in range(0, len(genes), _PAIRED_BLOCK):
        block = standardised(genes[start : start + _PAIRED_BLOCK])
        pairs = block @ block.T
        np.fill_diagonal(pairs, 0)
        closest.append(np.abs(pairs, out=pairs).max(axis=1))
    return _splits_from_seed_genes(
        genes[np.argsort(-np.concatenate(closest))[:_PAIRED_SEEDS]], genes
    )


def _splits_from_seed_genes(seeds: Floats, genes: Floats) -> Booleans:
    """For each seed gene, the cut of its sum with the genes most like it."""
    return cut(weighted_sums(*best_genes(seeds, genes, 1 + _SEED_NEIGHBOURS), genes))
