"""Tell separate groups from a gradient, outliers and one cloud.

Separate groups must have a gap between them (see `gaps`), and must beat null data that has the same
covariance and no clusters.

The null data is the real data under a random rotation of its objects (a rotation test). That keeps
every gene's variance and every correlation, and is exactly as likely as the data itself under one
Gaussian of any covariance. Shuffling genes instead would destroy their correlations, and call any
correlated data clustered.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ..analysis.running import analyse
from ..arrays import Floats, Integers, evenly_spaced, random_rows
from ..dataset import Dataset
from ..errors import RefusalError, check_integer
from ..geometry.components import leading_components
from ..geometry.points import Points
from ..importing import deferred
from ..methods.centroid.restarts import evidence
from ..preparation.adjustment import free_dimensions, random_frame, residuals
from ..preparation.imputation import impute
from ..preparation.sparse_view import dense
from ..preparation.summaries import column_variances
from ..result import Result
from ..runtime.jobs import run_each
from ..settings import Settings
from ..wording import stated_p
from .gaps import Gaps, gaps_between

stats = deferred("scipy.stats")
calinski_harabasz_score = deferred("sklearn.metrics", "calinski_harabasz_score")

_SIGNIFICANCE_LEVEL = 0.05
_LEAST_GAP_P = 0.01  # About the least that several joins can give together.
_LEAST_OBJECTS, _MOST_OBJECTS = 6, 2000
_MOST_CELLS = 10_000_000
# Data lies along a line if its first component has so many times the second's variance.
_DOMINANT, _OVERWHELMING, _LEAST_FEATURES = 4, 10, 3
_FLAT, _HEAVY_TAILS = -0.7, 2  # As excess kurtosis.
_MEANINGS = {
    "separate groups": "Separate groups: a gap lies between at least two of the clusters. A "
    "batch effect would also give a gap, so check what divides them.",
    "gradient": "A gradient: the clusters differ, but no gap lies between them. They may be slices "
    "of one continuum, such as tumour purity, or groups that overlap.",
    "outliers": "Outliers: the clusters only set extreme or noisy members apart from the rest.",
    "one cloud": "One cloud: there is no evidence of groups. Treat the clusters as a convenient "
    "division, and not as a finding.",
}


@dataclass(frozen=True, eq=False)
class StructureCheck:
    """The result of `check_structure`.

    Attributes
    ----------
    p_value : float
        The probability of a test statistic this large if the data were a single Gaussian.
    observed : float
        The test statistic of the real data: the larger of the Calinski-Harabasz index and the
        log-likelihood gain of per-cluster Gaussians, each as a z-score over all the runs.
    null : ndarray of shape (n_null,)
        The test statistic of each null data set.
    gap_p_value : float
        The probability of so deep a gap between clusters if they were slices of an even gradient.
    shape : {"separate groups", "gradient", "outliers", "one cloud"}
        What the data looks like. Separate groups need both p-values to be under 0.05.
    clustered : bool
        Whether `shape` is "separate groups".
    evidence : str
        Both p-values, in words.
    verdict : str
        What `shape` means for the clusters, followed by `evidence`.
    """

    p_value: float
    observed: float
    null: Floats
    gap_p_value: float
    shape: str

    @classmethod
    def of(cls, result: Result, p_value: float, observed: float, null: Floats) -> Self:
        """Build the check from a rotation test's outcome, adding the test for a gap."""
        values, labels = _objects(result)
        gaps, is_unlike_gaussian = gaps_between(values, labels), p_value < _SIGNIFICANCE_LEVEL
        is_separate = is_unlike_gaussian and gaps.p_value < _SIGNIFICANCE_LEVEL
        shape = (
            "separate groups"
            if is_separate
            else _shape_without_gaps(values, gaps, is_unlike_gaussian)
        )
        return cls(p_value, observed, null, gaps.p_value, shape)

    @property
    def clustered(self) -> bool:
        """Whether there are separate groups."""
        return self.shape == "separate groups"

    @property
    def evidence(self) -> str:
        """Both p-values, in a sentence."""
        at_floor = self.p_value <= 1 / (len(self.null) + 1)
        gap = stated_p(
            max(self.gap_p_value, _LEAST_GAP_P), at_floor=self.gap_p_value <= _LEAST_GAP_P
        )
        return (
            f"Test against a single Gaussian cloud: {stated_p(self.p_value, at_floor=at_floor)}. "
            f"Test for a gap between clusters: {gap}."
        )

    @property
    def verdict(self) -> str:
        """The outcome in words."""
        return f"{_MEANINGS[self.shape]} {self.evidence}"


