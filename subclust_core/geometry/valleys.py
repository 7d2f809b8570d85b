"""Whether a valley lies between two groups, or they are two slices of one cloud or gradient.

Any clustering finds sides that differ, so a test of their difference would always pass. Instead
each object is placed on a line between the sides that was fitted without it, and the test asks
whether fewer objects lie midway than at either side. One peak cannot give that.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from ..arrays import Floats
from ..importing import deferred

stats = deferred("scipy.stats")

LEAST_GROUP = 3
"""Fewer objects than this are outliers, and no group."""
N_DRAWS = 999
_FOLDS, _EM_STEPS = 5, 30
# A small side's variance is drawn towards that of both, as if by so many more members.
_PRIOR_MEMBERS = 2
# With the sides' medians at 0 and 1: half the width of the window on each, and the middle window.
_WINDOWS = ((1 / 8, (1 / 4, 3 / 4)), *((1 / 6, (x / 6, x / 6 + 1 / 3)) for x in (1, 2, 3)))
# A curved gradient thins out a little in the middle of a straight line, so only a density below
# this share of the lower side's counts as a valley.
_SHALLOWEST = 0.8


def places_on_features(values: Floats, n_first: int) -> Floats:
    """Each row's place on the line from the other rows' centre to that of the first `n_first`."""
    values = values - values.mean(axis=0)
    first, second = values[:n_first], values[n_first:]
    lines = np.vstack(
        [
            (first.sum(axis=0) - first) / (len(first) - 1) - second.mean(axis=0),
            first.mean(axis=0) - (second.sum(axis=0) - second) / (len(second) - 1),
        ]
    )
    lines *= np.abs(lines)  # The features that differ most count most, since groups hide in a few.
    return (values * lines).sum(axis=1) / np.maximum(np.linalg.norm(lines, axis=1), 1e-300)


def places_on_components(values: Floats, n_first: int) -> Floats:
    """As `places_on_features`, for a few components: Fisher's discriminant, in five folds."""
    values, count = values - values.mean(axis=0), values.shape[1]
    # Each side of each fold is summed once. What a fold is tested on is the total less its own.
    folds = [(values[fold::_FOLDS], len(range(fold, n_first, _FOLDS))) for fold in range(_FOLDS)]
    sizes = np.array([(n, len(part) - n) for part, n in folds])
    sums = np.array([(part[:n].sum(axis=0), part[n:].sum(axis=0)) for part, n in folds])
    products = np.array([part.T @ part for part, _ in folds])
    sizes, sums, products = (each.sum(axis=0) - each for each in (sizes, sums, products))
    places = np.zeros(len(values))
    for fold, (left_out, _) in enumerate(folds):
        first, second = means = sums[fold] / sizes[fold, :, np.newaxis]
        scatter, difference = products[fold] - sums[fold].T @ means, first - second
        spread = max(scatter.trace(), 1e-12 * products[fold].trace()) or 1
        ridge = (0.1 + min(1, 3 * count / sizes[fold].sum())) * spread / count
        line = np.linalg.solve(scatter + ridge * np.eye(count), difference)
        places[fold::_FOLDS] = (left_out @ line - second @ line) / (difference @ line or 1)
    return places


def counted_valley_p(places: Floats, n_first: int) -> float:
    """The chance of so few `places` between the first `n_first` and the others, under one peak.

    It is a binomial test in each of four windows, with Bonferroni's correction.
    """
    high, low = np.median(places[:n_first]), np.median(places[n_first:])
    if high - low <= 1e-9 * np.abs(places).max():
        return 1.0
    places, p_values = (places - low) / (high - low), []
    for half_width, (start, stop) in _WINDOWS:
        n_side = min(np.sum(np.abs(places - centre) < half_width) for centre in (0, 1))
        n_middle = np.sum((start < places) & (places < stop))
        odds = _SHALLOWEST * (stop - start) / (2 * half_width)
        p_values.append(special.bdtr(n_middle, n_middle + n_side, odds / (1 + odds)))
    return float(np.clip(len(_WINDOWS) * min(p_values), 1e-300, 1))


def mixture_valley_p(places: Floats) -> float:
    """The chance of so deep a valley between two Gaussians that are fitted to evenly spread places.

    Of all shapes with one peak, an even spread comes nearest to having two. On a few dozen places
    this has far more power than `counted_valley_p`, but it takes 999 simulations.
    """
    if np.ptp(places) < 1e-9 * np.abs(places).max(initial=1e-300):
        return 1.0
    depth = _valley_depths(places[np.newaxis])[0]
    return float(1 + np.sum(_depths_by_chance(len(places)) >= depth)) / (N_DRAWS + 1)


@lru_cache(maxsize=256)
def _depths_by_chance(n_objects: int) -> Floats:
    # More objects would only narrow this distribution, so the limit errs on the safe side.
    return _valley_depths(np.random.default_rng(0).random((N_DRAWS, min(n_objects, 300))))


def _valley_depths(places: Floats) -> Floats:
    """For each row: the log of the lower peak over the valley, in a mixture of two Gaussians."""
    places, n = stats.zscore(np.sort(places), axis=1), places.shape[1]
    cuts = np.arange(2, n - 1)
    between = np.cumsum(places, axis=1)[:, cuts - 1] ** 2 / (cuts * (n - cuts))
    is_upper = np.arange(n) >= cuts[between.argmax(axis=1), np.newaxis]
    shares = np.stack([~is_upper, is_upper]).astype(float)  # 2 x rows x objects
    for _ in range(_EM_STEPS):
        sizes = shares.sum(axis=2, keepdims=True) + 1e-9
        means = (shares * places).sum(axis=2, keepdims=True) / sizes
        scatters = (shares * (places - means) ** 2).sum(axis=2, keepdims=True)
        pooled = scatters.sum(axis=0) / n
        variances = (scatters + _PRIOR_MEMBERS * pooled) / (sizes + _PRIOR_MEMBERS) + 1e-6
        logs = _log_densities(places, sizes, means, variances)
        shares = np.exp(logs - np.logaddexp(*logs))
    path = means[0] + (means[1] - means[0]) * np.linspace(0, 1, 41)
    heights = np.logaddexp(*_log_densities(path, sizes, means, variances))
    left = np.maximum.accumulate(heights, axis=1)
    right = np.maximum.accumulate(heights[:, ::-1], axis=1)[:, ::-1]
    are_groups = sizes.min(axis=0)[:, 0] > LEAST_GROUP - 0.5
    return (np.minimum(left, right) - heights).max(axis=1) * are_groups


def _log_densities(places: Floats, sizes: Floats, means: Floats, variances: Floats) -> Floats:
    return np.log(sizes) - np.log(variances) / 2 - (places - means) ** 2 / (2 * variances)
