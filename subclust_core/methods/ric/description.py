"""RIC's outputs: each cluster's model in the data's units, and the feature weights."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Integers, read_only
from .coding import Coder, Model
from .space import Space

_DISTRIBUTIONS = ("Gaussian", "Laplace", "uniform")


class Axis(NamedTuple):
    """A cluster's distribution along one feature, or along one direction.

    Exactly one of `feature` (a column of the data) and `direction` (a unit vector over all
    columns) is set. `center` is a value of that column, or of `X @ direction`. `width` is the
    Gaussian's standard deviation, Laplace's scale b, or the whole uniform range.
    """

    distribution: str
    center: float
    width: float
    feature: int | None
    direction: Floats | None


class ClusterModel(NamedTuple):
    """How a cluster is coded. The axes of a rotated one come widest first."""

    size: int
    bits: float
    rotated: bool
    axes: tuple[Axis, ...]


class Stage(NamedTuple):
    """The VAC and the number of clusters after one step of the search."""

    name: str
    bits: float
    n_clusters: int


def describe(model: Model, space: Space, n_features: int) -> ClusterModel:
    """Put `model` in terms of the data as given."""
    loadings = model.rotation if space.components is None else space.components
    axes = []
    for index, kind in enumerate(model.kinds):
        center, width = space.unit * model.centers[index], float(space.unit * model.widths[index])
        if loadings is None:
            center, feature = center + space.origin[index], space.features[index]
            axes.append(Axis(_DISTRIBUTIONS[kind], float(center), width, int(feature), None))
            continue
        sign = np.sign(loadings[index, np.abs(loadings[index]).argmax()])
        center = sign * (center + loadings[index] @ space.origin)
        direction = np.zeros(n_features)
        direction[space.features] = sign * loadings[index]
        axes.append(Axis(_DISTRIBUTIONS[kind], float(center), width, None, read_only(direction)))
    return ClusterModel(model.size, model.bits, model.rotation is not None, tuple(axes))


def feature_weights(space: Space, clusters: list[Integers], n_features: int) -> Floats:
    """Each feature's share of the bits that a cluster saves against the model of all the data.

    `space` holds features, not components. A cluster that saves nothing weighs them equally.
    """
    coder = Coder(space.values, complete=True, rotate=False)
    overall, *models = coder.models([np.arange(coder.n_objects), *clusters])
    weights = np.zeros((len(clusters), n_features))
    for row, members, model in zip(weights, clusters, models, strict=True):
        columns = coder.columns.take(members, axis=1)
        saved = (overall.coordinate_bits(columns) - model.coordinate_bits(columns)).mean(axis=1)
        saved[saved < 1e-9] = 0
        row[space.features] = saved / saved.sum() if saved.any() else 1 / len(saved)
    return weights