def check_structure(result: Result, *, n_null: int = 49) -> StructureCheck:
    """Tell whether the clusters are separate groups, a gradient, outliers or one cloud.

    It runs the whole analysis, gene selection included, on null data sets that have the same
    covariance but no clusters. Gradients and outliers also score higher than such data, so it tests
    for a gap between the clusters as well. It uses at most 2,000 objects.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`, with at least six objects.
    n_null : int, default=49
        The number of null data sets, at least 20. The smallest possible p-value is 1 / (n_null +
        1).

    Returns
    -------
    StructureCheck
        The `shape` of the data, and the p-values of both tests.

    Examples
    --------
    >>> from subclust_core import Dataset, Settings, analyse, check_structure
    >>> from subclust_core.simulations.planted import marked_clusters
    >>> result = analyse(Dataset(marked_clusters()[0]), Settings("lac", {"n_clusters": 3}))
    >>> check_structure(result, n_null=20).shape
    'separate groups'
    """
    n_null = check_integer("n_null", n_null, 20)
    random = np.random.default_rng(result.settings.seed)
    values, design, settings = _normalised(result, random)
    of_features = settings.preparation.cluster == "features"
    objects = values.T if of_features else values
    # What was removed from the real objects is removed from the null data too.
    mean = objects.mean(axis=0)
    objects = mean + residuals(objects, design) if design.size else objects
    _, singular, directions = np.linalg.svd(objects - mean, full_matrices=False)
    spread = (singular[:, np.newaxis] * directions)[: free_dimensions(design)]

    null_model = _NullModel(objects, mean, spread, design, settings, result.dataset.expression)
    measures = np.array(run_each(_run_draw, null_model, range(n_null + 1), "Run"))
    # Real and null runs are treated alike here, which keeps the test exact.
    deviations = measures.std(axis=0)
    scores = ((measures - measures.mean(axis=0)) / np.where(deviations > 0, deviations, 1)).max(
        axis=1
    )
    p_value = float(np.mean(scores >= scores[0]))
    return StructureCheck.of(result, p_value, float(scores[0]), scores[1:])


def _objects(result: Result) -> tuple[Floats, Integers]:
    """The values in which to look for gaps, and their labels. Small clusters are kept whole."""
    prepared, labels = result.prepared, result.labels
    groups = (np.flatnonzero(labels == label) for label in np.unique(labels))
    share = min(1, _MOST_OBJECTS / len(labels))
    rows = np.concatenate(
        [x[evenly_spaced(len(x), max(round(share * len(x)), 30))] for x in groups]
    )
    values = prepared.complete[rows]
    if prepared.of_samples and result.settings.preparation.standardise_samples:
        # Dividing by each sample's spread would bunch a gradient up at its two ends.
        expressed = prepared.expressed
        genes = expressed.positions(prepared.features.indices)
        values = np.nan_to_num(expressed.values(genes, rows) - expressed.overall.means[genes])
        values -= values.mean(axis=1, keepdims=True)
    is_numeric = ~prepared.categorical
    return values[:, is_numeric] if is_numeric.any() else values, labels[rows]


def _shape_without_gaps(values: Floats, gaps: Gaps, is_unlike_gaussian: bool) -> str:
    # A Gaussian cloud is often long too, so one that passes for Gaussian must be far longer.
    least = _DOMINANT if is_unlike_gaussian or gaps.tails < _FLAT else _OVERWHELMING
    if gaps.tails < _HEAVY_TAILS and _lies_along_a_line(values, least):
        return "gradient"
    if not is_unlike_gaussian:
        return "one cloud"
    varied = values[:, np.ptp(values, axis=0) > 0]
    has_extremes = gaps.tails > _FLAT and np.median(stats.kurtosis(varied)) > 1
    return "outliers" if gaps.tails >= _HEAVY_TAILS or has_extremes else "gradient"


