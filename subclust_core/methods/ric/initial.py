"""The clustering that RIC refines."""

from typing import Any

import numpy as np
from numpy.random import RandomState

from ... import scikit_learn
from ...arrays import Floats, Integers
from ...errors import RefusalError, check_choice
from ...geometry.k_means import k_means
from ...geometry.points import Points

# The share of the objects that are dense enough to be DBSCAN's core points.
_CORE_SHARE = 0.8


def initial_labels(
    init: Any, X: Floats, coded: Floats, n_clusters: int, random: RandomState
) -> Integers:
    """Labels by a named method on the `coded` coordinates, by a clusterer on `X`, or as given."""
    if hasattr(init, "fit_predict"):
        clusterer = scikit_learn.base.clone(init)
        if clusterer.get_params().get("random_state", 0) is None:
            clusterer.set_params(random_state=random.randint(2**31 - 1))
        return check_labels("init", clusterer.fit_predict(X), len(X))
    if not isinstance(init, str):
        return check_labels("init", init, len(X))
    if check_choice("init", init, ("k-means", "consensus", "dbscan")) == "dbscan":
        return _dbscan(coded)
    return k_means(Points(coded), min(n_clusters, len(coded)), random)[1]


def check_labels(name: str, labels: Any, n_objects: int) -> Integers:
    """Number any labels from 0, keeping -1 for noise."""
    labels = np.asarray(labels)
    if labels.shape != (n_objects,):
        raise RefusalError(
            f"{name} must give one label for each of the {n_objects} objects, "
            f"not an array of shape {labels.shape}."
        )
    if labels.dtype.kind == "f" and np.isnan(labels).any():
        raise RefusalError(f"{name} has missing labels. Use -1 for objects in no cluster.")
    codes = np.unique(labels.astype(str) if labels.dtype == object else labels, return_inverse=True)
    return np.where(labels == -1, -1, codes[1])


def _dbscan(values: Floats) -> Integers:
    n_neighbors = min(max(4, 2 * int(np.log(len(values)))), len(values))
    reach = (
        scikit_learn.neighbors.NearestNeighbors(n_neighbors=n_neighbors)
        .fit(values)
        .kneighbors(values)[0][:, -1]
    )
    radius = max(float(np.quantile(reach, _CORE_SHARE)), 1e-9)
    return scikit_learn.cluster.DBSCAN(eps=radius, min_samples=n_neighbors).fit_predict(values)
