"""The top genes of random groups of samples, which show what gene sets turn up by chance.

The genes of a set rise and fall together, so any group of samples has some sets among its top
genes (Gatti et al. 2010). Random groups keep those correlations; the hypergeometric test does not.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from ..arrays import Floats, Integers, Matrix, evenly_spaced
from ..geometry.designs import residuals
from ..preparation.expressed import GeneValues
from ..result import Result
from ..runtime.jobs import run_each
from .differences import DIRECTIONS, Contrast, marker_scores, shifts_of
from .markers import differences_of

N_DRAWS = 499
_MOST_SAMPLES, _N_TASKS = 500, 5
# The score threshold comes from the real group's last top gene, which favours it. This lowers it.
_BAR = 0.9

Scorer = Callable[[Floats], Floats]
"""Turns draws x samples into a score of each gene in each draw."""


class RandomGroups:
    """Draws random groups of a result's samples, and scores some expressed `genes` in them."""

    def __init__(self, result: Result, genes: Integers, *, by_shift: bool) -> None:
        self._result, self._genes = result, genes
        self._rows = evenly_spaced(len(result.labels), _MOST_SAMPLES)
        self._centred: dict[GeneValues, Floats] = {}
        self._by_shift = by_shift or not result.dataset.expression

    def hits(self, members: Integers, ranking: str, count: int) -> Matrix:
        """Draws x genes: those that stand out about as much as the top `count` of `members`.

        A random group reaches the bar of a real group with few genes, and that of another random
        one with as many as that has.
        """
        result, n_drawn = self._result, len(self._rows)
        found = differences_of(result, members)
        contrast = Contrast.of(result.prepared.expressed, members)
        random = np.random.default_rng([result.settings.seed, len(members)])
        size = len(members) if n_drawn == len(result.labels) else min(len(members), n_drawn // 2)
        groups = random.permuted(np.tile(np.arange(n_drawn) < size, (N_DRAWS, 1)), axis=1)
        if ranking in DIRECTIONS:
            are_few = math.comb(n_drawn, size) < N_DRAWS  # Rotations then stand in for groups.
            draws, scorer = self._contrasts(
                random.normal(size=groups.shape) if are_few else groups, members, contrast
            )
            real = DIRECTIONS[ranking] * (found.shift if self._by_shift else found.score)
            draws *= DIRECTIONS[ranking]
        else:
            whole, draws = contrast.values.overall, groups.astype(np.float32) / size
            real = _tightness(
                found.group.scatter / len(members), whole.scatter / whole.counts.clip(1)
            )
            values = self._drawn_from(contrast.values)
            scorer = partial(_tightness_in, values, values.var(axis=0))
        bar = np.sort(real[self._genes])[-count]
        shared = scorer, _BAR * bar if bar > 0 else bar
        return sparse.vstack(run_each(_hits, shared, np.array_split(draws, _N_TASKS)), "csr")

    def _drawn_from(self, source: GeneValues) -> Floats:
        """The centred values of `source` in the samples that groups are drawn from."""
        if source not in self._centred:
            values = source.values(self._genes, self._rows) - source.overall.means[self._genes]
            self._centred[source] = np.nan_to_num(values).astype(np.float32)
        return self._centred[source]

    def _contrasts(
        self, groups: Floats, members: Integers, contrast: Contrast
    ) -> tuple[Floats, Scorer]:
        """Contrasts for `groups`, as if each were as large as `members`, and how to score them.

        The real group's own differences are removed first, as in camera (Wu and Smyth 2012), or
        they would count as correlation.
        """
        n, design = len(self._result.labels), contrast.covariates
        values = self._drawn_from(contrast.values)
        real = np.isin(np.arange(n), members).astype(float)
        removed = np.column_stack([design, real])[self._rows]
        contrasts = residuals(groups.T.astype(float), removed)
        contrasts /= np.maximum(np.linalg.norm(contrasts, axis=0), 1e-9)
        balance = max(len(members) * (n - len(members)) / n, 1e-9)
        contrasts *= np.linalg.norm(residuals(real, design)) / balance
        variances = np.square(residuals(values, removed)).sum(axis=0) / max(len(removed) - 2, 1)

        def scores(drawn: Floats) -> Floats:
            differences = drawn @ values
            if self._by_shift:
                return shifts_of(differences, variances + balance / n * differences**2)
            return marker_scores(differences, variances)

        return contrasts.T.astype(np.float32), scores


def _hits(shared: tuple[Scorer, float], draws: Floats) -> Matrix:
    """Draws x genes: whether each gene's score reaches the threshold."""
    scorer, bar = shared
    return sparse.csr_array(scorer(draws) >= bar)


def _tightness_in(values: Floats, overall: Floats, weights: Floats) -> Floats:
    """The tightness of each gene in each group, given as `weights` of the samples that sum to 1."""
    return _tightness(weights @ np.square(values) - np.square(weights @ values), overall)


def _tightness(in_group: Floats, overall: Floats) -> Floats:
    """One minus the ratio of a gene's variance in a group to its overall variance."""
    return np.where(overall > 0, 1 - in_group / np.where(overall > 0, overall, 1), 0)
