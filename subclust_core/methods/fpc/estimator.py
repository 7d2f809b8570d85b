"""The FPC estimator."""

from typing import Literal

import numpy as np
from scipy.special import entr

from ...arrays import Floats, Integers, Matrix, Seed
from ...errors import check_cluster_count, check_integer, check_number
from ...geometry.points import Points, points_of
from ...runtime.progress import warn_convergence
from ..centroid.restarts import Outcome, best_restart, departures, evidence
from ..estimators import Clusterer
from ..recording import recorder
from ..separation import DISPERSION_NOTE, DISTANCE_NOTE, is_adapted
from ..weighting import with_signatures
from .search import Model, Run, memberships, search, sharpness_for

# The automatic sharpness holds the memberships at a crispness from 0 (uniform) to 1 (hard). Soft
# memberships drag the centres together, so the first run learns from nearly hard ones. The others
# are softer, which lets them stray further from their starts.
_LEARNING_CRISPNESS, _EXPLORING_CRISPNESS = 0.99, 0.95
# The reported memberships are softer still, so that ambiguous objects stand out.
_REPORTED_CRISPNESS = 0.8
# A run from k-means has collapsed if it ends with less than this share of its start's evidence.
_COLLAPSED = 0.9
_SHARPNESS_NOTE = "The sharpness was adapted to keep the memberships informative; the paper's is 1."
_ALIKE_NOTE = (
    "Under the paper's updates some clusters swallowed the others, so all were given one spread, "
    "and weights that do not depend on their size."
)