def _lies_along_a_line(values: Floats, least_ratio: float) -> bool:
    if min(values.shape) < _LEAST_FEATURES:
        return False
    centred = values - values.mean(axis=0)
    first, second = (leading_components(centred @ centred.T, 2) ** 2).sum(axis=0)
    return bool(first > least_ratio * second)


class _NullModel(NamedTuple):
    """The real objects, and the mean and principal axes that every rotation of them shares."""

    objects: Floats
    mean: Floats
    spread: Floats
    design: Floats  # objects x the factors that were set aside, which a rotation leaves alone
    settings: Settings
    expression: bool | None


def _run_draw(null_model: _NullModel, draw: int) -> tuple[float, float]:
    """The statistics of the real data for `draw` 0, and of a random rotation otherwise."""
    data, settings = null_model.objects, null_model.settings
    if draw:
        random = np.random.default_rng([settings.seed, draw])
        scores = random.standard_normal((len(data), len(null_model.spread)))
        data = null_model.mean + random_frame(scores, null_model.design) @ null_model.spread
    data = data.T if settings.preparation.cluster == "features" else data
    return _test_statistics(analyse(Dataset(data, expression=null_model.expression), settings))


def _normalised(result: Result, random: np.random.Generator) -> tuple[Floats, Floats, Settings]:
    """The complete samples x genes before selection, the factors to remove, and the other steps."""
    prepared, settings = result.prepared, result.settings.unedited.without("cut_height")
    preparation = replace(
        settings.preparation,
        normalisation="none",
        quantile=False,
        min_expression=None,
        duplicates="keep",
        categorical=(),
        subset=None,
        features=None,
        look_past=(),
        adjust_for=(),
        min_counts=None,
        min_genes=None,
        max_genes=None,
        max_mitochondrial=None,
    )
    if settings.preparation.features is not None or preparation.cluster == "features":
        # The null data holds only the chosen genes, which do not give a sample's overall spread.
        preparation = replace(preparation, standardise_samples=False)
    if not isinstance(settings.parameters.get("init", ""), str):
        settings = settings.without("init")  # Given labels belong to the real objects.
    if not isinstance(settings.parameters.get("target"), str):
        settings = settings.without("target")
    if len(result.labels) < _LEAST_OBJECTS:
        raise RefusalError(f"The check needs at least {_LEAST_OBJECTS} {prepared.objects.noun}.")
    rows = random_rows(len(result.labels), _MOST_OBJECTS, random)
    if preparation.cluster == "features":
        # Genes that are clustered were chosen as objects, so the check starts from those.
        return (
            prepared.complete[rows].T,
            np.empty((len(rows), 0)),
            replace(settings, preparation=replace(preparation, n_features=None, scaling="none")),
        )
    values = prepared.cleaned.values[prepared.objects.indices[rows]]
    variances = column_variances(values)
    if (chosen := result.settings.preparation.features) is not None:
        variances[~np.isin(prepared.cleaned.columns, chosen)] = 0
    variances[
        np.isin(prepared.cleaned.columns, prepared.features.indices[prepared.categorical])
    ] = 0
    variances[np.isin(prepared.cleaned.columns, list(result.dataset.levels))] = 0
    if not variances.any():
        raise RefusalError(
            "The check for structure needs numeric features, and these are categories."
        )
    count = min(
        np.count_nonzero(variances), max(_MOST_CELLS // len(rows), len(prepared.features.names))
    )
    values = values[:, np.sort(np.argsort(-variances, kind="stable")[:count])]
    return (
        impute(dense(values), preparation.imputation),
        prepared.design[rows],
        replace(settings, preparation=preparation),
    )


def _test_statistics(result: Result) -> tuple[float, float]:
    """The Calinski-Harabasz index, and the log-likelihood gain (`evidence`) per extra group."""
    labels = np.unique(result.labels, return_inverse=True)[1]
    if not 0 < labels.max() < len(labels) - 1:
        return 0.0, 0.0
    values = result.prepared.complete
    return calinski_harabasz_score(values, labels), evidence(Points(values), labels) / labels.max()
