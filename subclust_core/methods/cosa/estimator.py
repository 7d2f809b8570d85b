"""The COSA estimator."""

import math
from collections.abc import Callable
from typing import Any, Self

import numpy as np
import pandas as pd

from ...arrays import Floats, Matrix, Seed, centred_with_missing_as_zero
from ...errors import RefusalError, check_choice, check_cluster_count, check_integer, check_number
from ...geometry import trees
from ...geometry.points import Points
from ...runtime.cache import reusing_part, reusing_within_fit
from ...scikit_learn import utils
from ..centroid import common_starts
from ..centroid.common_starts import best_start
from ..centroid.consensus_start import fixed_seed
from ..estimators import FitsOnSketch, neighbour_count
from ..separation import DISPERSION_NOTE, Separation, is_adapted
from ..weighting import entropy_weights, with_signatures
from .features import Features, categorical_mask, scale_features, targets_by_column
from .importance import Importance
from .search import among_neighbors, apart_from_rest, k_medoids, search, within_clusters

_ADAPTED_NOTES = (
    common_starts.NOTE,
    DISPERSION_NOTE,
    "Each feature is scaled by the root of its variance plus the median variance, and eta is large "
    "from the start.",
)


class COSA(FitsOnSketch):
    """Clustering objects on subsets of attributes: distances that favour shared tight features.

    Every object learns its own feature weights from its neighbours (Friedman and Meulman 2004).
    The clusters are branches of a tree over the resulting distances. Features are scaled
    internally, and may be categorical or have missing values (NaN).

    Parameters
    ----------
    n_clusters : int or None, default=None
        Number of groups to cut from the tree. None finds the tight ones, which may be none.
    lam : float, default=0.2
        Lambda. Smaller values look for groups on fewer features.
    n_neighbors : int or None, default=None
        Neighbours from which an object learns its weights. None is floor(sqrt(n_objects)).
    target : None, str, float, pair, list or dict, default=None
        Look only for groups near a value: "low", "high", "both", a number, or a tuple of two
        numbers. One target applies to every numeric feature. A list has one for each feature, and
        a dict maps column numbers or names to theirs.
    categorical : list or None, default=None
        Column numbers, column names or a mask. A DataFrame's non-numeric columns always count.
    power : float, default=1
        Exponent of the distances on numeric features.
    pair_weights : {"each", "whole"}, default="each"
        A pair takes the larger weight on each feature (eq. 33), or the larger of the two whole
        distances (eq. 30).
    algorithm : {"cosa2", "cosa1"}, default="cosa2"
        "cosa1" learns weights per cluster around k-medoids, and needs `n_clusters`.
    linkage : {"average", "complete", "ward", "single"}, default="average"
        How the tree measures the distance between two branches. The paper's is "average".
    cut_height : float or None, default=None
        Cut the tree here, whatever `n_clusters` says.
    min_cluster_size : int or None, default=None
        Smaller branches are background. None is floor(sqrt(n_objects)). It is lowered where
        `n_clusters` groups of that size do not exist.
    max_iter : int, default=30
        Most updates of the weights. Each also moves the distance towards an ordinary one, so
        reaching the limit is no failure.
    tol : float, default=1e-4
        Stop once less than this share of the weight moves in an update.
    weighting : {"spread", "signature"}, default="spread"
        The form of the method. The paper's, "spread", weighs the features on which an object's
        neighbours are tight. The adapted form weighs those that set them apart from the other
        objects. It starts from the best under `lam` of a common set of starts, some of which are
        seeded on a few features, so a few updates suffice. It needs numeric features, and "cosa2".
    signature_size : float or None, default=None
        If given, `weights_` holds each cluster's signature: weights on about this many features,
        those that set it apart from the other objects. The clusters stay the same.
    sketch_size : int or None, default=None
        Fit this many objects, chosen so as to keep rare groups and each averaged with its nearest.
        The others take the label of their nearest. Time and memory grow with the square of the
        number fitted.
    random_state : int, RandomState or None, default=None
        Seed of the adapted form's starts. Nothing else is random.

    Attributes
    ----------
    labels_ : ndarray of shape (n_objects,)
        The cluster of each object, numbered from 0. -1 is background.
    weights_ : ndarray of shape (n_clusters, n_features)
        The mean of each cluster's object weights.
    sketch_ : ndarray of shape (sketch_size,)
        The rows that were fitted, present only if `sketch_size` left some out. The next three
        attributes then describe those objects alone.
    object_weights_ : ndarray of shape (n_objects, n_features)
        The feature weights that each object learnt. Rows sum to 1.
    distances_ : ndarray of shape (n_objects, n_objects)
        The weighted distance between every two objects.
    linkage_ : ndarray of shape (n_objects - 1, 4)
        The tree, in SciPy's form.
    cut_height_ : float or None
        Where the tree was cut; None for COSA1, whose clusters do not come from it.
    departures_ : tuple of str
        A sentence for each way in which this fit differs from the published method.
    n_iter_ : int
        The number of updates of the weights.
    n_features_in_ : int
        The number of features seen by `fit`.

    References
    ----------
    Friedman and Meulman (2004). Clustering objects on subsets of attributes. Journal of the Royal
    Statistical Society, Series B.

    Examples
    --------
    >>> from subclust_core import COSA
    >>> from subclust_core.simulations.cosa import hidden_group
    >>> X, truth = hidden_group(50, n_features=500)
    >>> model = COSA().fit(X)
    >>> group = model.labels_ == model.labels_[-1]
    >>> group.tolist() == (truth == 0).tolist()
    True
    >>> int(model.importance(group).argmax()) < 50
    True
    >>> model.set_params(n_clusters=3).recut().weights_.shape
    (3, 500)
    """

    CUT_PARAMETERS = ("n_clusters", "linkage", "cut_height", "min_cluster_size")

    _takes_missing = True

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        lam: float = 0.2,
        n_neighbors: int | None = None,
        target: Any = None,
        categorical: Any = None,
        power: float = 1,
        pair_weights: str = "each",
        algorithm: str = "cosa2",
        linkage: str = "average",
        cut_height: float | None = None,
        min_cluster_size: int | None = None,
        max_iter: int = 30,
        tol: float = 1e-4,
        weighting: str = "spread",
        signature_size: float | None = None,
        sketch_size: int | None = None,
        random_state: Seed = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.lam = lam
        self.n_neighbors = n_neighbors
        self.target = target
        self.categorical = categorical
        self.power = power
        self.pair_weights = pair_weights
        self.algorithm = algorithm
        self.linkage = linkage
        self.cut_height = cut_height
        self.min_cluster_size = min_cluster_size
        self.max_iter = max_iter
        self.tol = tol
        self.weighting = weighting
        self.signature_size = signature_size
        self.sketch_size = sketch_size
        self.random_state = random_state

    def _fit(self, X: Matrix) -> None:
        values, targets = self._validated(X)
        lam, adapted = check_number("lam", self.lam), is_adapted(vars(self))
        self._starts: common_starts.Starts | None = None
        power, start = check_number("power", self.power), None
        with self._sketched(values, self._categorical, rescale=True) as fitted:
            features = scale_features(fitted, self._categorical, targets, power, adapted=adapted)
            if not len(features.columns):
                raise RefusalError(
                    "All objects are the same on every feature: there is nothing to cluster."
                )
            self._check_cut(n_objects := len(fitted))
            if adapted:
                disperse, start = self._adapted_steps(fitted, features, lam)
            else:
                disperse = self._dispersion(features)
        solution = search(
            features,
            disperse,
            lam=lam,
            whole=check_choice("pair_weights", self.pair_weights, ("each", "whole")) == "whole",
            max_iter=check_integer("max_iter", self.max_iter, 0),
            tol=check_number("tol", self.tol, zero=True),
            start=start,
        )
        self.distances_, self.n_iter_ = solution.distances, solution.n_iter
        self.object_weights_ = np.zeros((n_objects, self.n_features_in_))
        self.object_weights_[:, features.columns] = solution.weights
        self.object_weights_ /= self.object_weights_.sum(axis=1, keepdims=True)
        self.recut()

    @property
    def cut_parameters(self) -> tuple[str, ...]:
        """The arguments after whose change `recut` can replace a new fit.

        COSA1 has none, because it learns its weights from the clusters. The adapted form's starts
        depend on `n_clusters`.
        """
        if self.algorithm != "cosa1" and is_adapted(vars(self)):
            return self.CUT_PARAMETERS[1:]
        return () if self.algorithm == "cosa1" else self.CUT_PARAMETERS

    def recut(self) -> Self:
        """Build and cut the tree again, keeping the distances.

        Call it after `set_params` on `n_clusters`, `linkage`, `cut_height` or `min_cluster_size`.
        With `algorithm="cosa1"` the distances depend on the clusters, so call `fit` instead.

        Returns
        -------
        self
            The estimator, with its labels, cluster weights and tree updated.
        """
        utils.validation.check_is_fitted(self)
        self._check_cut(len(self.distances_))
        self.linkage_ = trees.build_tree(self.distances_, self.linkage)
        self.cut_height_: float | None = None
        if self.algorithm == "cosa1" and self.n_clusters:
            self.labels_ = k_medoids(self.distances_, self.n_clusters)
        else:
            n_merges, min_size = self._choose_cut()
            self.labels_ = trees.cut(self.linkage_, n_merges, min_size)
            self.cut_height_ = self.cut_height or trees.height_after(self.linkage_, n_merges)
        members = self.labels_ == np.arange(self.labels_.max() + 1)[:, np.newaxis]
        means = [self.object_weights_[cluster].mean(axis=0) for cluster in members]
        self.weights_ = np.reshape(means, (-1, self.n_features_in_))
        self.departures_ = self._departures()
        self._numbered_like = (
            self._starts.first_like(self.labels_) if self._starts and not self._sketch else None
        )
        self._place_others()
        # Codes of categories have no mean to shift.
        if self.signature_size is not None and self._categorical.any():
            raise RefusalError("Signatures need numeric features. Use the paper's weights.")
        return with_signatures(self, self._values)

    def importance(self, members: Any) -> Floats:
        """Measure how tightly a group of the fitted objects clusters on each feature (eqs. 46-47).

        Parameters
        ----------
        members : array-like
            Row numbers of at least two objects, or a Boolean mask. They need not be a cluster.

        Returns
        -------
        ndarray of shape (n_features,)
            The importance of each feature. A value of 4 means that the group has about a quarter of
            the overall spread. The largest possible is 20.
        """
        utils.validation.check_is_fitted(self)
        rows = np.unique(np.arange(len(self.labels_))[list(members)])
        if len(rows) < 2:
            raise RefusalError("Importance needs a group of at least two objects.")
        return Importance(self._values, self._categorical)(rows)

    def _departures(self) -> tuple[str, ...]:
        if self.cut_height_ is None:
            return ()
        departures = list(_ADAPTED_NOTES) if is_adapted(vars(self)) else []
        if self.linkage != "average":
            departures.append(f"The tree uses {self.linkage!r} linkage; the paper's is 'average'.")
        if self.cut_height is None:
            where = "into the given number of groups" if self.n_clusters else "at its clearest gap"
            departures.append(
                f"The tree was cut {where}, with small branches as background; the paper picks "
                "branches by eye."
            )
        return tuple(departures)

    def _choose_cut(self) -> tuple[int, int]:
        n_objects = len(self.distances_)
        min_size = self.min_cluster_size or max(2, math.isqrt(n_objects))
        if self.cut_height is not None:
            return trees.merges_below(self.linkage_, self.cut_height), min_size
        if self.n_clusters is None:
            # Neighbours pull each other closer even in noise, and more so at a small lambda. This
            # is about the widest gap that they open there.
            least_gap = 0.1 * math.sqrt(min(1, 0.2 / self.lam))
            return trees.clearest_merges(self.linkage_, min_size, least_gap), min_size
        if self.min_cluster_size is None:
            min_size = min(min_size, n_objects // (2 * self.n_clusters))
        return trees.merges_for_count(self.linkage_, self.n_clusters, min_size)

    def _check_cut(self, n_objects: int) -> None:
        check_choice("linkage", self.linkage, trees.LINKAGES)
        if self.n_clusters is not None:
            check_cluster_count(self.n_clusters, n_objects)
        if self.cut_height is not None:
            check_number("cut_height", self.cut_height, zero=True)
        if self.min_cluster_size is not None:
            check_integer("min_cluster_size", self.min_cluster_size, 1)

    def _dispersion(self, features: Features) -> Callable[[Floats], Floats]:
        if check_choice("algorithm", self.algorithm, ("cosa2", "cosa1")) == "cosa1":
            if self.n_clusters is None:
                raise RefusalError("COSA1 cannot find the number of clusters itself: choose one.")
            return within_clusters(features, self.n_clusters)
        return among_neighbors(features, self._neighbour_count(len(features.free)))

    def _adapted_steps(
        self, values: Floats, features: Features, lam: float
    ) -> tuple[Callable[[Floats], Floats], Floats]:
        """The adapted dispersion, and the weights of each object's cluster in the best start."""
        if self._categorical.any() or self.algorithm != "cosa2":
            raise RefusalError(
                "The adapted weights need numeric features, and the algorithm COSA2. Use the "
                "paper's weights, weighting='spread'."
            )
        points = Points(centred_with_missing_as_zero(values))
        with reusing_within_fit(), reusing_part(centred_with_missing_as_zero):
            count, seed = self.n_clusters or 2, fixed_seed(self.random_state)
            labels = best_start(points, count, lam, seed)
            self._starts = common_starts.common_starts(points, count, seed)
        dispersion = Separation.of(points, labels).dispersion[:, features.columns]
        centred = points.rows(np.arange(len(values)), features.columns)
        centred = (centred / np.abs(centred).max()).astype(np.float32)
        disperse = apart_from_rest(centred, self._neighbour_count(len(values)))
        return disperse, entropy_weights(dispersion, lam).astype(np.float32)[labels]

    def _neighbour_count(self, n_objects: int) -> int:
        return neighbour_count(self.n_neighbors, math.isqrt(n_objects), n_objects)

    def _validated(self, X: Matrix) -> tuple[Floats, list[Any]]:
        """The values of `X` with its categories as codes, and the target of each feature."""
        levels: dict[int, list[Any]] = {}
        if isinstance(X, pd.DataFrame):
            X, levels = _encode_levels(X)
        values = self._validate(X, ensure_min_samples=2)
        names = list(getattr(self, "feature_names_in_", []))
        categorical = categorical_mask(self.categorical, values.shape[1], names)
        categorical[list(levels)] = True
        # A read-only matrix cannot change behind the estimator, so it needs no copy.
        self._values = values.copy() if values.flags.writeable else values
        self._categorical = categorical
        targets = targets_by_column(self.target, categorical, names)
        for column, known in levels.items():
            targets[column] = _level_codes(targets[column], known)
        return values, targets


def _encode_levels(frame: pd.DataFrame) -> tuple[pd.DataFrame, dict[int, list[Any]]]:
    """Replace text and category columns by codes; return each one's levels by column number."""
    frame, levels = frame.infer_objects(), {}
    for column, dtype in enumerate(frame.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            codes, known = pd.factorize(frame.iloc[:, column])
            frame.isetitem(column, np.where(codes < 0, np.nan, codes))
            levels[column] = list(known)
    return frame, levels


def _level_codes(target: Any, levels: list[Any]) -> Any:
    if target is None:
        return None
    if isinstance(target, tuple | list):
        return [_level_codes(level, levels) for level in target]
    if target not in levels:
        raise RefusalError(f"The target {target!r} is not one of its feature's levels, {levels}.")
    return levels.index(target)
