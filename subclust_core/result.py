"""The result of an analysis."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from .arrays import Floats, Integers
from .dataset import Dataset
from .methods.registry import method_named
from .methods.spec import Method
from .preparation import Prepared
from .settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Clusters and their feature weights. The arrays are read-only.

    Clusters are numbered from 0 by their mean position on the first principal component, so that
    numbers and colours hold still under small changes of the settings.

    Attributes
    ----------
    dataset : Dataset
    settings : Settings
        With every default filled in.
    labels : ndarray of shape (n_objects,)
        -1 is noise or background.
    weights : ndarray of shape (n_clusters, n_features)
        Rows sum to 1. Columns follow `feature_names`.
    memberships : ndarray of shape (n_objects, n_clusters) or None
        FPC only.
    distances : ndarray of shape (n_objects, n_objects) or None
        COSA only.
    notes : tuple of str
        Where the method went beyond its paper.
    warnings : tuple of str
        Reasons to distrust the result, with what to try.
    degenerate : bool
        Whether the result says little: one cluster, singletons, uniform memberships, or all the
        weight on one feature.
    seconds : float
        Time taken by the fit.
    cluster_names : tuple of str
        What the user called each cluster on the page, or ""; empty if none has a name.
    """

    dataset: Dataset
    settings: Settings
    prepared: Prepared
    labels: Integers
    weights: Floats
    memberships: Floats | None
    distances: Floats | None
    details: Mapping[str, Any]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    degenerate: bool
    seconds: float
    cluster_names: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return (
            f"<Result of {self.method.name} on {self.dataset.name!r}: sizes {self.sizes.tolist()}>"
        )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"details": dict(self.details)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, details=MappingProxyType(state["details"]))

    @property
    def key(self) -> tuple[Dataset, Settings]:
        """A cache key for this result, and for anything computed from it."""
        return self.dataset, self.settings

    @property
    def method(self) -> Method:
        """The description of the method used."""
        return method_named(self.settings.method)

    @property
    def object_names(self) -> list[str]:
        """The names of the clustered objects, in the order of `labels`."""
        return self.prepared.objects.names

    @property
    def feature_names(self) -> list[str]:
        """The names of the features used, in the order of the columns of `weights`."""
        return self.prepared.features.names

    @property
    def n_clusters(self) -> int:
        """The number of clusters, not counting noise."""
        return len(self.weights)

    @property
    def sizes(self) -> Integers:
        """The number of objects in each cluster."""
        return np.bincount(self.labels[self.labels >= 0], minlength=self.n_clusters)

    @property
    def fitted_rows(self) -> Integers:
        """The rows that the method was fitted to.

        Other rows were assigned by nearest neighbours.
        """
        rows = self.details.get("sketch", np.arange(len(self.labels)))
        return np.asarray(rows[self.details.get("sample", slice(None))])

    @property
    def fitted_distances(self) -> Floats | None:
        """The method's own distances between the `fitted_rows`, if it has any."""
        return self.details.get("sketch_distances", self.distances)

    def cluster_name(self, label: int) -> str:
        """What a label is called in plots and tables."""
        if label >= 0 and self.cluster_names and self.cluster_names[label]:
            return f"{label}: {self.cluster_names[label]}"
        return f"cluster {label}" if label >= 0 else self.method.unclustered
