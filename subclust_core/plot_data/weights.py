"""Each cluster's top features, side by side."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..biology.scores import LEAST_SHIFT, shifts
from ..methods.parameters import SIGNATURE_SIZE
from ..result import Result

RANKINGS = ("weight", "raised", "lowered")


class TopFeatures(NamedTuple):
    """Each cluster's top features, with their weights and shifts in every cluster."""

    features: Integers
    owners: Integers  # the cluster for which each was chosen
    weights: Floats  # clusters x features shown, in multiples of an even share
    shifts: Floats  # clusters x features shown

    @property
    def arrow_sizes(self) -> Floats:
        """The size of the triangle for each shift, from 0 to 1."""
        sizes = np.clip(0.35 + np.abs(self.shifts) / 3, 0, 1)
        return np.where(np.abs(self.shifts) < LEAST_SHIFT, 0, sizes)


def has_signatures(result: Result) -> bool:
    """Whether the weights mark the features that set a cluster apart, rather than its tightest."""
    return bool(result.settings.parameters.get(SIGNATURE_SIZE.name))


def meaning_of_weights(result: Result) -> str:
    """A sentence for the caption of a weight heatmap."""
    if has_signatures(result):
        return "Heavy means that it sets the cluster apart."
    return "Heavy means tight in that cluster, which can mean switched off."


def cluster_shifts(result: Result) -> Floats:
    """Each cluster's shift from the rest: clusters x features."""
    groups = (np.flatnonzero(result.labels == cluster) for cluster in range(result.n_clusters))
    return np.reshape([shifts(result.prepared, group) for group in groups], result.weights.shape)


def top_features(result: Result, ranking: str, most: int = 20) -> TopFeatures:
    """Up to `most` features. The clusters choose in turn, each its best not yet taken."""
    shift = cluster_shifts(result)
    n_features = result.weights.shape[1]
    score = {"weight": result.weights, "raised": shift, "lowered": -shift}[ranking]
    # Ties in weight are common on sparse data; the larger shift is then the more telling.
    ranked = np.lexsort((-np.abs(shift), -score))[:, :most]
    choosers = np.sort(np.argsort(-result.sizes, kind="stable")[:most])
    owners: dict[int, int] = {}
    for cluster in np.tile(choosers, most // max(len(choosers), 1))[:n_features]:
        owners[next(feature for feature in ranked[cluster] if feature not in owners)] = cluster
    features = np.array(sorted(owners, key=owners.__getitem__), dtype=int)
    return TopFeatures(
        features,
        np.array([owners[feature] for feature in features], dtype=int),
        result.weights[:, features] * n_features,
        shift[:, features],
    )
