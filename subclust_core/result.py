"""The result of an analysis."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import Floats, Integers
from .dataset import Dataset
from .methods.registry import method_named
from .methods.spec import Method
from .preparation import Prepared
from .settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class Details(Mapping[str, Any]):
    """An estimator's fitted attributes, of which a session leaves out the large ones."""

    held: Mapping[str, Any]
    large: tuple[str, ...] = ()
    """The names of those that are left out, because the same fit gives them again."""
    refit: Callable[[], Mapping[str, Any]] = dict
    """Gives those that are not `held`. It is called when one of them is first read."""

    @cached_property
    def _refitted(self) -> Mapping[str, Any]:
        return self.refit()

    def __getitem__(self, name: str) -> Any:
        is_left_out = name in self.large and name not in self.held
        return (self._refitted if is_left_out else self.held)[name]

    def __contains__(self, name: object) -> bool:
        return name in self.held or name in self.large

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self.held, *self.large]))

    def __len__(self) -> int:
        return len({*self.held, *self.large})


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Clusters and their feature weights. The arrays are read-only.

    Clusters are numbered from 0 by their mean position on the first principal component, so that
    numbers and colours hold still under small changes of the settings.

    Get a result from `analyse`, rather than building one. Each parameter is an attribute.

    Parameters
    ----------
    dataset : Dataset
        The data that was analysed, as it was read.
    settings : Settings
        The settings used, with whatever they left out chosen from the data.
    labels : ndarray of shape (n_objects,)
        The cluster of each of `object_names`. -1 is noise or background.
    weights : ndarray of shape (n_clusters, n_features)
        Rows sum to 1. Columns follow `feature_names`.
    memberships : ndarray of shape (n_objects, n_clusters) or None
        For FPC, the degree to which each object belongs to each cluster. Otherwise None.
    details : mapping
        The estimator's other fitted attributes, by their names without the trailing underscore.
    notes : tuple of str
        Where the method went beyond its paper.
    warnings : tuple of str
        Reasons to distrust the result, with what to try.
    degenerate : bool
        Whether the result says little: one cluster, singletons, uniform memberships, or all the
        weight on one feature.
    seconds : float
        Time taken by the fit.
    cluster_names : tuple of str, default=()
        The name given to each cluster in the dashboard, or "". Empty if none has a name.

    Examples
    --------
    >>> from subclust_core import analyse, load_sample
    >>> result = analyse(load_sample("golub"))
    >>> result.n_clusters, result.labels.shape, result.weights.shape
    (3, (38,), (3, 3051))
    >>> result.cluster_name(0)
    'cluster 0'
    """

    dataset: Dataset
    settings: Settings
    prepared: Prepared
    """The matrix that was clustered, after filtering, normalisation and scaling."""
    labels: Integers
    weights: Floats
    memberships: Floats | None
    details: Details
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    degenerate: bool
    seconds: float
    cluster_names: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return (
            f"<Result of {self.method.name} on {self.dataset.name!r}: sizes {self.sizes.tolist()}>"
        )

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
        """The names of the clustered objects, in the order of `labels`.

        Returns
        -------
        list of str
            The samples' names, or the genes' if those were clustered.
        """
        return self.prepared.objects.names

    @property
    def feature_names(self) -> list[str]:
        """The names of the features used, in the order of the columns of `weights`.

        Returns
        -------
        list of str
            The names of the features that the preparation kept.
        """
        return self.prepared.features.names

    @property
    def n_clusters(self) -> int:
        """The number of clusters, not counting noise.

        Returns
        -------
        int
            It is 0 if every object is noise or background.
        """
        return len(self.weights)

    @property
    def sizes(self) -> Integers:
        """The number of objects in each cluster.

        Returns
        -------
        ndarray of shape (n_clusters,)
            The counts, in the order of the clusters. Noise is not counted.
        """
        return np.bincount(self.labels[self.labels >= 0], minlength=self.n_clusters)

    @property
    def fitted_rows(self) -> Integers:
        """The rows that the method was fitted to.

        Other rows were assigned by nearest neighbours.

        Returns
        -------
        ndarray of int
            Positions in `labels`: all of them, unless a sketch or a sample was fitted.
        """
        rows = self.details.get("sketch", np.arange(len(self.labels)))
        return np.asarray(rows[self.details.get("sample", slice(None))])

    @property
    def distances(self) -> Floats | None:
        """The distances that COSA learnt between all the objects.

        Returns
        -------
        ndarray of shape (n_objects, n_objects) or None
            None for other methods, and if COSA was fitted to a sketch: see `fitted_distances`.
        """
        return None if "sketch" in self.details else self.fitted_distances

    @property
    def fitted_distances(self) -> Floats | None:
        """The method's own distances between the `fitted_rows`, if it has any.

        Returns
        -------
        ndarray or None
            For COSA, a square matrix with a row for each of `fitted_rows`. Otherwise None.
        """
        return self.details.get("distances")

    def cluster_name(self, label: int) -> str:
        """What a label is called in plots and tables.

        Parameters
        ----------
        label : int
            A cluster's number, or -1 for the objects in no cluster.

        Returns
        -------
        str
            For example "cluster 0", or "0: T cells" if the cluster was named.
        """
        if label >= 0 and self.cluster_names and self.cluster_names[label]:
            return f"{label}: {self.cluster_names[label]}"
        return f"cluster {label}" if label >= 0 else self.method.unclustered
