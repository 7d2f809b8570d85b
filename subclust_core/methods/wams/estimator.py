"""The WAMS estimator."""

from numbers import Integral, Real

import numpy as np

from ...arrays import Floats, Integers, Matrix, Seed, random_rows
from ...errors import RefusalError, check_integer, check_number
from ...geometry.components import principal_components
from ...geometry.points import Points
from ...runtime.progress import stage, warn_convergence
from ...scikit_learn import utils
from ..estimators import FitsOnSketch, neighbour_count
from ..recording import recorder
from ..separation import DISPERSION_NOTE, floored, is_adapted
from ..weighting import with_signatures
from .climbing import Summits, cluster_means
from .search import adapted_search, published_search
from .subspaces import Scale, full_space, separating_subspaces, weighted_subspaces


class WAMS(FitsOnSketch):
    """Weighted adaptive mean shift: objects climb to density peaks, each seen in its own subspace.

    Every object learns feature weights and a bandwidth from its nearest neighbours, and objects
    that reach the same peak form a cluster (Ren et al. 2014). The number of clusters is a result.
    Each feature is measured against its own spread, so its units do not matter.

    Parameters
    ----------
    n_neighbors : int or None, default=None
        Size of the neighbourhoods; more gives fewer clusters. None is the square root of the
        number of objects, or of the sample's size.
    alpha : float, default=0.2
        How evenly the weight is spread: 0 puts it all on the tightest feature, and infinity
        weighs all alike.
    sample_size : int, float or None, default=None
        F-WAMS: cluster a random sample, and give every other object the cluster of its nearest
        sampled one. An int is a count, at most all the objects; a float is a share in (0, 1].
    weighted : bool, default=True
        False gives plain adaptive mean shift (AMS) as published: Euclidean distances on the data
        as given. `alpha` and `paper_form` then have no effect.
    paper_form : bool, default=False
        Follow the paper to the letter. That gives one cluster on most wide data.
    max_iter : int, default=200
        Most rounds of weighting, and most steps of the climb.
    weighting : {"spread", "signature"}, default="spread"
        What makes a feature heavy for an object. In the paper's form, "spread", its neighbours are
        tight on it. In the adapted form it sets them apart from the other objects.
    signature_size : float or None, default=None
        If given, `weights_` holds each cluster's signature: weights on about this many features,
        those that set it apart from the other objects. The clusters stay the same.
    sketch_size : int or None, default=None
        Fit only this many objects (a sketch), chosen so that rare groups are kept. Every other
        object joins the cluster of its nearest ones in the sketch. None fits all.
    random_state : int, RandomState or None, default=None
        Seed of the sample. Nothing else is random.

    Attributes
    ----------
    labels_ : ndarray of shape (n_objects,)
        The cluster of each object, numbered from 0.
    weights_ : ndarray of shape (n_clusters, n_features)
        The mean of the (sampled) members' weights. Rows sum to 1; a constant feature gets 0.
    modes_ : ndarray of shape (n_clusters, n_features)
        The density peaks, in the units of the input.
    object_weights_ : ndarray of shape (n_objects, n_features)
        The feature weights that each object learnt. Rows sum to 1.
    bandwidths_ : ndarray of shape (n_objects,)
        Distance to the last neighbour: weighted and without units, or for AMS in the input's
        units. An object outside the sample has the weights and bandwidth of its nearest inside.
    n_neighbors_ : int
        The value of `n_neighbors` used.
    n_iter_ : int
        Steps of the longest climb. At `max_iter`, some objects were still moving.
    sketch_ : ndarray of shape (sketch_size,)
        The rows that were fitted, present only if `sketch_size` left some out. `object_weights_`
        and `bandwidths_` then describe those objects alone.
    sample_ : ndarray of int
        The rows that climbed, of the input or of the sketch.
    departures_ : tuple of str
        A sentence for each way in which this fit went beyond the paper.
    n_features_in_ : int
        The number of features seen by `fit`.

    References
    ----------
    Ren, Domeniconi, Zhang and Yu (2014). A weighted adaptive mean shift clustering algorithm. SIAM
    International Conference on Data Mining.

    Examples
    --------
    >>> from subclust_core import WAMS
    >>> from subclust_core.simulations.wams import toy_2
    >>> X, truth = toy_2()
    >>> model = WAMS(n_neighbors=50).fit(X)
    >>> model.modes_.shape
    (2, 10)
    """

    def __init__(
        self,
        n_neighbors: int | None = None,
        *,
        alpha: float = 0.2,
        sample_size: int | float | None = None,
        weighted: bool = True,
        paper_form: bool = False,
        max_iter: int = 200,
        weighting: str = "spread",
        signature_size: float | None = None,
        sketch_size: int | None = None,
        random_state: Seed = None,
    ) -> None:
        self.n_neighbors = n_neighbors
        self.alpha = alpha
        self.sample_size = sample_size
        self.weighted = weighted
        self.paper_form = paper_form
        self.max_iter = max_iter
        self.weighting = weighting
        self.signature_size = signature_size
        self.sketch_size = sketch_size
        self.random_state = random_state

    def _fit(self, X: Matrix) -> None:
        values = self._validate(X, ensure_min_samples=2)
        with self._sketched(values) as fitted:
            self._search(fitted)
        self._place_others()
        with_signatures(self, values)

    def _search(self, values: Floats) -> None:
        alpha = check_number("alpha", self.alpha, zero=True, infinite=True)
        max_iter = check_integer("max_iter", self.max_iter, 1)
        adapted = self.weighted and not self.paper_form
        random = utils.check_random_state(self.random_state)
        self.sample_ = sample = draw_sample(values, self.sample_size, random, balanced=adapted)
        self.n_neighbors_ = neighbour_count(
            self.n_neighbors, round(len(sample) ** 0.5), len(sample)
        )
        separates = is_adapted(vars(self)) and self.weighted
        self._scale = Scale.of(values[sample], common=not self.weighted)
        if separates:  # Features that barely vary must not count as much as the others.
            units = self._scale.units
            self._scale = self._scale._replace(units=np.sqrt(floored(units**2)))
        rows = self._scale.apply(values)

        # Weighting and climbing each take some 15 passes over the sample's pairs.
        sample_share = 30 * len(sample) / (29 * len(sample) + len(values))
        with stage(0, sample_share / 2, "Finding neighbourhoods"):
            if separates:
                subspaces = separating_subspaces(rows[sample], self.n_neighbors_, alpha)
            elif self.weighted:
                subspaces = weighted_subspaces(rows[sample], self.n_neighbors_, alpha, max_iter)
            else:
                subspaces = full_space(rows[sample], self.n_neighbors_)
        with stage(sample_share / 2, sample_share, "Climbing to the peaks"):
            if adapted:
                summits, self.departures_ = adapted_search(subspaces, self.n_neighbors_, max_iter)
            else:
                summits, self.departures_ = published_search(subspaces, max_iter), ()
        self._subspaces = subspaces
        if separates:
            self.departures_ += (DISPERSION_NOTE,)

        nearest = np.full(len(values), -1)
        nearest[sample] = np.arange(len(sample))
        if len(sample) < len(values):
            with stage(sample_share, 1, "Placing the other objects"):
                nearest[nearest < 0] = subspaces.nearest(rows[nearest < 0])
            if adapted:
                self.departures_ += ("The sample was spread evenly along the data's main axis.",)
        if note := recorder():
            note("end", labels=summits.labels, modes=summits.modes, scale=self._scale)
        self._store_results(summits, nearest)

    def predict(self, X: Matrix) -> Integers:
        """Give each row of `X` the cluster of the nearest fitted object.

        The distance to a fitted object is measured under that object's own weights.

        Parameters
        ----------
        X : array-like of shape (n_objects, n_features)
            Objects with the same features, in the same units, as those given to `fit`.

        Returns
        -------
        ndarray of shape (n_objects,)
            The cluster of each row.
        """
        values = self._validate_new(X)
        rows = self._scale.apply(values)
        return self._sample_labels[self._subspaces.nearest(rows)]

    def _store_results(self, summits: Summits, nearest: Integers) -> None:
        """Set the results, where `nearest` is each object's stand-in within the sample."""
        weights = self._scale.widen(self._subspaces.weights.T)
        weights /= weights.sum(axis=1, keepdims=True)
        unit = 1 if self.weighted else self._scale.units[0]
        self._sample_labels = summits.labels
        self.labels_ = summits.labels[nearest]
        self.weights_ = cluster_means(weights, summits.labels)
        self.modes_ = self._scale.undo(summits.modes)
        self.object_weights_ = weights[nearest]
        self.bandwidths_ = self._subspaces.bandwidths[nearest] * unit
        self.n_iter_ = summits.n_iter
        # A few paths that circle are part of the method, and no number of steps would end them.
        if summits.is_mostly_unconverged:
            warn_convergence(
                f"Most objects had not reached a peak after {self.max_iter} steps. "
                "Raise alpha, the number of neighbours or max_iter."
            )


def sample_count(size: object, n_objects: int) -> int:
    """How many objects a `sample_size` asks for: all, a count, or a share."""
    if size is None:
        return n_objects
    if isinstance(size, Integral):
        if int(size) >= 2:
            return min(int(size), n_objects)
    elif isinstance(size, Real) and 0 < float(size) <= 1:
        return max(2, round(float(size) * n_objects))
    raise RefusalError(
        "sample_size must be a whole number of at least 2, or a share above 0 and up to 1.0, "
        f"not {size!r}."
    )


def draw_sample(
    values: Floats, size: object, random: np.random.RandomState, *, balanced: bool
) -> Integers:
    """Choose the rows on which the mean shift runs, for a `sample_size`.

    The paper's experiments keep the balance between the known classes. A `balanced` sample needs no
    classes: it is spread evenly along the first principal component.
    """
    if (count := sample_count(size, len(values))) == len(values):
        return np.arange(count)
    if not balanced:
        return random_rows(len(values), count, random)
    positions = principal_components(Points(Scale.of(values).apply(values)), 1).scores[:, 0]
    edges = np.arange(count + 1) * len(values) // count
    return np.sort(positions.argsort(kind="stable")[random.randint(edges[:-1], edges[1:])])
