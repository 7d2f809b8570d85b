"""What the estimators share: checks of their input, and fitting a sketch in place of all of it."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from ..arrays import (
    Booleans,
    Floats,
    Integers,
    Matrix,
    centred_with_missing_as_zero,
    read_only,
)
from ..errors import RefusalError, check_integer
from ..geometry.points import Points
from ..geometry.sketch import LEAST_WIDE, sketch_components, sketch_rows
from ..runtime.cache import reused, reusing_part
from ..scikit_learn import base, neighbors, utils

_N_VOTERS, _MOST_POOLED = 7, 15


class Clusterer(base.ClusterMixin, base.BaseEstimator):
    """The base of the estimators. Each gives `_fit`, and says what input it takes."""

    _takes_sparse = False
    _takes_missing = False

    def fit(self, X: Matrix, y: object = None) -> Self:
        """Cluster the rows of `X`, and learn each cluster's feature weights.

        Parameters
        ----------
        X : array-like of shape (n_objects, n_features)
            The data, with a row for each object. LAC, WBPA and FPC also take a sparse matrix. COSA
            also takes missing values, and a DataFrame with columns of text or categories.
        y : None, default=None
            Ignored. It is accepted because scikit-learn's pipelines pass it.

        Returns
        -------
        self
            The fitted estimator.
        """
        self._fit(X)
        return self

    def _fit(self, X: Matrix) -> None:
        raise NotImplementedError

    def _validate(self, X: Matrix, **options: Any) -> Matrix:
        """Validate `X` as scikit-learn does, and record or compare its feature names.

        Dense data always comes back as read-only float64 in C order: numba would compile each
        kernel again for every other combination.
        """
        options["accept_sparse"] = "csr" if self._takes_sparse else False
        options["ensure_all_finite"] = "allow-nan" if self._takes_missing else True
        X = utils.validation.validate_data(self, X, dtype=np.float64, order="C", **options)
        return X if sparse.issparse(X) else read_only(X)

    def _validate_new(self, X: Matrix) -> Matrix:
        """Validate objects that are to be placed in the fitted clusters."""
        utils.validation.check_is_fitted(self)
        return self._validate(X, reset=False)

    def __sklearn_tags__(self) -> utils.Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse, tags.input_tags.allow_nan = self._takes_sparse, self._takes_missing
        return tags


def neighbour_count(given: int | None, usual: int, n_objects: int) -> int:
    """The `n_neighbors` that was given, if there are that many other objects, or else `usual`."""
    if given is not None and check_integer("n_neighbors", given, 1) >= n_objects:
        raise RefusalError(
            f"Cannot find {given} neighbours for each of {n_objects} objects. "
            f"Ask for at most {n_objects - 1}."
        )
    return usual if given is None else given


class Sketch(NamedTuple):
    """A subsample's `rows`, and each object's nearest neighbours in it (objects x voters)."""

    rows: Integers
    voters: Integers
    pools: Integers
    """For each of `rows`, itself and its nearest among all the objects."""

    def pooled(self, values: Floats, categorical: Booleans | bool) -> Floats:
        """Average each sketched object with its neighbours, as one cell is too noisy to compare."""
        own = values[self.rows]
        totals, counts = np.zeros(own.shape), np.zeros(own.shape)
        for members in self.pools.T:
            totals += np.nan_to_num(block := values[members])
            counts += ~np.isnan(block)
        return np.where(categorical | (counts == 0), own, totals / np.maximum(counts, 1))

    def spread(self, labels: Integers) -> Integers:
        """Label every object by a vote of its neighbours in the sketch. The nearest breaks ties."""
        votes = labels[self.voters]
        support = (votes[:, :, np.newaxis] == votes[:, np.newaxis]).sum(axis=2)
        placed = votes[np.arange(len(votes)), support.argmax(axis=1)]
        placed[self.rows] = labels
        return placed


class FitsOnSketch(Clusterer):
    """The base of the estimators that have a `sketch_size`.

    Every fitted attribute but `labels_` describes only the sketch.
    """

    sketch_size: int | None
    sketch_: Integers
    labels_: Integers
    departures_: tuple[str, ...]

    @contextmanager
    def _sketched(
        self, values: Floats, categorical: Booleans | bool = False, *, rescale: bool = False
    ) -> Iterator[Floats]:
        """Yield the values to fit: all of them, or the pooled sketch.

        `rescale` is for features in units of their own, perhaps with missing values.
        """
        self._sketch: Sketch | None = None
        if hasattr(self, "sketch_"):  # From an earlier fit.
            del self.sketch_
        if self.sketch_size is None or check_integer("sketch_size", self.sketch_size, 2) >= len(
            values
        ):
            yield values
            return
        size = self.sketch_size
        self._sketch = reused((Sketch, size, rescale), lambda: _sketch_of(values, size, rescale))
        self.sketch_ = self._sketch.rows
        with reusing_part((Sketch, size, rescale)):
            yield read_only(self._sketch.pooled(values, categorical))

    def _place_others(self) -> None:
        """Extend `labels_` from the sketch to every object, and say so."""
        if self._sketch:
            self.labels_ = self._sketch.spread(self.labels_)
            pooled = ", each averaged with its nearest" if self._sketch.pools.shape[1] > 1 else ""
            self.departures_ = (
                *self.departures_,
                f"{type(self).__name__} was fitted to a sketch of {len(self.sketch_):,} that "
                f"keeps rare groups{pooled}. The others joined their nearest in it.",
            )


def _sketch_of(values: Floats, size: int, rescale: bool) -> Sketch:
    """Draw a sketch, and find each object's neighbours in it on the leading components."""
    with reusing_part("z-scores") if rescale else nullcontext():
        points = Points(_z_scores(values) if rescale else values)
        rows, components = sketch_rows(points, size, 0), sketch_components(points)
    nearest = neighbors.NearestNeighbors(n_neighbors=min(_N_VOTERS, size)).fit(components[rows])
    n_pooled = min(_MOST_POOLED, len(values) // size) if points.n_features >= LEAST_WIDE else 1
    pools = rows[:, np.newaxis]
    if n_pooled > 1:
        everyone = neighbors.NearestNeighbors(n_neighbors=n_pooled, algorithm="brute").fit(
            components
        )
        pools = everyone.kneighbors(components[rows], return_distance=False)
    return Sketch(
        rows,
        nearest.kneighbors(components, return_distance=False),
        pools,
    )


def _z_scores(values: Floats) -> Floats:
    """Each feature centred and scaled to length 1, with 0 for missing values."""
    scores = centred_with_missing_as_zero(values)
    lengths = np.sqrt(np.einsum("ij,ij->j", scores, scores))
    return np.divide(scores, np.where(lengths > 0, lengths, 1), out=scores)
