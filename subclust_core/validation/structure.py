"""Test for cluster structure, against null data with the same covariance and no clusters.

The null data is the real data under a random rotation of its objects (a rotation test). That keeps
every gene's variance and every correlation, and is exactly as likely as the data itself under one
Gaussian of any covariance. Shuffling genes instead would destroy their correlations, and call any
correlated data clustered.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from sklearn.metrics import calinski_harabasz_score

from ..analysis import analyse
from ..arrays import Floats
from ..dataset import Dataset
from ..errors import check_integer
from ..methods.centroid.points import Points
from ..methods.centroid.restarts import evidence
from ..preparation.adjustment import free_dimensions, random_frame, residuals
from ..preparation.imputation import impute
from ..preparation.sparse_view import dense
from ..preparation.summaries import column_variances
from ..result import Result
from ..runtime.jobs import run_each
from ..settings import Settings

_SIGNIFICANCE_LEVEL = 0.05
_LEAST_OBJECTS, _MOST_OBJECTS = 6, 2000
_MOST_CELLS = 10_000_000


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
    """

    p_value: float
    observed: float
    null: Floats

    @property
    def clustered(self) -> bool:
        """Whether the clusters beat the null data at the 5 % level."""
        return self.p_value < _SIGNIFICANCE_LEVEL

    @property
    def verdict(self) -> str:
        """The outcome in words."""
        if self.clustered:
            return (
                f"Yes (p = {self.p_value:.2f}): these clusters are better separated than those "
                "of one Gaussian cloud. Outliers or a batch effect would count too, so check what "
                "divides them."
            )
        return (
            f"No evidence (p = {self.p_value:.2f}): data without clusters gives clusters as "
            "well separated. Treat these as a convenient division, not a finding."
        )


def check_structure(result: Result, *, n_null: int = 49) -> StructureCheck:
    """Run the whole analysis, gene selection included, on data without clusters, and compare.

    The statistic is large when the clusters' centres are far apart or spreads differ. Outliers and
    heavy tails also make data unlike one Gaussian, so look at the clusters too.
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
    return StructureCheck(float(np.mean(scores >= scores[0])), float(scores[0]), scores[1:])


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
    prepared, settings = result.prepared, result.settings.without("cut_height")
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
    )
    if settings.preparation.features is not None or preparation.cluster == "features":
        # The null data holds only the chosen genes, which do not give a sample's overall spread.
        preparation = replace(preparation, standardise_samples=False)
    if not isinstance(settings.parameters.get("init", ""), str):
        settings = settings.without("init")  # Given labels belong to the real objects.
    if not isinstance(settings.parameters.get("target"), str):
        settings = settings.without("target")
    if len(result.labels) < _LEAST_OBJECTS:
        raise ValueError(f"The check needs at least {_LEAST_OBJECTS} {prepared.objects.noun}.")
    rows = np.sort(random.permutation(len(result.labels))[:_MOST_OBJECTS])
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
