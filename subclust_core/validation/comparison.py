"""Compare a result with plain k-means, with other standard baselines and with all the methods."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import sparse

from .. import scikit_learn
from ..agreement import error_rate
from ..analysis.defaults import Defaults
from ..analysis.describing import are_many
from ..analysis.running import analyse
from ..arrays import Floats, Integers, Matrix, evenly_spaced
from ..errors import RefusalError, check_choice, check_cluster_count
from ..geometry.k_means import lloyd, starting_centers
from ..geometry.points import points_of
from ..methods.registry import METHODS
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.jobs import run_each
from ..settings import Settings

_MOST_FITTED = 20_000


def plain_k_means(values: Matrix, n_clusters: int, seed: int) -> Integers:
    """The labels of k-means, started from its best run on the leading principal components."""
    points = points_of(values)
    start = starting_centers(points, n_clusters, "principal", np.random.RandomState(seed))
    if points.n_objects <= _MOST_FITTED:
        return lloyd(points, start)[1]
    centers = lloyd(points.subset(evenly_spaced(points.n_objects, _MOST_FITTED)), start)[0]
    return points.nearest(centers, np.ones_like(centers))[0]


def k_means_on(result: Result, n_clusters: int, cache: Cache) -> Integers:
    """`plain_k_means` on the matrix of `result`, computed once."""
    prepared, seed = result.prepared, result.settings.seed
    key = prepared, plain_k_means, n_clusters, seed
    return cache.get(key, lambda: plain_k_means(prepared.complete, n_clusters, seed))


def differing_from_k_means(result: Result, cache: Cache) -> int | None:
    """How many objects k-means puts elsewhere, once its clusters are matched with the result's.

    It gets as many clusters as the result has. None if those are fewer than two.
    """
    if result.n_clusters < 2:
        return None
    baseline = k_means_on(result, result.n_clusters, cache)
    return round(error_rate(result.labels, baseline) * len(baseline))


SettingsFor = Callable[[str, Cache], Settings]
BASELINES: dict[str, Callable[[Floats, int, int], Integers]] = {
    "k-means": plain_k_means,
    "Ward": lambda values, k, seed: scikit_learn.cluster.AgglomerativeClustering(k).fit_predict(
        values
    ),
    "Gaussian mixture": lambda values, k, seed: scikit_learn.mixture.GaussianMixture(
        k, covariance_type="diag", n_init=3, random_state=seed
    ).fit_predict(values),
}
_MEASURES = {"ARI": "adjusted_rand_score", "NMI": "normalized_mutual_info_score"}
# Comparing all pairs takes minutes and gigabytes beyond this many objects.
_MOST_OBJECTS = 5000
_MOST_ANNOTATIONS = 6


@dataclass(frozen=True, eq=False)
class Comparison:
    """The result of `compare`.

    Attributes
    ----------
    labels : DataFrame
        A row for each object, and a column for each method, each baseline and their consensus.
    annotations : DataFrame
        Up to six of the objects' annotations that divide them into classes.
    skipped : tuple of str
        Why any method was left out.
    """

    labels: pd.DataFrame
    annotations: pd.DataFrame
    skipped: tuple[str, ...]

    def agreement(self, measure: str = "ARI") -> pd.DataFrame:
        """Measure the agreement between every two columns of `labels` and `annotations`.

        Parameters
        ----------
        measure : {"ARI", "NMI"}, default="ARI"
            The adjusted Rand index, or the normalised mutual information.

        Returns
        -------
        DataFrame
            A symmetric table. Each entry uses the objects that have a value in both columns. Noise
            counts as one more cluster.
        """
        score = getattr(
            scikit_learn.metrics, _MEASURES[check_choice("measure", measure, _MEASURES)]
        )
        codes = {name: pd.factorize(column)[0] for name, column in self._columns().items()}
        table = pd.DataFrame(np.eye(len(codes)), list(codes), list(codes))
        for (first, a), (second, b) in combinations(codes.items(), 2):
            known = (a >= 0) & (b >= 0)
            table.loc[first, second] = table.loc[second, first] = (
                score(a[known], b[known]) if known.any() else np.nan
            )
        return table

    def confusion(self, rows: str, columns: str) -> pd.DataFrame:
        """Cross-tabulate two columns of `labels` or `annotations`.

        Parameters
        ----------
        rows : str
            The column whose groups become the rows, such as "LAC".
        columns : str
            The column whose groups become the columns, such as "k-means" or an annotation.

        Returns
        -------
        DataFrame
            The number of objects that each pair of groups shares.
        """
        both = self._columns()
        down, across = (
            both[check_choice("a column", name, list(both))].to_numpy() for name in (rows, columns)
        )
        return pd.crosstab(down, across, rownames=[rows], colnames=[columns])

    def _columns(self) -> dict[str, pd.Series]:
        known = {
            f"{title} (known)" if title in self.labels else str(title): x
            for title, x in self.annotations.items()
        }
        return {**{str(name): column for name, column in self.labels.items()}, **known}


def compare(result: Result, *, n_clusters: int | None = None) -> Comparison:
    """Run the other methods with their defaults, and k-means, Ward and a Gaussian mixture.

    Each method runs as `recommend` would run it, on the same samples and normalisation. Graph is
    included only for many samples or cells, or if `result` is its own. Methods that compare all
    pairs of objects are skipped above 5,000.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`.
    n_clusters : int, optional
        The number of clusters for the baselines, and for the methods that need one. If it is given,
        the method of `result` is run again with its defaults too. By default the baselines make as
        many as `result` has, but at least 2, and the methods get its `n_clusters` if it has one.

    Returns
    -------
    Comparison
        The labels from every method, and their consensus.

    Examples
    --------
    >>> from subclust_core import Dataset, Settings, analyse, compare
    >>> from subclust_core.simulations.planted import marked_clusters
    >>> dataset = Dataset(marked_clusters(30, 75)[0])
    >>> comparison = compare(analyse(dataset, Settings("lac", {"n_clusters": 3})))
    >>> round(float(comparison.agreement("ARI").loc["LAC", "k-means"]), 2)
    1.0
    """
    told = n_clusters or result.settings.parameters.get("n_clusters")
    return compare_with(result, partial(_default_settings, result, told), n_clusters)


def _default_settings(result: Result, count: int | None, key: str, cache: Cache) -> Settings:
    defaults = Defaults.behind(result.dataset, result.settings, cache)
    is_told = count and "n_clusters" in METHODS[key].defaults
    parameters = {"n_clusters": count} if is_told else {}
    return Settings(key, parameters, defaults.preparation, seed=defaults.seed)


def compare_with(
    result: Result, settings_for: SettingsFor, n_clusters: int | None = None
) -> Comparison:
    """`compare`, with each other method under the settings that `settings_for` gives its key."""
    k = check_cluster_count(n_clusters or max(2, result.n_clusters), len(result.labels))
    has_graph = result.method.tuning.is_for_many or are_many(result.prepared)
    names = [x.name for x in METHODS.values() if has_graph or not x.tuning.is_for_many] + [
        *BASELINES
    ]
    shared = result, settings_for, k, n_clusters is None, Cache()
    outcomes = run_each(_labels_of, shared, names, "Method")
    skipped = [each for each in outcomes if isinstance(each, str)]
    found = {name: x for name, x in zip(names, outcomes, strict=True) if not isinstance(x, str)}
    found["Consensus"] = consensus(list(found.values()), k, result.settings.seed)
    columns = result.prepared.objects.columns
    titles = columns.class_titles()[:_MOST_ANNOTATIONS]
    known = pd.DataFrame({x: columns[x].values.array for x in titles}, result.object_names)
    return Comparison(pd.DataFrame(found, index=result.object_names), known, tuple(skipped))


def _labels_of(shared: tuple[Result, SettingsFor, int, bool, Cache], name: str) -> Integers | str:
    """The labels of the method or baseline `name`, or why there are none."""
    result, settings_for, k, reuse_result, cache = shared
    if reuse_result and name == result.method.name:
        return result.labels
    method = METHODS.get(name.lower())
    is_quadratic = method.compares_all_pairs if method else name == "Ward"
    if is_quadratic and len(result.labels) > _MOST_OBJECTS:
        return f"{name} was left out: it is too slow on over {_MOST_OBJECTS:,} objects."
    try:
        if method is None:
            return BASELINES[name](result.prepared.complete, k, result.settings.seed)
        return analyse(result.dataset, settings_for(method.key, cache), cache=cache).labels
    except RefusalError as error:
        return f"{name} was left out. {error}"


def consensus(labellings: list[Integers], n_clusters: int, seed: int) -> Integers:
    """Consensus clustering: k-means on the concatenated one-hot encodings of `labellings`."""
    blocks = [
        sparse.csr_array(labels[:, np.newaxis] == np.arange(labels.max() + 1))
        for labels in labellings
    ]
    return plain_k_means(sparse.hstack(blocks, format="csr", dtype=np.float64), n_clusters, seed)
