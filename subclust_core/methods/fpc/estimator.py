"""The FPC estimator."""

from typing import Literal, Self

import numpy as np
from scipy.special import entr
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags, check_random_state
from sklearn.utils.validation import check_is_fitted

from ...arrays import Floats, Integers, Matrix, Seed
from ...progress import stage
from ..cautions import caution
from ..checks import check_cluster_count, check_integer, check_matrix, check_number
from ..points import Points
from ..starts import partition_cost, restarts, starting_centers
from .search import Model, Run, affinities, memberships, search, sharpness_for

# Crispness of the memberships reported when the sharpness is automatic: clear cases stay clear,
# and doubtful ones show.
_REPORTED_CRISPNESS = 0.8


class FPC(ClusterMixin, BaseEstimator):
    """Fuzzy projective clustering: soft memberships, and feature weights for each cluster.

    After Chen, Jiang and Wang (2008). Data is taken as given, dense or sparse.

    Parameters
    ----------
    n_clusters : int, default=2
        Number of clusters.
    sharpness : float or "auto", default="auto"
        Multiplies the log-memberships. The paper's is 1, at which they tend to collapse to
        1 / n_clusters. "auto" adapts it so that they are neither uniform nor all hard.
    init : {"mixed", "k-means", "k-means++", "farthest", "random"} or array, default="mixed"
        Starting centres; "mixed" takes turns among the next three.
        "random" is the paper's start. An array of shape
        (n_clusters, n_features) is run once.
    n_init : int, default=10
        Number of restarts.
    max_iter : int, default=300
        Most iterations of one restart.
    tol : float, default=1e-3
        Stop once no centre moves further than this, in units of the features' mean spread.
    random_state : int, RandomState or None, default=None
        Seed of the starts.

    Attributes
    ----------
    labels_ : ndarray of shape (n_objects,)
        The cluster of largest membership. Clusters that win no object come last.
    memberships_ : ndarray of shape (n_objects, n_clusters)
    weights_ : ndarray of shape (n_clusters, n_features)
        The square roots of the paper's weights, so that rows sum to 1.
    cluster_centers_ : ndarray of shape (n_clusters, n_features)
    sharpness_ : float
        The sharpness of `memberships_` and `predict_proba`.
    partition_coefficient_ : float
        From 1 / n_clusters (uniform memberships) to 1 (hard).
    partition_entropy_ : float
        From 0 (hard) to log(n_clusters) (uniform).
    n_iter_ : int
    """

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        sharpness: float | Literal["auto"] = "auto",
        init: str | Floats = "mixed",
        n_init: int = 10,
        max_iter: int = 300,
        tol: float = 1e-3,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.sharpness = sharpness
        self.init = init
        self.n_init = n_init
        self.max_iter = max_iter
        self.tol = tol
        self.random_state = random_state

    def fit(self, X: Matrix, y: object = None) -> Self:
        """Cluster the rows of `X`. `y` is ignored."""
        points = Points(check_matrix(self, X, accept_sparse="csr"))
        n_clusters = check_cluster_count(self.n_clusters, points.n_objects)
        starts = restarts(self.init, self.n_init)
        max_iter = check_integer("max_iter", self.max_iter, 1)
        tol = check_number("tol", self.tol, zero=True)
        sharpness = None if self.sharpness == "auto" else check_number("sharpness", self.sharpness)
        random = check_random_state(self.random_state)

        def restart(index: int) -> tuple[float, Run]:
            with stage(index / len(starts), (index + 1) / len(starts)):
                centers = starting_centers(points, n_clusters, starts[index], random)
                run = search(points, centers, sharpness, max_iter, tol)
                labels = affinities(points, run.model).argmax(axis=1)
                return partition_cost(points, run.model.centers, labels), run

        _, best = min(map(restart, range(len(starts))), key=lambda scored: scored[0])
        if not best.converged:
            caution(f"FPC was still moving after {max_iter} iterations. Raise max_iter.")
        self.n_iter_ = best.n_iter
        self._keep(points, best.model, sharpness)
        return self

    def predict_proba(self, X: Matrix) -> Floats:
        """The membership of each row of `X` in each cluster."""
        return memberships(self._affinities(X), self.sharpness_)

    def predict(self, X: Matrix) -> Integers:
        """The cluster in which each row of `X` has its largest membership."""
        return self._affinities(X).argmax(axis=1)

    def _affinities(self, X: Matrix) -> Floats:
        check_is_fitted(self)
        points = Points(check_matrix(self, X, accept_sparse="csr", reset=False))
        return affinities(points, self._model)

    def _keep(self, points: Points, model: Model, sharpness: float | None) -> None:
        winners = affinities(points, model).argmax(axis=1)
        order = np.argsort(np.bincount(winners, minlength=len(model.centers)) == 0, kind="stable")
        self._model = Model(*(part[order] for part in model))
        self.cluster_centers_, self.weights_ = self._model.centers, self._model.weights
        affinity = affinities(points, self._model)
        self.labels_ = affinity.argmax(axis=1)
        self.sharpness_ = sharpness or sharpness_for(affinity, _REPORTED_CRISPNESS)
        self.memberships_ = shares = memberships(affinity, self.sharpness_)
        self.partition_coefficient_ = float(np.einsum("ik,ik", shares, shares) / len(shares))
        self.partition_entropy_ = float(entr(shares).sum() / len(shares))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags
