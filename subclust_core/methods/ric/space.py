"""The coordinates that RIC codes: the features that vary, or their leading principal components."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers
from ...geometry.components import principal_components
from ...geometry.points import Points

_MOST_FEATURES = 50
_MOST_COMPONENTS = 10
# Two clusters each pay for a centre and a width on a component: ten objects for each of those.
_OBJECTS_PER_COMPONENT = 40
# Differences below this share of a column's range are rounding error, not resolution.
_ROUNDING = 1e-9


class Space(NamedTuple):
    """Coordinates: `(X[:, features] - origin) / unit`, times `components.T` if there are any."""

    values: Floats  # objects x coordinates
    features: Integers
    origin: Floats
    unit: float
    components: Floats | None = None  # coordinates x len(features)
    blur: float = 0.0  # standard deviation along the average component that was left out


def feature_space(X: Floats) -> Space:
    """The features that vary, centred and of size near 1. A constant one costs no bits."""
    features = np.flatnonzero(X.max(axis=0) > X.min(axis=0))
    if not len(features):
        return Space(np.zeros((len(X), 1)), np.array([0]), X[0, :1], 1.0)
    values = np.ascontiguousarray(X[:, features])
    origin = values.mean(axis=0)
    values -= origin
    unit = float(np.abs(values).max())
    values /= unit
    return Space(values, features, origin, unit)


def is_wide(space: Space) -> bool:
    """Whether there are too many features to code directly, given the cost of the parameters."""
    n_objects, n_features = space.values.shape
    return n_features > min(_MOST_FEATURES, max(n_objects, _MOST_COMPONENTS))


def component_space(space: Space, n_components: int | None) -> Space:
    """Project on the leading components, or with None on as many as the objects can support."""
    values = space.values
    found = principal_components(Points(values), n_components or _MOST_COMPONENTS + 1)
    spreads = np.sqrt(found.variances)
    kept = len(spreads) if n_components else _component_count(spreads, len(values))
    scores, components = np.ascontiguousarray(found.scores[:, :kept]), found.axes[:, :kept].T
    n_left_out = min(len(values) - 1, values.shape[1]) - kept
    remainder = max(np.einsum("ij,ij", values, values) - np.einsum("ij,ij", scores, scores), 0)
    blur = float(np.sqrt(remainder / len(values) / n_left_out)) if n_left_out > 0 else 0.0
    return space._replace(values=scores, components=components, blur=blur)


def resolution(values: Floats) -> Floats:
    """The grid constant of each column, from the gaps between its distinct values.

    It is the smallest gap when all values differ, and nears the median gap as ties increase, so
    that a few finely measured values do not make a pile of equal ones look infinitely dense.
    """
    gaps = np.diff(np.sort(values, axis=0), axis=0)
    real = gaps > _ROUNDING * np.ptp(values, axis=0)
    counts = real.sum(axis=0)
    if not counts.any():
        return np.ones(values.shape[1])
    ranks = (counts * (len(gaps) - counts)) // (2 * len(gaps))
    return np.sort(np.where(real, gaps, np.inf), axis=0)[ranks, np.arange(len(ranks))]


def _component_count(spreads: Floats, n_objects: int) -> int:
    """More components for more objects, and at least those before the spectrum's steepest drop."""
    if len(spreads) <= 2:
        return len(spreads)
    steepest = int((spreads[:-1] / spreads[1:]).argmax()) + 1
    count = max(2, steepest, n_objects // _OBJECTS_PER_COMPONENT)
    return min(count, _MOST_COMPONENTS, len(spreads))
