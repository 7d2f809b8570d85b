"""Outlines and colours that make a method's state visible in a plane."""

import numpy as np

from ..arrays import Floats, Integers
from ..methods.ric.description import ClusterModel
from ..plot_data.palette import channels, cluster_colors, hex_colors

_ANGLES = np.linspace(0, 2 * np.pi, 121)
_CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
# In natural logarithms: an outline runs where the density has fallen by this much.
_LOG_DENSITY_DROP = 2.5


def ellipse(center: Floats, weights: Floats, radius: float) -> Floats:
    """The contour of equal weighted distance from `center`; a circle of `radius` if unweighted."""
    return center + _CIRCLE * radius / np.sqrt(2 * np.maximum(weights, 1e-4))


def as_weighted(values: Floats, labels: Integers, centers: Floats, weights: Floats) -> Floats:
    """Each object scaled about its centre by its cluster's weights, as in LAC's Fig. 1."""
    return centers[labels] + (values - centers[labels]) * np.sqrt(2 * weights[labels])


def outline(model: ClusterModel) -> Floats:
    """A contour of RIC's model: round for Gaussian, pointed for Laplace, flat for uniform."""
    kinds = np.array([axis.distribution for axis in model.axes])
    along = np.abs(_CIRCLE)
    square, linear = along**2 @ (kinds == "Gaussian") / 2, along @ (kinds == "Laplace")
    with np.errstate(divide="ignore"):
        smooth = (
            2 * _LOG_DENSITY_DROP / (linear + np.sqrt(linear**2 + 4 * square * _LOG_DENSITY_DROP))
        )
        walled = 0.5 / (along * (kinds == "uniform")).max(axis=1)
    centers, widths = np.array([(axis.center, axis.width) for axis in model.axes]).T
    directions = [np.eye(2)[x.feature] if x.direction is None else x.direction for x in model.axes]
    return (centers + widths * _CIRCLE * np.minimum(smooth, walled)[:, np.newaxis]) @ directions


def blended(memberships: Floats) -> list[str]:
    """Each object's colour: the clusters' own, mixed by its memberships."""
    own = channels(tuple(cluster_colors(np.arange(memberships.shape[1]))))
    return hex_colors(memberships @ own)
