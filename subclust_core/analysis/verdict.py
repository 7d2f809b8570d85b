"""The one verdict on clusters: separate groups, a gradient, outliers or one cloud.

`analyse` warns with it, `recommend` decides by it whether to divide the data, and `check_structure`
gives it with its evidence.

Clusters are separate groups if a gap lies between them. To test that, they are joined two at a
time, the closest first, and each join is tested for a valley between its two sides.

The other three verdicts describe the data, whatever its clusters. They rest on a rotation test:
whether the objects split more cleanly than they do after a random rotation (see `random_frame`).
Shuffling genes instead would destroy their correlations, and call any correlated data clustered.
"""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy

from ..arrays import Floats, Integers, evenly_spaced, random_rows
from ..geometry.components import principal_components
from ..geometry.designs import free_dimensions, random_frame, removed_directions, residuals
from ..geometry.k_means import best_k_means
from ..geometry.points import Points
from ..geometry.sketch import LEAST_WIDE
from ..geometry.valleys import GAP_LEVEL, LEAST_GROUP, corrected, valley_p_on_features
from ..preparation import Prepared
from ..runtime.cache import Cache
from ..runtime.kernels import single_threaded_blas
from ..runtime.progress import checkpoint, stage
from ..settings import Preparation, Settings

_MOST_JOINS = 10
# Clusters are subsampled to about 1,000 objects in all, but each keeps at least 30.
_MOST_FOR_GAPS, _LEAST_KEPT = 1000, 30
# The share of the significance level that goes to clusters that differ only in their spreads.
_SPREADS_SHARE = 0.2
# A factor with at most this many samples per level is treated as a paired design.
_MOST_PER_BLOCK = 4

N_DRAWS = 49
_GAUSSIAN_LEVEL = 0.02
"""The significance level for rejecting one Gaussian. It is low since gaps are tested too."""
_MOST_ROTATED, _MOST_FEATURES = 400, 1000
# The numbers of clusters that are tried, each on one principal component more than that.
_COUNTS = (2, 3, 4, 6, 9)

SEPARATE = "separate groups"
MEANINGS = {
    SEPARATE: "Separate groups: a gap lies between at least two of the clusters. A batch effect "
    "would also give a gap, so check what divides them.",
    "gradient": "A gradient: no gap lies between the clusters. They may be slices of one "
    "continuum, such as tumour purity, or groups that overlap.",
    "outliers": "Outliers: no gap lies between the clusters, and a few extreme or noisy members "
    "stand out from the rest.",
    "one cloud": "One cloud: there is no evidence of groups. Treat the clusters as a convenient "
    "division, and not as a finding.",
}
LEAST_TESTED = 2 * LEAST_GROUP
"""Fewer objects than this get no verdict."""
# Data lies along a line if the variance ratio of its first two components exceeds these limits.
_DOMINANT, _OVERWHELMING, _LEAST_COMPONENTS = 4, 10, 3
_FLAT, _HEAVY_TAILS = -0.7, 2  # As excess kurtosis.


def tested_values(prepared: Prepared, preparation: Preparation, rows: Integers | slice) -> Floats:
    """The complete objects x features that tests for structure use, under `preparation`."""
    if not (prepared.of_samples and preparation.standardise_samples):
        return prepared.complete[rows]
    # Dividing by each sample's spread would bunch a gradient up at its two ends.
    values = np.nan_to_num(prepared.unscaled_rows(rows) - prepared.column_summary[0], copy=False)
    return values - values.mean(axis=1, keepdims=True)


@single_threaded_blas()
def gap_p_value(
    prepared: Prepared, preparation: Preparation, labels: Integers, rows: Integers | None = None
) -> float:
    """The p-value of a gap between any clusters `labels` of `rows`, by default of all objects.

    Noise counts as a cluster.
    """
    groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    if len(groups) < 2:
        return 1.0
    share = min(1, _MOST_FOR_GAPS / len(labels))
    kept = np.concatenate(
        [x[evenly_spaced(len(x), max(round(share * len(x)), _LEAST_KEPT))] for x in groups]
    )
    rows = kept if rows is None else rows[kept]
    values = tested_values(prepared, preparation, rows)
    removed = removed_directions(prepared.design[rows])
    joins = list(_joins(values, labels[kept]))[-_MOST_JOINS:]
    sizes = np.array([list(map(len, sides)) for sides in joins])

    def least_p_value(of_spreads: bool) -> float:
        p_values = []
        for first, second in joins:
            checkpoint()
            both = np.r_[first, second]
            if of_spreads:  # The factors were removed from the values, not from their deviations.
                own, lost = _spread_profiles(values[both]), removed[both, :0]
            else:
                own, lost = values[both], removed[both]
            p_values.append(valley_p_on_features(own, len(first), lost))
        return float(corrected(np.array(p_values), sizes).min())

    p_value = least_p_value(of_spreads=False) / (1 - _SPREADS_SHARE)
    # Removing a pair's mean gives both partners the same deviations, so they are not independent.
    is_paired = len(rows) <= _MOST_PER_BLOCK * removed.shape[1]
    if p_value > GAP_LEVEL and not is_paired:
        p_value = min(p_value, least_p_value(of_spreads=True) / _SPREADS_SHARE)
    return min(p_value, 1.0)


