"""The LAC estimator."""

from functools import partial
from typing import Literal, Self

import numpy as np
from sklearn.base import (
    BaseEstimator,
    ClassNamePrefixFeaturesOutMixin,
    ClusterMixin,
    TransformerMixin,
)
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from ...arrays import Floats, Integers, Matrix, Seed
from ...errors import check_integer, check_number
from ...geometry.points import Points, points_of
from ...runtime.convergence import warn_convergence
from ..centroid.restarts import Outcome, best_restart, departures
from ..centroid.signature_search import signature_search, starting_labels
from ..checks import check_cluster_count, check_matrix
from ..parameters import H_STOPS
from ..signatures import (
    STEERING_NOTE,
    Signatures,
    of_size,
    suitable_h,
    uses_signatures,
    weights_at_h,
)
from .biclusters import Bicluster, biclusters, mean_squared_residue
from .search import Run, cost, search, search_one_feature


class LAC(ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator):
    """Locally adaptive clustering: k-means in which each cluster weighs the features its own way.

    A cluster's weights fall exponentially with its variance along each feature (Domeniconi et al.
    2007). Data is taken as given, dense or sparse, so scale it first.

    Parameters
    ----------
    n_clusters : int, default=2
        Number of clusters.
    h : float or "auto", default="auto"
        How evenly the weight is spread, in units of variance: 0 puts it all on the tightest feature
        and infinity gives k-means. "auto" is the mean variance of the features. With
        `weighting="signature"`, `h` is relative to the scores of the best features instead, and
        "auto" gives each cluster about 100 features.
    weighting : {"spread", "signature"}, default="spread"
        The paper weighs the features on which a cluster is tight. A signature weighs those that
        set it apart from the other objects, which suits expression data.
    init : str or array of shape (n_clusters, n_features), default="auto"
        How the centres start: "k-means", "k-means++", "farthest", "random", "consensus" or "auto".
        "auto" keeps the run from the best k-means clustering, unless another run explains the data
        clearly better. "consensus" combines k-means clusterings of several views of the data, and
        is run once, as is an array of centres. The paper's start is "farthest".
    n_init : int, default=10
        Number of restarts, which are ranked by `objective_`.
    max_iter : int, default=100
        Most iterations of one restart.
    one_feature : bool, default=False
        Finish with LAC(1-dim): each cluster keeps only its heaviest feature. Not for signatures.
    signature_size : float or None, default=None
        Use signatures of about this many features each. `h` and `weighting` then have no effect.
    random_state : int, RandomState or None, default=None
        Seed of the starts.

    Attributes
    ----------
    labels_ : ndarray of shape (n_objects,)
        The cluster of each object, numbered from 0.
    weights_ : ndarray of shape (n_clusters, n_features)
        Each cluster's feature weights. Rows sum to 1. A cluster that stays empty, because too few
        objects differ, is left out.
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
        The centre of each cluster.
    h_ : float
        The value of `h` used.
    objective_ : float
        The paper's eq. 4, with each cluster counted by its size. Under signatures, the weighted
        sum of squares.
    departures_ : tuple of str
        A sentence for each way in which this fit differs from the published method.
    n_iter_ : int
        The number of iterations of the run that was kept.
    n_features_in_ : int
        The number of features seen by `fit`.

    References
    ----------
    Domeniconi, Gunopulos, Ma, Yan, Al-Razgan and Papadopoulos (2007). Locally adaptive metrics for
    clustering high dimensional data. Data Mining and Knowledge Discovery.

    Examples
    --------
    >>> from subclust_core import LAC
    >>> from subclust_core.simulations.lac import example_1
    >>> X, truth = example_1(300)
    >>> model = LAC(n_clusters=3, random_state=0).fit(X)
    >>> model.weights_.shape, model.transform(X).shape
    ((3, 2), (300, 3))
    >>> model.predict(X).tolist() == model.labels_.tolist()
    True
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        h: float | Literal["auto"] = "auto",
        weighting: str = "spread",
        init: str | Floats = "auto",
        n_init: int = 10,
        max_iter: int = 100,
        one_feature: bool = False,
        signature_size: float | None = None,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.h = h
        self.weighting = weighting
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.one_feature = one_feature
        self.signature_size = signature_size
        self.random_state = random_state

    def fit(self, X: Matrix, y: object = None) -> Self:
        """Cluster the rows of `X`, and learn each cluster's feature weights.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_objects, n_features)
            The data, with a row for each object.
        y : None, default=None
            Ignored. It is accepted because scikit-learn's pipelines pass it.

        Returns
        -------
        self
            The fitted estimator.
        """
        points = points_of(check_matrix(self, X, accept_sparse="csr"))
        n_clusters = check_cluster_count(self.n_clusters, points.n_objects)
        max_iter = check_integer("max_iter", self.max_iter, 1)
        if self.h == "auto":
            self.h_ = float(points.variances.mean())
        else:
            self.h_ = check_number("h", self.h, zero=True, infinite=True)
        self.departures_ = departures(self.init, self.n_init, "farthest")
        self._signatures: Signatures | None = None
        if uses_signatures(vars(self)):
            return self._fit_signatures(points, n_clusters, max_iter)

        def restart(points: Points, centers: Floats, index: int) -> Outcome[Run]:
            weights = None
            if isinstance(self.init, str) and self.init == "auto" and index % 4 > 1:
                # Faint differences in spread only take hold under sharper weights.
                _, centers, weights, *_ = search(points, centers, self.h_ / 4, max_iter)
            run = search(points, centers, self.h_, max_iter, weights)
            return Outcome(run, run.labels, cost(run, self.h_))

        best, _, self.objective_ = best_restart(
            points, n_clusters, self.init, self.n_init, self.random_state, restart
        )
        if self.one_feature:
            best = search_one_feature(points, best, max_iter)
        self._store_results(best)
        return self

    def _fit_signatures(self, points: Points, n_clusters: int, max_iter: int) -> Self:
        start = starting_labels(points, n_clusters, self.init, self.n_init, self.random_state)
        if self.signature_size is None and self.h == "auto":
            self.h_ = suitable_h(points, start, H_STOPS)
        size = self.signature_size
        weigh = partial(weights_at_h, h=self.h_) if size is None else of_size(size)
        labels, self._signatures, n_iter = signature_search(points, start, weigh, max_iter)
        centers, weights = self._signatures.centers, self._signatures.weights
        run = Run(labels, centers, weights, n_iter, True, points.moments(centers, labels))
        self.objective_ = cost(run, np.inf)
        self._store_results(run)
        self.departures_ += (STEERING_NOTE,)
        return self

    def transform(self, X: Matrix) -> Floats:
        """Distance from each row of `X` to each centre, under that cluster's weights.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_objects, n_features)
            Objects with the same features, scaled in the same way, as those given to `fit`.

        Returns
        -------
        ndarray of shape (n_objects, n_clusters)
            The weighted Euclidean distances.
        """
        check_is_fitted(self)
        points = points_of(check_matrix(self, X, accept_sparse="csr", reset=False))
        return np.sqrt(points.distances(self.cluster_centers_, self.weights_))

    def predict(self, X: Matrix) -> Integers:
        """The nearest cluster to each row of `X`, or the one whose signature fits it best.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_objects, n_features)
            Objects with the same features, scaled in the same way, as those given to `fit`.

        Returns
        -------
        ndarray of shape (n_objects,)
            The cluster of each row.
        """
        check_is_fitted(self)
        if self._signatures is None:
            return np.asarray(self.transform(X)).argmin(axis=1)
        points = points_of(check_matrix(self, X, accept_sparse="csr", reset=False))
        return self._signatures.affinities(points).argmax(axis=1)

    def biclusters(self, X: Matrix, max_residue: float | None = None) -> list[Bicluster]:
        """Find, for each cluster of `X`, the features on which its rows vary coherently.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_objects, n_features)
            Objects with the same features, scaled in the same way, as those given to `fit`.
        max_residue : float or None, default=None
            Features are added while the mean squared residue (the paper's eq. 1) stays within this
            bound. None is a quarter of the residue of all of `X`.

        Returns
        -------
        list of Bicluster
            Each has `objects` (row numbers), `features` (column numbers) and its `residue`.
        """
        labels = self.predict(X)
        values = check_matrix(self, X, accept_sparse="csr", reset=False)
        if max_residue is None:
            max_residue = mean_squared_residue(values) / 4
        bound = check_number("max_residue", max_residue, zero=True, infinite=True)
        return biclusters(values, labels, self.weights_, bound)

    def _store_results(self, run: Run) -> None:
        used = np.flatnonzero(run.moments.mass)
        self.labels_ = np.searchsorted(used, run.labels)
        self.cluster_centers_, self.weights_ = run.centers[used], run.weights[used]
        self.n_iter_ = run.n_iter
        self._n_features_out = len(used)
        if not run.converged:
            warn_convergence(
                f"LAC was still moving after {self.max_iter} iterations. Raise max_iter."
            )
        if len(used) < self.n_clusters:
            warn_convergence(
                f"Only {len(used)} of the {self.n_clusters} clusters have members: too few objects "
                "differ on the weighted features. Ask for fewer clusters, or raise h."
            )

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