class FPC(Clusterer):
    """Fuzzy projective clustering: soft memberships, and feature weights for each cluster.

    After Chen, Jiang and Wang (2008). Data is taken as given, dense or sparse.

    Parameters
    ----------
    n_clusters : int, default=2
        Number of clusters.
    sharpness : float or "auto", default="auto"
        Multiplies the log-memberships. The paper's is 1, at which they tend to collapse to
        1 / n_clusters. "auto" adapts it so that they are neither uniform nor all hard.
    init : str or array of shape (n_clusters, n_features), default="auto"
        How the centres start: "k-means", "k-means++", "farthest", "random", "consensus" or "auto".
        "auto" keeps the run from the best k-means clustering, unless another run explains the data
        clearly better. "consensus" combines k-means clusterings of several views of the data, and
        is run once, as is an array of centres. The paper's start is "random".
    n_init : int, default=10
        Number of restarts.
    max_iter : int, default=300
        Most iterations of one restart.
    tol : float, default=1e-3
        Stop once no centre moves further than this, in units of the features' mean spread.
    weighting : {"spread", "signature"}, default="spread"
        The form of the method. The paper's, "spread", weighs the features on which a cluster is
        tight. The adapted form weighs those that set it apart from the other objects, which suits
        expression data.
    signature_size : float or None, default=None
        If given, `weights_` holds each cluster's signature: weights on about this many features,
        those that set it apart from the other objects. The clusters stay the same.
    random_state : int, RandomState or None, default=None
        Seed of the starts.

    Attributes
    ----------
    labels_ : ndarray of shape (n_objects,)
        The cluster of largest membership. Clusters that win no object come last.
    memberships_ : ndarray of shape (n_objects, n_clusters)
        The degree to which each object belongs to each cluster. Rows sum to 1.
    weights_ : ndarray of shape (n_clusters, n_features)
        The square roots of the paper's weights, so that rows sum to 1.
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
        The centre of each cluster.
    sharpness_ : float
        The sharpness of `memberships_` and `predict_proba`.
    partition_coefficient_ : float
        From 1 / n_clusters (uniform memberships) to 1 (hard).
    partition_entropy_ : float
        From 0 (hard) to log(n_clusters) (uniform).
    departures_ : tuple of str
        A sentence for each way in which this fit differs from the published method.
    n_iter_ : int
        The number of iterations of the run that was kept.
    n_features_in_ : int
        The number of features seen by `fit`.

    References
    ----------
    Chen, Jiang and Wang (2008). A probability model for projective clustering on high dimensional
    data. IEEE International Conference on Data Mining.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from subclust_core import FPC
    >>> X = load_iris().data
    >>> model = FPC(n_clusters=3, random_state=0).fit(X)
    >>> model.memberships_.shape
    (150, 3)
    >>> model.predict_proba(X[:2]).sum(axis=1).round(6).tolist()
    [1.0, 1.0]
    """

    _takes_sparse = True

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        sharpness: float | Literal["auto"] = "auto",
        init: str | Floats = "auto",
        n_init: int = 10,
        max_iter: int = 300,
        tol: float = 1e-3,
        weighting: str = "spread",
        signature_size: float | None = None,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.sharpness = sharpness
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.weighting = weighting
        self.signature_size = signature_size
        self.random_state = random_state

    def _fit(self, X: Matrix) -> None:
        values = self._validate(X)
        points, adapted = points_of(values), is_adapted(vars(self))
        n_clusters = check_cluster_count(self.n_clusters, points.n_objects)
        max_iter = check_integer("max_iter", self.max_iter, 1)
        tol = check_number("tol", self.tol, zero=True)
        sharpness = None if self.sharpness == "auto" else check_number("sharpness", self.sharpness)
        self.departures_ = departures(self.init, self.n_init, "random")
        if sharpness is None:
            self.departures_ += (_SHARPNESS_NOTE,)
        elif sharpness != 1:
            self.departures_ += (f"The sharpness is {sharpness:g}; the paper's is 1.",)
        if adapted:
            self.departures_ += (DISPERSION_NOTE, DISTANCE_NOTE)
        init = self.init if isinstance(self.init, str) else "given"
        guarded = not adapted and init in ("auto", "consensus")
        self._numbered_like: Integers | None = None

        def attempt(
            points: Points, centers: Floats, crispness: float, alike: bool = False
        ) -> Outcome[Run]:
            run = search(
                points, centers, sharpness, crispness, max_iter, tol, alike=alike, adapted=adapted
            )
            labels = run.model.affinities(points).argmax(axis=1)
            return Outcome(run, labels, -evidence(points, labels))

        def restart(points: Points, centers: Floats, index: int) -> Outcome[Run]:
            if init == "consensus":
                self._numbered_like = points.nearest(centers, np.ones_like(centers))[0]
            outcome = attempt(
                points, centers, _EXPLORING_CRISPNESS if index else _LEARNING_CRISPNESS
            )
            if index or not guarded or sharpness == 1:
                return outcome
            start = points.nearest(centers, np.ones_like(centers))[0]
            if -outcome.cost >= _COLLAPSED * evidence(points, start):
                return outcome
            again = attempt(points, centers, _LEARNING_CRISPNESS, alike=True)
            return again if -outcome.cost < _COLLAPSED * -again.cost else outcome

        best = best_restart(
            points, n_clusters, self.init, self.n_init, self.random_state, restart
        ).run
        if not best.converged:
            warn_convergence(f"FPC was still moving after {max_iter} iterations. Raise max_iter.")
        self.n_iter_ = best.n_iter
        if best.alike:
            self.departures_ += (_ALIKE_NOTE,)
        self._store_results(points, best.model, sharpness)
        with_signatures(self, values)

    def predict_proba(self, X: Matrix) -> Floats:
        """The membership of each row of `X` in each cluster.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_objects, n_features)
            Objects with the same features, scaled in the same way, as those given to `fit`.

        Returns
        -------
        ndarray of shape (n_objects, n_clusters)
            The memberships. Rows sum to 1.
        """
        return memberships(self._affinities(X), self.sharpness_)

    def predict(self, X: Matrix) -> Integers:
        """The cluster in which each row of `X` has its largest membership.

        Parameters
        ----------
        X : array-like or sparse matrix of shape (n_objects, n_features)
            Objects with the same features, scaled in the same way, as those given to `fit`.

        Returns
        -------
        ndarray of shape (n_objects,)
            The cluster of each row.
        """
        return self._affinities(X).argmax(axis=1)

    def _affinities(self, X: Matrix) -> Floats:
        points = points_of(self._validate_new(X))
        return self._model.affinities(points)

    def _store_results(self, points: Points, model: Model, sharpness: float | None) -> None:
        affinity = model.affinities(points)
        winners = affinity.argmax(axis=1)
        order = np.argsort(np.bincount(winners, minlength=len(model.centers)) == 0, kind="stable")
        self._model = model.reordered(order)
        self.cluster_centers_, self.weights_ = self._model.centers, self._model.weights
        affinity = affinity.take(order, axis=1)
        self.labels_ = affinity.argmax(axis=1)
        self.sharpness_ = sharpness or sharpness_for(affinity, _REPORTED_CRISPNESS)
        self.memberships_ = shares = memberships(affinity, self.sharpness_)
        if note := recorder():
            note("end", memberships=shares, model=self._model)
        self.partition_coefficient_ = float(np.einsum("ik,ik", shares, shares) / len(shares))
        self.partition_entropy_ = float(entr(shares).sum() / len(shares))