def _joins(values: Floats, labels: Integers) -> Iterator[tuple[Integers, Integers]]:
    """The rows of the two sides of each step, as Ward's method joins the clusters."""
    groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    centres = [values[rows].mean(axis=0) for rows in groups]
    while len(groups) > 1:
        inverses = 1 / np.array([len(rows) for rows in groups])
        costs = scipy.spatial.distance.cdist(centres, centres, "sqeuclidean") / (
            inverses + inverses[:, np.newaxis]
        )
        np.fill_diagonal(costs, np.inf)
        kept, joined = sorted(np.unravel_index(costs.argmin(), costs.shape))
        yield groups[kept], groups[joined]
        groups[kept] = np.r_[groups[kept], groups.pop(joined)]
        centres.pop(joined)
        centres[kept] = values[groups[kept]].mean(axis=0)


def _spread_profiles(values: Floats) -> Floats:
    """Each row's absolute deviations from the feature means, scaled to a mean of 1."""
    deviations = np.abs(values - values.mean(axis=0))
    return deviations / np.maximum(deviations.mean(axis=1, keepdims=True), 1e-300)


class Sample(NamedTuple):
    """Some objects on their most variable features, and the factors that were removed from them."""

    values: Floats
    design: Floats

    def components(self) -> Floats:
        """The objects on the principal components that the test uses."""
        leading = principal_components(Points(self.values), max(_COUNTS) + 1).scores
        return leading[:, : max(1, free_dimensions(self.design))]


class Rotations(NamedTuple):
    """How cleanly the real objects and each rotation of them split, as z-scores among all."""

    p_value: float
    observed: float
    null: Floats


def sample_of(prepared: Prepared, settings: Settings) -> Sample:
    """A random sample for the test, centred and with the factors removed from it anew."""
    rows = random_rows(len(prepared.complete), _MOST_ROTATED, settings.seed)
    values = tested_values(prepared, settings.preparation, rows)[:, ~prepared.categorical]
    design = prepared.design[rows]
    values = values[:, np.argsort(-values.var(axis=0), kind="stable")[:_MOST_FEATURES]]
    return Sample(np.where(np.ptp(values, axis=0) > 0, residuals(values, design), 0), design)


@single_threaded_blas()
def rotation_test(sample: Sample, seed: int, n_draws: int = N_DRAWS) -> Rotations:
    """Test `sample` against rotations. Wide data must also pass with its outliers shrunk."""
    with stage(0, 0.5):
        plain = _cleanest_split(sample, seed, n_draws)
    if (
        plain.p_value > max(_GAUSSIAN_LEVEL, 1 / (n_draws + 1))
        or sample.values.shape[1] < LEAST_WIDE
    ):
        return plain
    with stage(0.5, 1):
        drawn_in = residuals(_outliers_drawn_in(sample.values), sample.design)
        robust = _cleanest_split(sample._replace(values=drawn_in), seed, n_draws)
    return max(plain, robust, key=lambda each: each.p_value)


