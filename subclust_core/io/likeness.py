"""Whether columns of numbers look like measurements of one kind, judged by their values alone."""

import warnings
from functools import cached_property

import numpy as np
import pandas as pd

from ..arrays import Booleans, Floats, Integers, evenly_spaced

_MOST_ROWS, _MOST_CELLS, _MOST_REFERENCES = 3000, 2_000_000, 100
_LEAST_ROWS, _MANY = 10, 50
_MOST_FOR_SUMS = 300
# Sequencing depths differ by tenfold often enough, and by thirtyfold hardly ever.
_FOLD, _STRICT_FOLD = 30, 4
_CORRELATED, _UNCORRELATED = 0.6, 0.25


class Likeness:
    """Compares the columns of genes x candidate samples, on some of the rows."""

    def __init__(self, values: Floats) -> None:
        n_rows = max(200, min(_MOST_ROWS, _MOST_CELLS // values.shape[1]))
        values = values[evenly_spaced(len(values), n_rows)]
        self._values = values = np.where(np.isfinite(values), values, np.nan)
        nonzero = pd.DataFrame(np.where(values == 0, np.nan, values))
        self._counts = nonzero.count().to_numpy()
        self.levels = nonzero.abs().median().to_numpy()
        self._quantiles = nonzero.quantile([0.02, 0.25, 0.75, 0.98]).to_numpy()
        self._fractions = (values % 1 > 0).sum(axis=0) / np.maximum(self._counts, 1)
        self._negative = (values < 0).sum(axis=0) / np.maximum(self._counts, 1)

    def differences(self, columns: Integers, reference: int, *, strict: bool = False) -> list[str]:
        """How each of `columns` differs in kind from `reference`; "" if it does not.

        `strict` is for columns whose titles are already suspect.
        """
        low, lower, upper, high = self._quantiles
        own, is_judged = columns, np.minimum(self._counts[columns], self._counts[reference]) >= 3
        is_sure = np.minimum(self._counts[columns], self._counts[reference]) >= _LEAST_ROWS
        fold = _STRICT_FOLD if strict else _FOLD
        ratio, negative = self.levels[own] / self.levels[reference], self._negative
        fractions = self._fractions
        apart = (lower[own] > high[reference]) | (upper[own] < low[reference])
        apart &= (lower[reference] > high[own]) | (upper[reference] < low[own])
        tests = {
            "no values": (self._counts[own] == 0) & (self._counts[reference] >= 3),
            "far larger values": is_judged & (ratio > fold) | is_sure & apart & (ratio > 2),
            "far smaller values": is_judged & (ratio < 1 / fold) | is_sure & apart & (ratio < 0.5),
            "whole numbers": is_sure & (fractions[own] == 0) & (fractions[reference] > 0.5),
            "fractions": is_sure & (fractions[own] > 0.5) & (fractions[reference] == 0),
            "negative values": is_sure & (negative[own] > 0.2) & (negative[reference] == 0),
            "no negative values": is_sure
            & (negative[own] == 0)
            & (negative[reference] > 0.4)
            & (self._counts[own] > 5 * _LEAST_ROWS),
        }
        return list(map(str, np.select(list(tests.values()), list(tests), "")))

    def typical(self, columns: Integers) -> tuple[int, Integers]:
        """Return the most typical of `columns`, and all the columns that resemble it."""
        tried = columns[np.argsort(self.levels[columns], kind="stable")]
        tried = tried[evenly_spaced(len(tried), _MOST_REFERENCES)]
        tried = tried[np.argsort(np.abs(np.arange(len(tried)) - len(tried) // 2), kind="stable")]
        best = int(tried[0]), columns[:0]
        for reference in tried[self._counts[tried] > 0].tolist():
            alike = columns[np.array(self.differences(columns, reference)) == ""]
            best = (reference, alike) if len(alike) > len(best[1]) else best
            if len(alike) > 0.8 * len(columns):
                break
        return best

    def oddities(self, columns: Integers, samples: Integers, *, strict: bool = False) -> list[str]:
        """Say how each of `columns` differs from `samples` or derives from others; "" if not."""
        reference, alike = self.typical(samples)
        found = self.differences(columns, reference, strict=strict)
        if len(samples) >= _MANY and not strict:  # Then their own spread says what is far.
            levels = np.log(self.levels[samples])
            spread = np.nanmedian(np.abs(levels - np.nanmedian(levels)))
            is_near = np.abs(np.log(self.levels[columns]) - np.nanmedian(levels)) < 12 * spread
            found = [
                "" if near and x.startswith(("far", "fractions")) else x
                for x, near in zip(found, is_near, strict=True)
            ]
        unrelated = self._unrelated(columns, alike, strict)
        return [
            reason or self._derived.get(column, "") or ("no relation to the others" if lone else "")
            for column, reason, lone in zip(columns.tolist(), found, unrelated, strict=True)
        ]

    def _unrelated(self, columns: Integers, samples: Integers, strict: bool) -> Booleans:
        """Flag the `columns` whose ranks correlate with none of `samples`.

        Samples agree on which genes are high, whereas a gene length or a p-value does not.
        """
        if len(samples) < 3 or len(self._values) < 3 * _LEAST_ROWS:
            return np.zeros(len(columns), bool)
        ranks = pd.DataFrame(self._values).rank().to_numpy()
        ranks = np.nan_to_num(ranks - np.nansum(ranks, 0) / np.maximum((ranks > 0).sum(0), 1))
        ranks /= np.maximum(np.linalg.norm(ranks, axis=0), 1e-300)
        others = samples[evenly_spaced(len(samples), _MOST_REFERENCES)]

        def closest(these: Integers) -> Floats:
            correlations = ranks[:, these].T @ ranks[:, others]
            return np.where(these[:, np.newaxis] == others, -1, correlations).max(axis=1)

        usual = np.median(closest(others))
        limit = 0.6 * usual if strict else _UNCORRELATED + 1 / len(ranks) ** 0.5
        return (usual > _CORRELATED + 0.2 * (not strict)) & (closest(columns) < limit)

    @cached_property
    def _derived(self) -> dict[int, str]:
        """The columns that are the sum or the mean of others, to within rounding."""
        usable = np.flatnonzero(self._counts >= max(_LEAST_ROWS, self._counts.max() / 4))
        values = self._values[:, usable]
        values = values[~np.isnan(values).any(axis=1) & values.any(axis=1)]
        if not 2 < len(usable) <= min(_MOST_FOR_SUMS, len(values) - _LEAST_ROWS):
            return {}
        values = values / np.linalg.norm(values, axis=1, keepdims=True)
        _, sizes, directions = np.linalg.svd(values, full_matrices=False)
        dependent = np.abs(directions[sizes < 0.02 * np.quantile(sizes, 0.75)])
        found, factor = {}, sizes[:, np.newaxis] * directions
        for at in np.flatnonzero(dependent.sum(axis=0) > 0.05).tolist():
            if kind := _combination(factor, at):
                found[int(usable[at])] = f"the {kind} of other columns"
        return found


def _combination(columns: Floats, at: int) -> str:
    """Return "sum" or "mean" if column `at` is the sum or mean of other columns, or else ""."""
    from scipy.optimize import nnls  # Slow to import, and few files get this far.

    with warnings.catch_warnings(action="ignore"):
        shares, residual = nnls(np.delete(columns, at, axis=1), columns[:, at], maxiter=10_000)
    used = shares[shares > 0.2 * shares.max()]
    if len(used) < 2 or residual > 0.01 * np.linalg.norm(columns[:, at]):
        return ""
    if np.allclose(used, 1, atol=0.03):
        return "sum"
    return "mean" if np.allclose(used * len(used), 1, atol=0.03) else ""
