"""The LAC estimator."""

from typing import Literal

import numpy as np

from ...arrays import Floats, Integers, Matrix, Seed
from ...errors import check_cluster_count, check_integer, check_number
from ...geometry.k_means import centers_of
from ...geometry.points import Points, points_of
from ...runtime.cache import reusing_within_fit
from ...runtime.progress import warn_convergence
from ...scikit_learn import base, utils
from ..centroid import common_starts
from ..centroid.consensus_start import fixed_seed
from ..centroid.restarts import Outcome, best_restart, departures, starting_labels
from ..estimators import Clusterer
from ..separation import DISPERSION_NOTE, DISTANCE_NOTE, Separation, is_adapted
from ..weighting import with_signatures
from .biclusters import Bicluster, biclusters, mean_squared_residue
from .search import Run, cost, search, search_one_feature


class LAC(base.ClassNamePrefixFeaturesOutMixin, base.TransformerMixin, Clusterer):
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
        `weighting="signature"`, `h` has no units, and runs from about 0.01 to 1. "auto" is then a
        value at which the clusters are most like the consensus of k-means.
    weighting : {"spread", "signature"}, default="spread"
        The form of the method. The paper's, "spread", weighs the features on which a cluster is
        tight. The adapted form weighs those that set it apart from the other objects, which suits
        expression data.
    init : str or array of shape (n_clusters, n_features), default="auto"
        How the centres start: "k-means", "k-means++", "farthest", "random", "consensus" or "auto".
        "auto" keeps the run from the best k-means clustering, unless another run explains the data
        clearly better. In the adapted form it is the best under `h` of a common set of starts, some
        of which are seeded on a few features. "consensus" combines k-means clusterings of several
        views of the data, and is run once, as is an array of centres. The paper's is "farthest".
    n_init : int, default=10
        Number of restarts, which are ranked by `objective_`.
    max_iter : int, default=100
        Most iterations of one restart.
    one_feature : bool, default=False
        Finish with LAC(1-dim): each cluster keeps only its heaviest feature. The adapted form
        ignores it.
    signature_size : float or None, default=None
        If given, `weights_` holds each cluster's signature: weights on about this many features,
        those that set it apart from the other objects. The clusters stay the same.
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
        The paper's eq. 4, with each cluster counted by its size. In the adapted form, the
        weighted sum of squares.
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

    _takes_sparse = True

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

    def _fit(self, X: Matrix) -> None:
        values = self._validate(X)
        points = points_of(values)
        n_clusters = check_cluster_count(self.n_clusters, points.n_objects)
        max_iter = check_integer("max_iter", self.max_iter, 1)
        if self.h != "auto":
            self.h_ = check_number("h", self.h, zero=True, infinite=True)
        self._numbered_like: Integers | None = None
        run_form = self._run_adapted if is_adapted(vars(self)) else self._run_published
        self._store_results(run_form(points, n_clusters, max_iter))
        with_signatures(self, values)

    def _run_published(self, points: Points, n_clusters: int, max_iter: int) -> Run:
        if self.h == "auto":
            self.h_ = float(points.variances.mean())
        self.departures_ = departures(self.init, self.n_init, "farthest")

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
        return search_one_feature(points, best, max_iter) if self.one_feature else best

    def _run_adapted(self, points: Points, n_clusters: int, max_iter: int) -> Run:
        seed = fixed_seed(self.random_state)
        is_auto = isinstance(self.init, str) and self.init == "auto"
        with reusing_within_fit():
            if self.h == "auto":
                self.h_ = common_starts.opening_focus(points, n_clusters, seed)
            labels = starting_labels(points, n_clusters, self.init, self.n_init, self.h_, seed)
            centers = centers_of(points, labels, labels.max() + 1)
            run = search(points, centers, self.h_, max_iter, form=Separation, labels=labels)
            if is_auto:
                starts = common_starts.common_starts(points, n_clusters, seed)
                self._numbered_like = starts.first_like(run.labels)
        self.objective_ = cost(run, np.inf)
        start = (common_starts.NOTE,) if is_auto else departures(self.init, self.n_init, "farthest")
        self.departures_ = (*start, DISPERSION_NOTE, DISTANCE_NOTE)
        return run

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
        points = points_of(self._validate_new(X))
        return np.sqrt(points.distances(self.cluster_centers_, self._weights))

    def predict(self, X: Matrix) -> Integers:
        """The nearest cluster to each row of `X`, by the distance of the form that was fitted.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_objects, n_features)
            Objects with the same features, scaled in the same way, as those given to `fit`.

        Returns
        -------
        ndarray of shape (n_objects,)
            The cluster of each row.
        """
        utils.validation.check_is_fitted(self)
        if self._separation is None:
            return np.asarray(self.transform(X)).argmin(axis=1)
        points = points_of(self._validate_new(X))
        return self._separation.distances(points, self.cluster_centers_, self._weights).argmin(
            axis=1
        )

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
        values = self._validate_new(X)
        if max_residue is None:
            max_residue = mean_squared_residue(values) / 4
        bound = check_number("max_residue", max_residue, zero=True, infinite=True)
        return biclusters(values, labels, self.weights_, bound)

    def _store_results(self, run: Run) -> None:
        used = np.flatnonzero(run.moments.mass)
        self.labels_ = np.searchsorted(used, run.labels)
        self.cluster_centers_, self.weights_ = run.centers[used], run.weights[used]
        self._weights, self.n_iter_ = self.weights_, run.n_iter
        measures = run.measures
        self._separation = measures.of_clusters(used) if isinstance(measures, Separation) else None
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
