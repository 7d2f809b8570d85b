"""Normalise samples to a comparable log scale, by steps that also apply to one new sample."""

from typing import NamedTuple

import numpy as np
import scipy

from ..arrays import Booleans, Floats, Matrix
from ..errors import RefusalError
from .sparse_view import SparseView, dense
from .summaries import ABOVE_ZERO, count_reaching

NORMALISATIONS = ("none", "log", "size factors", "total", "cpm")
_LEAST_COMMON_GENES = 5


class Normaliser(NamedTuple):
    """A fitted normalisation: log2(max(value / the sample's factor, floor) + offset)."""

    floor: float
    offset: int
    factors: Floats
    """The scale factor of each sample that the normalisation was fitted to."""
    profile: Floats | None = None
    """Each gene's value in a typical sample. Without it, samples have no factor."""
    reference: Floats | None = None
    """For size factors, each gene's mean logarithm; NaN unless it was above 0 in every sample."""

    def applied_to(self, values: Floats, present: Booleans) -> Floats:
        """Normalise dense new samples, whose file had only the genes `present`."""
        factors = np.array([self._factor(row, present) for row in values])
        return np.log2(np.maximum(values / factors[:, np.newaxis], self.floor) + self.offset)

    def _factor(self, row: Floats, present: Booleans) -> float:
        if self.profile is None:
            return 1.0
        if self.reference is not None:
            common = (row > 0) & ~np.isnan(self.reference)
            if common.sum() >= _LEAST_COMMON_GENES:
                return float(np.exp(np.median(np.log(row[common]) - self.reference[common])))
        total, usual = np.nansum(np.maximum(row, 0)), self.profile[present].sum()
        return float(total / usual) if total and usual else 1.0


def normalise(values: Matrix, method: str, steps: list[str]) -> tuple[Matrix, Normaliser | None]:
    """Apply one of `NORMALISATIONS` to objects x features, and say so in `steps`."""
    if method == "none":
        return values, None
    if isinstance(values, SparseView) and values.has_negatives():
        raise RefusalError(
            "These values go below 0, so they have no logarithm. Turn normalisation off."
        )
    factors, profile, reference = np.ones(values.shape[0]), None, None
    if method != "log":
        factors, profile, reference = _factors(values, method, steps)
    if isinstance(values, SparseView):
        steps.append("Took log2(1 + value).")
        return values.logged(factors), Normaliser(0.0, 1, factors, profile, reference)
    scaled = values / factors[:, np.newaxis]
    if (scaled < 0).any():
        # Negative intensities are background noise, and so show its size.
        floor, offset = float(-np.median(scaled[scaled < 0])), 0
        steps.append(
            f"Raised values under {floor:.3g}, the size of the negative ones, to it; took log2."
        )
        np.maximum(scaled, floor, out=scaled)
    else:
        floor = float(np.fmin.reduce(scaled, axis=None))
        offset = int(floor == 0)
        steps.append("Took log2(1 + value)." if offset else "Took log2.")
    logs = np.log2(np.add(scaled, offset, out=scaled), out=scaled)
    return logs, Normaliser(floor, offset, factors, profile, reference)


def _factors(values: Matrix, method: str, steps: list[str]) -> tuple[Floats, Floats, Floats | None]:
    """Return each sample's scale factor, `Normaliser.profile` and `Normaliser.reference`."""
    if isinstance(values, SparseView):
        totals, of_genes = (each.sums for each in values.summary)
    else:
        positive = np.fmax(values, 0)
        totals, of_genes = positive.sum(axis=1), positive.sum(axis=0)
    if not totals.any():
        raise RefusalError(
            "No value is above 0, so there is nothing to normalise. Turn normalisation off."
        )
    goal = 1e6 if method == "cpm" else float(np.median(totals[totals > 0]))
    profile = of_genes * (goal / totals.sum())
    if method == "size factors" and (fitted := _size_factors(values, totals > 0)):
        factors, reference = fitted
        steps.append(
            f"Divided each sample by its size factor ({factors.min():.2g} to {factors.max():.2g})."
        )
        return factors, profile, reference
    steps.append(f"Scaled each sample to a total of {goal:,.0f}.")
    return np.where(totals > 0, totals / goal, 1), profile, None


def _size_factors(values: Matrix, is_filled: Booleans) -> tuple[Floats, Floats] | None:
    """Median-of-ratios size factors and the log reference, or None if too few genes qualify.

    Only genes detected in every non-empty sample are used.
    """
    values = values if is_filled.all() else values[np.flatnonzero(is_filled)]
    everywhere = count_reaching(values, ABOVE_ZERO) == values.shape[0]
    if everywhere.sum() < _LEAST_COMMON_GENES:
        return None
    logs, reference = np.log(dense(values[:, everywhere])), np.full(values.shape[1], np.nan)
    reference[everywhere], factors = logs.mean(axis=0), np.ones(len(is_filled))
    factors[is_filled] = np.exp(np.median(logs - reference[everywhere], axis=1))
    return factors, reference


def mean_distribution(values: Matrix) -> Floats:
    """The target distribution for quantile normalisation: the rows' mean quantiles."""
    if isinstance(values, SparseView):
        raise RefusalError(
            "Quantile normalisation makes no sense for mostly zeros. Turn it off for this data."
        )
    grid, total = np.linspace(0, 1, values.shape[1]), np.zeros(values.shape[1])
    rows = [row for row in values if not np.isnan(row).all()]
    for row in rows:
        known = np.sort(row[~np.isnan(row)])
        total += np.interp(grid, np.linspace(0, 1, len(known)), known) / len(rows)
    return total


def quantile_normalise(values: Floats, distribution: Floats) -> Floats:
    """Give every row the `distribution`. Ties stay tied, and missing values missing."""
    grid, out = np.linspace(0, 1, len(distribution)), np.full(values.shape, np.nan)
    for row, normalised in zip(values, out, strict=True):
        known = ~np.isnan(row)
        shares = (scipy.stats.rankdata(row[known]) - 1) / max(known.sum() - 1, 1)
        normalised[known] = np.interp(shares, grid, distribution)
    return out
