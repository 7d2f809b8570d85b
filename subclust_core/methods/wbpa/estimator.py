"""The WBPA estimator."""

from collections.abc import Sequence

import numpy as np
from numpy.random import RandomState
from scipy import sparse

from ...arrays import Floats, Integers, Matrix, Seed
from ...errors import RefusalError, check_choice, check_cluster_count, check_number
from ...geometry.components import principal_components
from ...geometry.k_means import best_k_means
from ...geometry.points import Points, points_of
from ...runtime.importing import import_extra
from ...runtime.jobs import run_each
from ...scikit_learn import utils
from ..centroid.restarts import departures
from ..estimators import Clusterer
from ..lac.estimator import LAC
from ..lac.search import Spread
from ..weighting import entropy_weights, with_signatures

_H_MULTIPLES = np.geomspace(0.25, 16, 10)

# METIS takes whole edge weights, and adds them up in integers that may have only 32 bits.
_TOTAL_WEIGHT = 1e8


class WBPA(Clusterer):
    """The consensus of LAC over many values of h, so that none has to be chosen.

    The weighted bipartite partitioning algorithm of Domeniconi et al. (2007), section 6.

    Parameters
    ----------
    n_clusters : int, default=2
        Number of clusters, of each run and of the consensus.
    h_values : sequence of float or None, default=None
        One run of LAC for each. None is ten values from 0.25 to 16 times the features' mean
        variance.
    cut : {"spectral", "metis"}, default="spectral"
        How the graph that links the objects to the runs' clusters is partitioned. "metis" is the
        paper's choice. It forces clusters of equal size, and needs `pymetis`.
    init : str, default="auto"
        The start of each run, as in `LAC`.
    n_init : int, default=4
        Restarts of each run.
    signature_size : float or None, default=None
        If given, `weights_` holds each cluster's signature: weights on about this many features,
        those that set it apart from the other objects. The clusters stay the same.
    random_state : int, RandomState or None, default=None
        Seed of the runs' starts and of the cut.

    Attributes
    ----------
    labels_ : ndarray of shape (n_objects,)
        The cluster of each object, numbered from 0.
    weights_ : ndarray of shape (n_clusters, n_features)
        LAC's weights for the consensus clusters, averaged over the values of h.
    h_values_ : ndarray of shape (n_runs,)
        The value of `h` in each run.
    run_labels_ : ndarray of shape (n_runs, n_objects)
        The labels that each run of LAC found.
    departures_ : tuple of str
        A sentence for each way in which this fit differs from the published method.
    n_iter_ : int
        Iterations of the longest run.
    n_features_in_ : int
        The number of features seen by `fit`.

    References
    ----------
    Domeniconi, Gunopulos, Ma, Yan, Al-Razgan and Papadopoulos (2007). Locally adaptive metrics for
    clustering high dimensional data. Data Mining and Knowledge Discovery.

    Examples
    --------
    >>> from sklearn.datasets import load_iris
    >>> from subclust_core import WBPA
    >>> model = WBPA(3, h_values=[0.5, 1, 2], random_state=0).fit(load_iris().data)
    >>> model.run_labels_.shape, model.weights_.shape
    ((3, 150), (3, 4))
    """

    _takes_sparse = True

    def __init__(
        self,
        n_clusters: int = 2,
        *,
        h_values: Sequence[float] | None = None,
        cut: str = "spectral",
        init: str = "auto",
        n_init: int = 4,
        signature_size: float | None = None,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.h_values = h_values
        self.cut = cut
        self.init = init
        self.n_init = n_init
        self.signature_size = signature_size
        self.random_state = random_state

    def _fit(self, X: Matrix) -> None:
        values = self._validate(X)
        points = points_of(values)
        n_clusters = check_cluster_count(self.n_clusters, points.n_objects)
        cut = _CUTS[check_choice("cut", self.cut, _CUTS)]
        random = utils.check_random_state(self.random_state)
        given = (
            _H_MULTIPLES * points.variances.mean()
            if self.h_values is None
            else np.ravel(self.h_values)
        )
        if not len(given):
            raise RefusalError("h_values is empty: give at least one value, or None.")
        self.h_values_ = np.array(
            [check_number("h_values", h, zero=True, infinite=True) for h in given]
        )

        seeds = random.randint(2**31, size=len(given)).tolist()
        members = [
            LAC(n_clusters, h=h, init=self.init, n_init=self.n_init, random_state=seed)
            for h, seed in zip(self.h_values_, seeds, strict=True)
        ]
        runs = run_each(_fitted, values, members)
        distances = (points.distances(run.cluster_centers_, run.weights_) for run in runs)
        edges = np.hstack([posteriors(np.sqrt(squared)) for squared in distances])
        self.labels_ = np.unique(cut(edges, n_clusters, random), return_inverse=True)[1]
        self.run_labels_ = np.array([run.labels_ for run in runs])
        self.n_iter_ = max(run.n_iter_ for run in runs)

        origin = np.zeros((self.labels_.max() + 1, points.n_features))
        mass, sums, _ = points.moments(origin, self.labels_)
        centers = sums / mass
        spread = Spread.from_moments(
            points, centers, points.moments(centers, self.labels_)
        ).dispersion
        self.weights_ = np.mean([entropy_weights(spread, h) for h in self.h_values_], axis=0)
        self.departures_ = self._departures()
        with_signatures(self, values)

    def _departures(self) -> tuple[str, ...]:
        notes = list(departures(self.init, self.n_init, "farthest"))
        if self.h_values is None:
            notes.append("The values of h are multiples of the features' mean variance.")
        if self.cut != "metis":
            notes.append("The graph was cut spectrally; the paper's METIS forces equal sizes.")
        return tuple(notes)


def _fitted(values: Matrix, member: LAC) -> LAC:
    """Fit one member. `run_each` suppresses its warnings: an unconverged run is still usable."""
    return member.fit(values)


def posteriors(distances: Floats) -> Floats:
    """Cluster posteriors (eq. 13) from weighted distances; both are objects x clusters."""
    nearness = distances.max(axis=1, keepdims=True) - distances + 1
    return nearness / nearness.sum(axis=1, keepdims=True)


def spectral_cut(edges: Floats, n_clusters: int, random: RandomState) -> Integers:
    """Cut by the normalised graph's leading singular vectors, which allows unequal sizes."""
    normalised = edges / np.sqrt(edges.sum(axis=0))
    scores = principal_components(Points(normalised), n_clusters).scores
    return best_k_means(scores, n_clusters, random)


def metis_cut(edges: Floats, n_clusters: int, random: RandomState) -> Integers:
    """Cut the graph with METIS into parts of equal size, as in the paper."""
    pymetis = import_extra("pymetis", "metis", "The METIS cut")
    # Eq. 13 makes an object's edges nearly equal where distances are small. What they have in
    # common tells no part from another, and would only mislead METIS.
    edges = edges - edges.min(axis=1, keepdims=True)
    scale = _TOTAL_WEIGHT / (edges.sum() or 1)
    whole = sparse.csr_array(np.maximum(edges * scale, 1).round().astype(np.int64))
    graph = sparse.block_array([[None, whole], [whole.T, None]], format="csr")
    parts = pymetis.part_graph(
        n_clusters,
        pymetis.CSRAdjacency(graph.indptr, graph.indices),
        eweights=graph.data,
        options=pymetis.Options(seed=random.randint(2**31 - 1), ncuts=5),
    )
    return np.array(parts.vertex_part[: len(edges)])


_CUTS = {"spectral": spectral_cut, "metis": metis_cut}
