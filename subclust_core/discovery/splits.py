"""Operations on many splits at once: cutting scores, and finding the genes that follow a split."""

import numpy as np
from scipy import sparse, special

from ..arrays import Booleans, Floats, Integers
from ..runtime.kernels import kernel, run_blocks

MOST_GENES = 50
"""The most genes in one group's signature."""

# The penalty for unequal sides: 0 gives the 2-means cut, and 1 the maximum-likelihood cut.
_BALANCE = 0.5
_BATCH = 256

_STRIDE = 64


def least_members(n_samples: int) -> int:
    """The minimum group size: 3, so that an outlier makes no group, or 2 under 12 samples."""
    return 3 if n_samples >= 12 else 2


def squares(rows: Floats) -> Floats:
    """The sum of squares of each row."""
    return np.einsum("ij,ij->i", rows, rows)


def standardised(rows: np.ndarray) -> Floats:
    """Each row centred and of length 1, so that products of rows are correlations."""
    rows = rows.astype(np.float32)
    rows -= rows.mean(axis=1, keepdims=True)
    rows /= np.maximum(np.sqrt(squares(rows)), 1e-12)[:, np.newaxis]
    return rows


def likelihood_gain(correlations: Floats) -> Floats:
    """The log-likelihood gain per sample of a split, from its correlation with a score."""
    return -np.log(np.maximum(1 - correlations**2, 1e-4)) / 2


def membership_cost(shares: Floats) -> Floats:
    """Per sample, the cost in nats of naming the members of a group of this share."""
    return special.entr(shares) + special.entr(1 - shares)


def cut(scores: Floats) -> Booleans:
    """The best split of each row into low and high."""
    n, scores = scores.shape[1], standardised(scores)
    ordered, sizes = np.sort(scores), np.arange(least_members(n), n - least_members(n) + 1)
    correlations = ordered.cumsum(axis=1)[:, sizes - 1] / np.sqrt(sizes * (1 - sizes / n))
    merits = likelihood_gain(correlations) - _BALANCE * membership_cost(sizes / n)
    return scores > np.take_along_axis(
        ordered, sizes[merits.argmax(axis=1), np.newaxis] - 1, axis=1
    )


def tally(splits: Booleans, votes: Floats | float = 1.0) -> tuple[Booleans, Floats]:
    """Deduplicate `splits`, drop those with too small a side, and total each one's `votes`.

    A split and its complement are the same.
    """
    n, sizes = splits.shape[1], splits.sum(axis=1)
    large = np.minimum(sizes, n - sizes) >= least_members(n)
    splits = splits[large] ^ splits[large, :1]
    keys = np.ascontiguousarray(splits).view(f"V{n}").ravel()
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    totals = np.bincount(which, np.broadcast_to(votes, len(large))[large])
    return splits[firsts], totals.astype(np.float32)


def best_genes(patterns: Floats, genes: Floats, count: int = MOST_GENES) -> tuple[Integers, Floats]:
    """For each pattern, the genes whose products with it are largest in size, and the products."""
    chosen = np.empty((len(patterns), min(count, len(genes))), np.int64)
    products = np.empty(chosen.shape, np.float32)

    def fill(start: int, stop: int) -> None:
        largest_entries(patterns[start:stop] @ genes.T, chosen[start:stop], products[start:stop])

    run_blocks(fill, len(patterns), cost=genes.size / 50, max_blocks=1 + len(patterns) // _BATCH)
    return chosen, products


def weighted_sums(chosen: Integers, weights: Floats, genes: Floats) -> Floats:
    """For each row of gene numbers, the sum of those genes with those weights."""
    starts, shape = np.arange(len(chosen) + 1) * chosen.shape[1], (len(chosen), len(genes))
    return sparse.csr_array((weights.ravel(), chosen.ravel(), starts), shape) @ genes


def signature_scores(splits: Booleans, genes: Floats) -> Floats:
    """For each split, the sum of its genes, weighted by their correlation above chance."""
    chosen, correlations = best_genes(standardised(splits), genes)
    n_genes, n_samples = genes.shape
    chance = float(np.sqrt(1 - special.betaincinv((n_samples - 2) / 2, 0.5, 1 / n_genes)))
    return weighted_sums(chosen, correlations - correlations.clip(-chance, chance), genes)


@kernel
def largest_entries(rows: Floats, columns: Integers, values: Floats) -> None:
    """Fill `columns` and `values` (rows x count) with each row's largest entries in size."""
    for row in range(len(rows)):
        sizes, kept = np.full(columns.shape[1], -1, np.float32), columns[row]
        kept[:] = 0
        for start in range(0, rows.shape[1], _STRIDE):
            block, least, n_larger = rows[row, start : start + _STRIDE], sizes[-1], 0
            for j in range(len(block)):  # This loop vectorises, and rules out most blocks.
                n_larger += abs(block[j]) > least
            if n_larger == 0:
                continue
            for j in range(len(block)):
                size, at = abs(block[j]), len(sizes) - 1
                if size > sizes[at]:
                    while at > 0 and sizes[at - 1] < size:
                        sizes[at], kept[at] = sizes[at - 1], kept[at - 1]
                        at -= 1
                    sizes[at], kept[at] = size, start + j
        for at in range(len(kept)):
            values[row, at] = rows[row, kept[at]]
