"""The Graph estimator."""

from typing import Self

import numpy as np

from ...arrays import Floats, Matrix, Seed
from ...errors import check_cluster_count, check_integer, check_number
from ...geometry.neighbours import (
    N_COMPONENTS,
    nearest_neighbours,
    neighbour_space,
    shared_neighbour_graph,
)
from ...geometry.points import points_of
from ...runtime.progress import stage
from ...scikit_learn import utils
from ..estimators import Clusterer
from ..weighting import DESCRIBING_NOTE, signatures_for
from .communities import community_tree, small_communities
from .spec import N_NEIGHBOURS, RESOLUTION

_FEW = 250
_ALIGNED_NOTE = "What was set aside was also removed within each region of the components."


class Graph(Clusterer):
    """A tree of the communities in a graph of shared neighbours, and a cut through it.

    It is for hundreds of objects or more, such as single cells. It is no subspace method: each
    cluster's weights describe it, and play no part in finding it.

    Parameters
    ----------
    n_clusters : int or None, default=None
        Cut the tree into this many groups, or as many as it has. None cuts it at `resolution`.
    resolution : float, default=0.25
        Higher values make more of the splits, and so give more clusters.
    n_neighbors : int, default=20
        The size of an object's neighbourhood, itself included. With under 250 objects it is capped
        at about 0.7 times the square root of their number.
    n_components : int, default=30
        The number of principal components on which neighbours are sought. It is capped at a sixth
        of the number of objects, or at 3 if that is more.
    signature_size : float, default=100
        About how many features share each cluster's weight.
    random_state : int, RandomState or None, default=None
        Seed of the search for communities.

    Attributes
    ----------
    labels_ : ndarray of shape (n_objects,)
        The cluster of each object, numbered from 0.
    weights_ : ndarray of shape (n_clusters, n_features)
        Each cluster's signature: weights on the features that set it apart from the other objects.
        Rows sum to 1.
    coordinates_ : ndarray of shape (n_objects, n_components)
        The objects' positions on the components in which neighbours were sought.
    resolutions_ : ndarray of shape (n_splits,)
        The resolution from which each split of the tree is made.
    departures_ : tuple of str
        Notes on how the weights were found, and on any batches that were removed.
    n_iter_ : int
        Always 1.
    n_features_in_ : int
        The number of features seen by `fit`.

    References
    ----------
    Traag, Waltman and van Eck (2019). From Louvain to Leiden: guaranteeing well-connected
    communities. Scientific Reports.

    Bonald, Charpentier, Galland and Hollocou (2018). Hierarchical graph clustering using node pair
    sampling. International Workshop on Mining and Learning with Graphs.

    Examples
    --------
    >>> from subclust_core import Graph
    >>> from subclust_core.simulations.planted import marked_clusters
    >>> X, truth = marked_clusters(300)
    >>> model = Graph(n_clusters=3, random_state=0).fit(X)
    >>> model.weights_.shape
    (3, 300)
    >>> model.set_params(n_clusters=2).recut().weights_.shape
    (2, 300)
    """

    cut_parameters = ("n_clusters", "resolution", "signature_size")

    _takes_sparse = True

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        resolution: float = RESOLUTION,
        n_neighbors: int = N_NEIGHBOURS,
        n_components: int = N_COMPONENTS,
        signature_size: float = 100,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.resolution = resolution
        self.n_neighbors = n_neighbors
        self.n_components = n_components
        self.signature_size = signature_size
        self.random_state = random_state

    def fit(self, X: Matrix, y: object = None, design: Floats | None = None) -> Self:
        """Build the tree of communities among the rows of `X`, and cut it into clusters.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_objects, n_features)
            The data, with a row for each object.
        y : None, default=None
            Ignored. It is accepted because scikit-learn's pipelines pass it.
        design : ndarray of shape (n_objects, n_factors) or None, default=None
            A design matrix that codes the objects' batches as numbers. Their effect is removed from
            the components before neighbours are sought.

        Returns
        -------
        self
            The fitted estimator.
        """
        self._points = points = points_of(self._validate(X))
        most_neighbors = max(3, int(0.7 * points.n_objects**0.5 + 1))
        n_neighbors = check_integer("n_neighbors", self.n_neighbors, 2)
        n_neighbors = min(n_neighbors, most_neighbors if points.n_objects < _FEW else n_neighbors)
        seed = int(utils.check_random_state(self.random_state).randint(2**31))
        with stage(0, 0.4, "Finding the components"):
            n_components = check_integer("n_components", self.n_components, 1)
            coordinates = neighbour_space(
                points, min(n_components, max(3, points.n_objects // 6)), design
            )
        with stage(0.4, 0.7, "Finding neighbours"):
            graph = shared_neighbour_graph(nearest_neighbours(coordinates, n_neighbors))
        with stage(0.7, 1, "Finding communities"):
            communities = small_communities(graph, seed)
            self.tree_, self.resolutions_ = community_tree(graph, communities, coordinates)
        self.coordinates_, self.n_iter_ = coordinates.astype(np.float32), 1
        is_aligned = design is not None and design.shape[1] > 0
        self.departures_ = (DESCRIBING_NOTE, _ALIGNED_NOTE) if is_aligned else (DESCRIBING_NOTE,)
        return self.recut()

    def recut(self) -> Self:
        """Cut the same tree again, without a new fit.

        Call it after `set_params` on `n_clusters`, `resolution` or `signature_size`.

        Returns
        -------
        self
            The estimator, with `labels_` and `weights_` updated.
        """
        utils.validation.check_is_fitted(self)
        resolution = check_number("resolution", self.resolution, zero=True, infinite=True)
        n_splits = int(np.sum(self.resolutions_ <= resolution))
        if self.n_clusters is not None:
            n_splits = check_cluster_count(self.n_clusters, self._points.n_objects) - 1
        self.labels_ = self.tree_.labels_after(n_splits)
        count = self.labels_.max() + 1
        self.weights_ = signatures_for(self._points, self.labels_, count, self.signature_size)
        return self
