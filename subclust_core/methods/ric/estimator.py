"""The RIC estimator."""

from typing import Any, Literal

from numpy.random import RandomState

from ...arrays import Integers, Matrix, Seed
from ...errors import check_choice, check_integer, check_number
from ...geometry.points import Points
from ...runtime.cache import reused
from ...runtime.progress import stage
from ...scikit_learn import utils
from ..centroid import consensus_start
from ..estimators import FitsOnSketch
from ..recording import recorder
from ..weighting import with_signatures
from .coding import Coder
from .description import Stage, describe, feature_weights
from .search import Step, check_labels, initial_labels, paper_search, thorough_search
from .space import Space, component_space, feature_space, is_wide


class RIC(FitsOnSketch):
    """Robust information-theoretic clustering: the clusters that compress the data best.

    Starting from any clustering, RIC splits off outliers and merges clusters while that lowers
    the volume after compression, VAC (Böhm et al. 2006). It finds the number of clusters, the
    noise, and each cluster's orientation and distributions. The paper's form is
    `RIC(coding="paper", search="paper", n_components=None)`.

    Parameters
    ----------
    n_init_clusters : int, default=20
        The number of clusters in a k-means or consensus start, lowered to the number of objects
        fitted if that is smaller. Duplicate objects can leave the start with fewer still. Ask for
        more than you expect to find.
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
        If given, `weights_` holds each cluster's signature: weights on about this many features,
        those that set it apart from the other objects. The clusters stay the same.
    sketch_size : int or None, default=None
        Fit only this many objects (a sketch), chosen so that rare groups are kept. Every other
        object joins the cluster of its nearest ones in the sketch. None fits all.
    random_state : int, RandomState or None, default=None
        Seed of the start and of the splits.

    Attributes
    ----------
    labels_ : ndarray of shape (n_objects,)
        The cluster of each object, numbered from 0, or -1 for noise. There is always at least one
        cluster.
    weights_ : ndarray of shape (n_clusters, n_features)
        Each feature's share of the bits that the cluster saves. Rows sum to 1.
    vac_ : float
        The volume after compression of the fitted objects under `labels_`, in bits.
    models_ : tuple of ClusterModel
        In label order: `size`, `bits`, `rotated` and `axes`. Each axis has a `distribution`
        ("Gaussian", "Laplace" or "uniform"), `center`, `width`, and a `feature` or `direction`.
    stages_ : tuple of Stage
        `name`, `bits` and `n_clusters` after each step from the start to `labels_`. The names are
        "start", "purify", "merge", "noise", "reassign" and "split".
    n_components_ : int or None
        Principal components coded, or None for the features.
    sketch_ : ndarray of shape (sketch_size,)
        The rows that were fitted, present only if `sketch_size` left some out. `vac_`, `models_`
        and `stages_` then describe those objects alone.
    departures_ : tuple of str
        A sentence for each way in which this fit differs from the published method.
    n_iter_ : int
        Rounds of purifying and merging.
    n_features_in_ : int
        The number of features seen by `fit`.

    References
    ----------
    Böhm, Faloutsos, Pan and Plant (2006). Robust information-theoretic clustering. ACM SIGKDD
    Conference on Knowledge Discovery and Data Mining.

    Examples
    --------
    >>> from subclust_core import RIC
    >>> from subclust_core.simulations.ric import shapes_2d
    >>> X, truth = shapes_2d(600)
    >>> model = RIC(random_state=0).fit(X)
    >>> len(model.models_)
    3
    >>> bool(model.vac_ < model.vac(X, [0] * len(X)))
    True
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

    def _fit(self, X: Matrix) -> None:
        values = self._validate(X)
        init = self.init
        with self._sketched(values) as fitted:
            if self._sketch and not (isinstance(init, str) or hasattr(init, "fit_predict")):
                init = check_labels("init", init, len(values))[self.sketch_]
            self._search(fitted, init)
        self._place_others()
        with_signatures(self, values)

    def _search(self, X: Matrix, init: Any) -> None:
        n_clusters = check_integer("n_init_clusters", self.n_init_clusters, 1)
        extra_merges = check_integer("extra_merges", self.extra_merges, 0)
        thorough = check_choice("search", self.search, ("thorough", "paper")) == "thorough"
        random = utils.check_random_state(self.random_state)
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
        """Compute the volume after compression (VAC) of `X` under any clustering.

        It needs no fit, and depends only on `coding`, `cluster_price` and `n_components`.

        Parameters
        ----------
        X : array-like of shape (n_objects, n_features)
            The data, with a row for each object.
        labels : array-like of shape (n_objects,)
            The cluster of each row, or -1 for noise.

        Returns
        -------
        float
            The VAC in bits; lower is better. It is comparable with the `vac_` of a fit to all of
            `X`.
        """
        X = RIC()._validate(X)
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
            departures.append(
                f"{consensus_start.NOTE} Its {self.n_init_clusters} clusters, which RIC only "
                "refines, largely set their number."
            )
        if self.search == "thorough":
            departures.append(
                "Objects change cluster, and clusters are split again, while that saves bits."
            )
        return tuple(departures)


def _projected(space: Space, n_components: int | None) -> Space:
    return reused((component_space, n_components), lambda: component_space(space, n_components))
