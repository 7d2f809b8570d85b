"""The synthetic sets of Böhm et al. (2006), section 4.1, rebuilt from their descriptions.

The paper gives the shapes, and for the second set the sizes. Positions and widths are ours.
"""

import numpy as np

from ..arrays import Floats, Integers


def shapes_2d(n_objects: int = 4_751, *, seed: int = 0) -> tuple[Floats, Integers]:
    """A slanted line (uniform along, Gaussian across), a Gaussian, a Laplace cluster and noise.

    Parameters
    ----------
    n_objects : int, default=4751
        The number of objects (rows).
    seed : int, default=0
        Seed of the random numbers. The same seed gives the same output.

    Returns
    -------
    values : ndarray of shape (n_objects, 2)
        The data, with a row for each object.
    labels : ndarray of shape (n_objects,)
        The true cluster of each object, numbered from 0, or -1 for noise.

    Examples
    --------
    >>> from subclust_core.simulations.ric import shapes_2d
    >>> values, labels = shapes_2d(900)
    >>> values.shape, sorted(set(labels.tolist()))
    ((900, 2), [-1, 0, 1, 2])
    """
    random = np.random.default_rng(seed)
    line, gaussian, laplace, noise = _sizes(n_objects, [2, 3, 3, 1])
    return _labelled(
        _flat(random, line, [0.3, 0.75], [[0.2, 0.12]], 0.005),
        random.normal([0.75, 0.65], [0.05, 0.035], (gaussian, 2)),
        random.laplace([0.4, 0.3], [0.03, 0.02], (laplace, 2)),
        noise=random.random((noise, 2)),
    )


def plane_and_lines(n_objects: int = 7_500, *, seed: int = 0) -> tuple[Floats, Integers]:
    """A plane, a line that lies in it, two more lines and noise, in three dimensions.

    Parameters
    ----------
    n_objects : int, default=7500
        The number of objects (rows).
    seed : int, default=0
        Seed of the random numbers. The same seed gives the same output.

    Returns
    -------
    values : ndarray of shape (n_objects, 3)
        The data, with a row for each object.
    labels : ndarray of shape (n_objects,)
        The true cluster of each object, numbered from 0, or -1 for noise.

    Examples
    --------
    >>> from subclust_core.simulations.ric import plane_and_lines
    >>> values, labels = plane_and_lines(750)
    >>> values.shape, sorted(set(labels.tolist()))
    ((750, 3), [-1, 0, 1, 2, 3])
    """
    random = np.random.default_rng(seed)
    plane, embedded, long, short, noise = _sizes(n_objects, [4, 4, 4, 2, 1])
    sides = np.array([[0.42, 0, 0.12], [-0.02, 0.35, 0.07]])
    return _labelled(
        _flat(random, plane, [0.5, 0.5, 0.35], sides, 0.002),
        _flat(random, embedded, [0.5, 0.5, 0.35], np.array([[0.8, 0.6]]) @ sides, 0.002),
        _flat(random, long, [0.45, 0.5, 0.8], [[0.35, -0.3, 0.1]], 0.002),
        _flat(random, short, [0.2, 0.75, 0.65], [[0.08, 0.12, 0.25]], 0.002),
        noise=random.random((noise, 3)),
    )


def _sizes(n_objects: int, shares: list[int]) -> Integers:
    return np.diff(n_objects * np.cumsum([0, *shares]) // sum(shares))


def _flat(
    random: np.random.Generator,
    size: int,
    center: list[float],
    half_sides: Floats | list[list[float]],
    thickness: float,
) -> Floats:
    """Uniform along each of `half_sides`, both ways from `center`, with a Gaussian blur."""
    along = random.uniform(-1, 1, (size, len(half_sides))) @ np.asarray(half_sides)
    return along + random.normal(center, thickness, along.shape)


def _labelled(*clusters: Floats, noise: Floats) -> tuple[Floats, Integers]:
    parts = (*clusters, noise)
    return np.concatenate(parts), np.repeat([*range(len(clusters)), -1], list(map(len, parts)))
