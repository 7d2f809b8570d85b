"""Whether a valley lies between two groups, or they are two slices of one cloud or gradient.

Any clustering finds sides that differ, so a test of their difference would always pass. Instead
each object is placed on a line between the sides that was fitted without it, and the test asks
whether fewer objects lie midway than at either side. One peak cannot give that.
"""

import numpy as np
from scipy import special

from ..arrays import Floats, Integers

LEAST_GROUP = 3
"""The minimum size of a group. Fewer objects count as outliers."""
GAP_LEVEL = 0.05
"""A gap counts as found if its corrected p-value is at most this."""
LEAST_STATED_P = 0.001
"""Smaller p-values rest on an approximation, so sentences give them as this bound."""
_FOLDS = 5
# Shrink each side's variance towards the pooled one, with this many pseudo-members.
_PRIOR_MEMBERS = 2
# Each side is modelled as a t distribution with these degrees of freedom, to allow for outliers.
_FREEDOM = 4
# A valley is not between the sides if a larger share of either lies beyond it.
_MOST_ASTRAY = 0.2
# A curved gradient, projected on a line, thins out a little in the middle. With 100 objects that
# can be significant, so a valley's density must then be under 75 % of the lower peak.
_MANY, _SHALLOWEST = 100, 0.75
# For a uniform distribution cut in half, the likelihood ratio is about chi-squared with these
# degrees of freedom. Of all unimodal distributions, the uniform is nearest to being bimodal.
_TEST_FREEDOM = 1.5


def valley_p_on_features(values: Floats, n_first: int, removed: Floats) -> float:
    """`valley_p` on the line from the other rows' centre to that of the first `n_first`.

    `removed` holds these rows of `removed_directions`. Each row's line is made independent of its
    own noise, which removing a pair's mean has also put into its partner. Such mirror images
    count as one object.
    """
    values, removed = values - values.mean(axis=0), removed - removed.mean(axis=0)
    sides = (np.arange(len(values)) < n_first) - n_first / len(values)
    covariances = sides - removed @ (sides @ removed)
    variances = np.maximum(1 - 1 / len(values) - (removed**2).sum(axis=1), 1e-9)
    lines = sides @ values - (covariances / variances)[:, np.newaxis] * values
    lines *= np.abs(lines)  # The features that differ most count most, since groups hide in a few.
    lengths = np.sqrt(np.einsum("ij,ij->i", lines, lines))
    places = np.einsum("ij,ij->i", values, lines) / np.maximum(lengths, 1e-300)
    # Satterthwaite's degrees of freedom, from the traces of the rows' covariance and its square.
    freedom, lost = len(values) - 1, np.sum(removed**2)
    squares = max(freedom - 2 * lost + np.sum((removed.T @ removed) ** 2), 1e-9)
    return valley_p(places, n_first, (freedom - lost) ** 2 / squares / freedom)


def places_on_components(values: Floats, n_first: int) -> Floats:
    """Each row's place on Fisher's discriminant of the first `n_first` rows, in five folds."""
    values, count = values - values.mean(axis=0), values.shape[1]
    # Each side of each fold is summed once. What a fold is tested on is the total less its own.
    folds = [(values[fold::_FOLDS], len(range(fold, n_first, _FOLDS))) for fold in range(_FOLDS)]
    sizes = np.array([(n, len(part) - n) for part, n in folds])
    sums = np.array([(part[:n].sum(axis=0), part[n:].sum(axis=0)) for part, n in folds])
    products = np.array([part.T @ part for part, _ in folds])
    sizes, sums, products = (each.sum(axis=0) - each for each in (sizes, sums, products))
    places = np.zeros(len(values))
    for fold, (left_out, _) in enumerate(folds):
        first, second = means = sums[fold] / sizes[fold, :, np.newaxis].clip(min=1)
        scatter, difference = products[fold] - sums[fold].T @ means, first - second
        spread = max(scatter.trace(), 1e-12 * products[fold].trace()) or 1
        ridge = (0.1 + min(1, 3 * count / sizes[fold].sum())) * spread / count
        line = np.linalg.solve(scatter + ridge * np.eye(count), difference)
        places[fold::_FOLDS] = (left_out @ line - second @ line) / (difference @ line or 1)
    return places


def valley_p(places: Floats, n_first: int, independent_share: float = 1) -> float:
    """The p-value of a valley between the first `n_first` places, which are higher, and the rest.

    It is a likelihood-ratio test. The density of the two sides is compared with the same density
    with its valley filled up to the lower peak.
    """
    low, high = sides = places[n_first:], places[:n_first]
    sizes = np.array([[len(side)] for side in sides])
    if sizes.min() < LEAST_GROUP or high.mean() - low.mean() <= 1e-9 * np.abs(places).max():
        return 1.0
    means = np.array([[side.mean()] for side in sides])
    scatters = sizes * np.array([[side.var() + 1e-6 * places.var()] for side in sides])
    scatters += _PRIOR_MEMBERS * scatters.sum() / len(places)
    scales = np.sqrt(scatters / (sizes + _PRIOR_MEMBERS))
    around_peaks = means + scales * np.linspace(-8, 8, 65)
    grid = np.union1d(around_peaks, np.linspace(places.min(), places.max(), 65))
    bells = (1 + ((grid - means) / scales) ** 2 / _FREEDOM) ** (-(_FREEDOM + 1) / 2)
    density = (sizes / scales * bells).sum(axis=0)

    from_left, from_right = (np.maximum.accumulate(x) for x in (density, density[::-1]))
    filled = np.minimum(from_left, from_right[::-1])
    bottom = (filled / density).argmax()
    astray = max(np.mean(low > grid[bottom]), np.mean(high < grid[bottom]))
    if astray > _MOST_ASTRAY:
        return 1.0
    if len(places) >= _MANY:
        filled = np.maximum(density, _SHALLOWEST * filled)
    widths = np.gradient(grid)
    added = (filled - density) @ widths / (density @ widths)
    depths = np.interp(places, grid, np.log(filled / density))
    gain = independent_share * max(len(places) * np.log1p(added) - depths.sum(), 0)
    return float(max(special.chdtrc(_TEST_FREEDOM, 2 * gain), 1e-300))


def corrected(p_values: Floats, sizes: Integers) -> Floats:
    """The p-values of a tree's splits, corrected for all of them. `sizes` is splits x 2 sides.

    It is Benjamini and Hochberg's correction, in which a split that is large enough to be tested
    counts by its size. Where no split has a gap, it also limits the chance of finding any.
    """
    tested = np.flatnonzero(sizes.min(axis=1) >= LEAST_GROUP)
    shares = sizes[tested].sum(axis=1) / sizes[tested].sum()
    order = np.argsort(weighted := p_values[tested] / shares)
    rates = weighted[order] / np.arange(1, len(order) + 1)
    found = np.ones(len(p_values))
    found[tested[order]] = np.minimum.accumulate(rates[::-1])[::-1]
    return np.clip(found, p_values, 1)
