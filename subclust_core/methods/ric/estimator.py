"""The RIC estimator."""

from typing import Any, Literal, Self

from numpy.random import RandomState
from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import check_random_state

from ...arrays import Integers, Matrix, Seed
from ...errors import check_choice, check_integer, check_number
from ...geometry.points import Points
from ...runtime.cache import reused
from ...runtime.progress import stage
from ..centroid import consensus_start
from ..checks import check_matrix
from ..recording import recorder
from ..signatures import DescribedBySignatures
from ..sketching import FitsOnSketch
from .coding import Coder
from .description import Stage, describe, feature_weights
from .initial import check_labels, initial_labels
from .search import Step, paper_search, thorough_search
from .space import Space, component_space, feature_space, is_wide


class RIC(FitsOnSketch, DescribedBySignatures, ClusterMixin, BaseEstimator):
    """Robust information-theoretic clustering: the clusters that compress the data best.

    Starting from any clustering, RIC splits off outliers and merges clusters while that lowers
    the volume after compression, VAC (Böhm et al. 2006). It finds the number of clusters, the
    noise, and each cluster's orientation and distributions. The paper's form is
    `RIC(coding="paper", search="paper", n_components=None)`.

    Parameters
    ----------
    n_init_clusters : int, default=20
        Clusters of a k-means or consensus start, lowered to the number of distinct objects. Ask
        for more than you expect to find.
    init : {"k-means", "consensus", "dbscan"}, array (n_objects,) or clusterer, default="k-means"
        The clustering to refine. In given labels, -1 is noise. A clusterer is cloned.
    extra_merges : int, default=10
        The paper's t: merges tried past the cheapest clustering so far.
    coding : {"complete", "paper"}, default="complete"
        "complete" charges bits for every parameter of a cluster, "paper" only for its rotation.
    search : {"thorough", "paper"}, default="thorough"
        "paper" purifies and merges once. "thorough" also moves objects between clusters and
        splits clusters, and repeats until the VAC stops falling.
    n_components : int, "auto" or None, default="auto"
        Code this many leading principal components, or with None the features. "auto" takes
        2 to 10 components when there are over 50 features, or over 10 and more than objects.
    cluster_price : float, default=1
        What the complete code charges for a cluster's parameters, as a multiple of their bits.
        A higher price gives fewer clusters.
    signature_size : float or None, default=None
        Report as `weights_` about this many features per cluster, those that set it apart from
        the rest. The clusters stay the same.
    sketch_size : int or None, default=None
        Fit this many objects, chosen so that rare groups are kept. The others join their nearest.
    random_state : int, RandomState or None, default=None
        Seed of the start and of the splits.

    Attributes
    ----------
    labels_ : ndarray of shape (n_objects,)
        -1 is noise. There is always at least one cluster.
    weights_ : ndarray of shape (n_clusters, n_features)
        Each feature's share of the bits that the cluster saves. Rows sum to 1.
    vac_ : float
        Bits of `labels_`.
    models_ : tuple of ClusterModel
        In label order: `size`, `bits`, `rotated` and `axes`. Each axis has a `distribution`
        ("Gaussian", "Laplace" or "uniform"), `center`, `width`, and a `feature` or `direction`.
    stages_ : tuple of Stage
        `name`, `bits` and `n_clusters` after each step from the start to `labels_`. The names are
        "start", "purify", "merge", "noise", "reassign" and "split".
    n_components_ : int or None
        Principal components coded, or None for the features.
    sketch_ : ndarray of shape (sketch_size,)
        The rows that were fitted, if not all. Every other attribute but `labels_` is of those.
    departures_ : tuple of str
        Where this fit went beyond the paper.
    n_iter_ : int
        Rounds of purifying and merging.
    """

    def __init__(
        self,
        n_init_clusters: int = 20,
        *,
        init: Any = "k-means",
        extra_merges: int = 10,
        coding: Literal["complete", "paper"] = "complete",
        search: Literal["thorough", "paper"] = "thorough",
        n_components: int | Literal["auto"] | None = "auto",
        cluster_price: float = 1.0,
        signature_size: float | None = None,
        sketch_size: int | None = None,
        random_state: Seed = None,
    ) -> None:
        self.n_init_clusters = n_init_clusters
        self.init = init
        self.extra_merges = extra_merges
        self.coding = coding
        self.search = search
        self.n_components = n_components
        self.cluster_price = cluster_price
        self.signature_size = signature_size
        self.sketch_size = sketch_size
        self.random_state = random_state

    def fit(self, X: Matrix, y: object = None) -> Self:
        """Cluster the rows of `X`. `y` is ignored."""
        values = check_matrix(self, X)
        init = self.init
        with self._sketched(values) as fitted:
            if self._sketch and not (isinstance(init, str) or hasattr(init, "fit_predict")):
                init = check_labels("init", init, len(values))[self.sketch_]
            self._search(fitted, init)
        self._place_others()
        return self._describe(values)

    def _search(self, X: Matrix, init: Any) -> None:
        n_clusters = check_integer("n_init_clusters", self.n_init_clusters, 1)
        extra_merges = check_integer("extra_merges", self.extra_merges, 0)
        thorough = check_choice("search", self.search, ("thorough", "paper")) == "thorough"
        random = check_random_state(self.random_state)
        with stage(0, 0.1):
            features = feature_space(X)
            space, coder = self._coder(features)
            start = coder.partition(self._start(init, X, space, n_clusters, random))
        with stage(0.1, 1):
            if thorough:
                steps, self.n_iter_ = thorough_search(coder, start, extra_merges, random)
            else:
                steps, self.n_iter_ = paper_search(coder, start, extra_merges), 1
        *earlier, last = Step("start", start), *steps
        # Recompute the VAC: the axes of a perfectly flat cluster depend on its members' order.
        final = coder.partition(last.partition.labels())
        steps = [*earlier, Step(last.name, final)]
        if note := recorder():
            for name, left in steps:
                shapes = [describe(each, space, X.shape[1]) for each in coder.models(left.clusters)]
                note(name, labels=left.labels(), bits=left.bits, models=shapes)
        self.stages_ = tuple(Stage(name, left.bits, len(left.clusters)) for name, left in steps)
        self.labels_, self.vac_ = final.labels(), final.bits
        self.weights_ = feature_weights(features, final.clusters, X.shape[1])
        models = coder.models(final.clusters)
        self.models_ = tuple(describe(model, space, X.shape[1]) for model in models)
        self.n_components_ = None if space.components is None else coder.n_axes
        self.departures_ = self._departures()

    def vac(self, X: Matrix, labels: Any) -> float:
        """The VAC of `X` in bits under any `labels` (-1 is noise), comparable with `vac_`.

        It needs no fit, and depends only on `coding`, `cluster_price` and `n_components`.
        """
        X = check_matrix(RIC(), X)
        labels = check_labels("labels", labels, len(X))
        return self._coder(feature_space(X))[1].partition(labels).bits

    def _start(
        self, init: Any, X: Matrix, space: Space, n_clusters: int, random: RandomState
    ) -> Integers:
        if isinstance(init, str) and init == "consensus":
            count = min(n_clusters, len(space.values))
            return consensus_start.consensus_labels(Points(X), count, self.random_state)
        return initial_labels(init, X, space.values, n_clusters, random)

    def _coder(self, space: Space) -> tuple[Space, Coder]:
        complete = check_choice("coding", self.coding, ("complete", "paper")) == "complete"
        if self.n_components == "auto":
            space = _projected(space, None) if is_wide(space) else space
        elif self.n_components is not None:
            space = _projected(space, check_integer("n_components", self.n_components, 1))
        rotate = space.components is None
        price = check_number("cluster_price", self.cluster_price, zero=True)
        coder = Coder(space.values, complete=complete, rotate=rotate, blur=space.blur, price=price)
        return space, coder

    def _departures(self) -> tuple[str, ...]:
        departures = []
        if self.n_components_:
            departures.append(
                "Clusters are modelled on the leading principal components "
                f"({self.n_components_} here), not on every feature."
            )
        if self.coding == "complete":
            departures.append("Each cluster pays bits for its centre, widths and angles.")
            if self.cluster_price != 1:
                departures.append(f"Those bits are charged {self.cluster_price:g} times over.")
        if isinstance(self.init, str) and self.init == "consensus":
            departures.append(consensus_start.NOTE)
        if self.search == "thorough":
            departures.append(
                "Objects change cluster, and clusters are split again, while that saves bits."
            )
        return tuple(departures)


def _projected(space: Space, n_components: int | None) -> Space:
    return reused((component_space, n_components), lambda: component_space(space, n_components))