def _cleanest_split(sample: Sample, seed: int, n_draws: int) -> Rotations:
    """Compare the tightest k-means split of the leading components with that of rotations."""
    components = sample.components()
    random, lengths = np.random.RandomState(seed), np.linalg.norm(components, axis=0)
    counts = [count for count in _COUNTS if count <= max(2, len(components) // 3)]

    def tightness(coordinates: Floats) -> list[float]:
        return [_tightness(coordinates[:, : count + 1], count, random) for count in counts]

    measures = [tightness(components)]
    for draw in range(n_draws):
        with stage(draw / n_draws, (draw + 1) / n_draws, f"Rotation {draw + 1} of {n_draws}"):
            frame = random_frame(sample.design, len(lengths), random)
            measures.append(tightness(frame * lengths))
    # Real and null runs are treated alike here, which keeps the test exact.
    deviations = np.maximum(np.std(measures, axis=0), 1e-9)
    scores = ((measures - np.mean(measures, axis=0)) / deviations).max(axis=1)
    return Rotations(float(np.mean(scores >= scores[0])), float(scores[0]), scores[1:])


def _tightness(coordinates: Floats, n_clusters: int, random: np.random.RandomState) -> float:
    """Minus the log of the share of centred `coordinates`' variance that k-means leaves."""
    members = np.eye(n_clusters)[best_k_means(coordinates, n_clusters, random, 3)].T
    between = np.sum((members @ coordinates) ** 2 / members.sum(axis=1, keepdims=True).clip(min=1))
    return -np.log(max(1 - between / (np.sum(coordinates**2) or 1), 0) + 1e-12)


def _outliers_drawn_in(sample: Floats) -> Floats:
    """Clip each feature's two extremes, and divide each object by the size of its own noise.

    The squared distance between neighbours is about the sum of their noise variances, and in many
    dimensions everyone's neighbours are the least noisy objects.
    """
    ordered = np.sort(sample, axis=0)
    clipped = np.clip(sample, ordered[1], ordered[-2])
    clipped -= clipped.mean(axis=0)
    products = clipped @ clipped.T
    distances = products.diagonal() + products.diagonal()[:, np.newaxis] - 2 * products
    reach = np.sort(distances, axis=1)[:, 1:3].mean(axis=1)
    if reach.min() <= 1e-9 * products.diagonal().mean():  # Duplicates show no noise.
        return clipped
    scaled = clipped / np.sqrt(reach - reach.min() / 2)[:, np.newaxis]
    return scaled - scaled.mean(axis=0)


class Outline(NamedTuple):
    """What the objects look like as a whole, whatever their clusters."""

    rotations: Rotations
    shape: str
    """The verdict on clusters that have no gap between them."""
    may_hold_groups: bool
    """Whether overlapping groups are possible: the data is neither Gaussian nor a pure gradient."""


def can_be_tested(prepared: Prepared) -> bool:
    """Whether there are enough objects for a verdict, and at least one numeric feature."""
    return len(prepared.complete) >= LEAST_TESTED and not prepared.categorical.all()


def gap_between(prepared: Prepared, settings: Settings, labels: Integers, cache: Cache) -> float:
    """The p-value of a gap between the clusters `labels`, computed once for each labelling."""
    compute = partial(gap_p_value, prepared, settings.preparation, labels)
    return cache.get((prepared, gap_p_value, labels.tobytes()), compute)


def outline_of(prepared: Prepared, settings: Settings, cache: Cache) -> Outline:
    """The outline of the objects, computed once for each matrix and seed."""
    return cache.get((prepared, Outline, settings.seed), partial(_outline, prepared, settings))


def shape_of(prepared: Prepared, settings: Settings, labels: Integers, cache: Cache) -> str:
    """The verdict on the clusters `labels`, as a key of `MEANINGS`."""
    if gap_between(prepared, settings, labels, cache) <= GAP_LEVEL:
        return SEPARATE
    return outline_of(prepared, settings, cache).shape


def shown_shape(prepared: Prepared, settings: Settings, labels: Integers, cache: Cache) -> str:
    """The verdict to show beside a result; "" for one cluster, or if the data cannot be tested."""
    if labels.min() == labels.max() or not can_be_tested(prepared):
        return ""
    with stage(1, 1, "Testing the clusters", final=True):
        return shape_of(prepared, settings, labels, cache)


def structure_warnings(
    prepared: Prepared, settings: Settings, labels: Integers, cache: Cache
) -> list[str]:
    """The verdict as a warning, if the clusters are not separate groups."""
    shape = shown_shape(prepared, settings, labels, cache)
    return [] if shape in ("", SEPARATE) else [MEANINGS[shape]]


def _outline(prepared: Prepared, settings: Settings) -> Outline:
    sample = sample_of(prepared, settings)
    rotations, components = rotation_test(sample, settings.seed), sample.components()
    is_unlike_gaussian = rotations.p_value <= _GAUSSIAN_LEVEL
    variances = np.maximum(np.mean(components**2, axis=0), 1e-100)
    tails = np.mean(components**4, axis=0) / variances**2 - 3
    # A Gaussian cloud is often elongated too, so Gaussian-like data needs a higher ratio.
    least_ratio = _DOMINANT if is_unlike_gaussian or tails[0] < _FLAT else _OVERWHELMING
    is_long = len(variances) >= _LEAST_COMPONENTS and variances[0] > least_ratio * variances[1]
    is_line = is_long and tails[0] < _HEAVY_TAILS
    if not is_line and tails[:_LEAST_COMPONENTS].mean() >= _HEAVY_TAILS:
        shape = "outliers"
    else:
        shape = "gradient" if is_line or is_unlike_gaussian else "one cloud"
    # On many features, two groups that made the data this long would have a clear gap.
    is_pure_gradient = is_line and sample.values.shape[1] >= LEAST_WIDE
    return Outline(rotations, shape, is_unlike_gaussian and not is_pure_gradient)
