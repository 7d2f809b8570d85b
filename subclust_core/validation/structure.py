"""`check_structure`: the verdict on a result's clusters, with the evidence for it."""

from dataclasses import dataclass
from typing import Self

from ..analysis.verdict import (
    LEAST_TESTED,
    MEANINGS,
    N_DRAWS,
    SEPARATE,
    can_be_tested,
    gap_between,
    rotation_test,
    sample_of,
    shape_of,
)
from ..arrays import Floats
from ..errors import RefusalError, check_integer
from ..geometry.valleys import LEAST_STATED_P
from ..result import Result
from ..runtime.cache import Cache
from ..runtime.progress import stage
from ..wording import stated_p


@dataclass(frozen=True, eq=False)
class StructureCheck:
    """The result of `check_structure`.

    Attributes
    ----------
    p_value : float
        The probability of a test statistic this large if the data were a single Gaussian.
    observed : float
        The test statistic of the real data: how tightly k-means clusters its leading principal
        components, as a z-score over all the runs.
    null : ndarray of shape (n_null,)
        The test statistic of each null data set.
    gap_p_value : float
        The p-value of a gap between any of these clusters, against their being slices of one peak.
    shape : {"separate groups", "gradient", "outliers", "one cloud"}
        What the data looks like. Separate groups need a `gap_p_value` of at most 0.05.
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
        """Build the check from a rotation test's outcome, adding the gap and the verdict."""
        clusters = result.prepared, result.settings, result.labels, Cache()
        return cls(p_value, observed, null, gap_between(*clusters), shape_of(*clusters))

    @property
    def clustered(self) -> bool:
        """Whether there are separate groups."""
        return self.shape == SEPARATE

    @property
    def evidence(self) -> str:
        """Both p-values, in a sentence."""
        at_floor = self.p_value <= 1 / (len(self.null) + 1)
        gap = stated_p(
            max(self.gap_p_value, LEAST_STATED_P), at_floor=self.gap_p_value <= LEAST_STATED_P
        )
        return (
            f"Test against a single Gaussian cloud: {stated_p(self.p_value, at_floor=at_floor)}. "
            f"Test for a gap between clusters: {gap}."
        )

    @property
    def verdict(self) -> str:
        """The outcome in words."""
        return f"{MEANINGS[self.shape]} {self.evidence}"


def check_structure(result: Result, *, n_null: int = N_DRAWS) -> StructureCheck:
    """Tell whether the clusters are separate groups, a gradient, outliers or one cloud.

    Clusters are separate groups if a gap lies between them. Otherwise the data is described, with
    the help of null data sets that have the same covariance but no clusters. The verdict is the one
    that `Result.warnings` gives, and by which `recommend` decides whether to divide the data.

    Parameters
    ----------
    result : Result
        The outcome of `analyse`, with at least six objects.
    n_null : int, default=49
        The number of null data sets, at least 20. The smallest possible p-value is 1 / (n_null +
        1). The verdict does not depend on it.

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
    prepared, settings = result.prepared, result.settings
    if not can_be_tested(prepared):
        raise RefusalError(
            f"The check for structure needs at least {LEAST_TESTED} {prepared.objects.noun}, and "
            "numeric features, not only categories."
        )
    with stage(0, 0.5):
        rotations = rotation_test(sample_of(prepared, settings), settings.seed, n_null)
    with stage(0.5, 1, "Looking for a gap"):
        return StructureCheck.of(result, *rotations)
