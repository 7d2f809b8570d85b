"""Residuals and random rotations of the objects, after some factors are regressed out.

A design is objects x columns, and codes those factors as numbers. It may have no columns.
"""

import numpy as np
from scipy import linalg

from ..arrays import Floats

_RANK_TOLERANCE = 1e-9


def removed_directions(design: Floats) -> Floats:
    """An orthonormal basis (objects x directions) of the mean and the factors."""
    return linalg.orth(np.column_stack([np.ones(len(design)), design]), _RANK_TOLERANCE)


def residuals(values: Floats, design: Floats) -> Floats:
    """Complete `values`, centred and with whatever `design` explains removed."""
    if not design.shape[1]:
        return values - values.mean(axis=0)
    removed = removed_directions(design)
    return values - removed @ (removed.T @ values)


def free_dimensions(design: Floats) -> int:
    """The degrees of freedom that `residuals` have."""
    return len(design) - removed_directions(design).shape[1]


def random_frame(
    design: Floats, count: int, random: np.random.Generator | np.random.RandomState
) -> Floats:
    """`count` orthonormal columns, drawn uniformly among those that could be `residuals`.

    Putting them in the place of the data's own directions rotates the objects at random. That is
    the null of a rotation test: one Gaussian cloud, with the same factors removed, in which every
    feature keeps its variance and its correlations.
    """
    frame, triangle = np.linalg.qr(residuals(random.standard_normal((len(design), count)), design))
    return frame * np.sign(triangle.diagonal())
