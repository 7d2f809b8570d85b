"""Quick tests of whether a matrix's features vary together, and its objects fall into clusters.

The test for clusters is the rotation test of `validation.structure`, with k-means on a few
principal components of a sample in place of the whole analysis.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ..arrays import Floats, random_rows
from ..geometry.components import leading_components
from ..geometry.sketch import LEAST_WIDE
from ..geometry.small_k_means import small_k_means
from ..preparation import Prepared
from ..preparation.adjustment import free_dimensions, random_frame, residuals
from ..runtime.progress import checkpoint, stage
from ..runtime.threads import single_threaded_blas
from . import thresholds

_N_COMPONENTS = max(thresholds.TESTED_COUNTS) + 1


class Sample(NamedTuple):
    """Some objects on their most variable features, and the factors that were removed from them."""

    values: Floats
    design: Floats


def sample_of(prepared: Prepared, seed: int, *, unscaled: bool = False) -> Sample:
    """A random sample for the tests, centred and with the factors removed from it anew."""
    rows = random_rows(len(prepared.complete), thresholds.TESTED_OBJECTS, seed)
    values, design = prepared.complete[rows], prepared.design[rows]
    if unscaled:
        values = np.where(
            np.isnan(values := prepared.measured_of(rows)), prepared.column_summary[0], values
        )
    values = values[:, np.argsort(-values.var(axis=0), kind="stable")[: thresholds.TESTED_FEATURES]]
    return Sample(np.where(np.ptp(values, axis=0) > 0, residuals(values, design), 0), design)


def covariation(sample: Sample) -> float:
    """The largest eigenvalue of the features' correlations, over the largest that noise gives."""
    values, n_left = sample.values, free_dimensions(sample.design) + 1
    scores = values / np.where(values.any(axis=0), values.std(axis=0), 1)
    with single_threaded_blas():
        largest = (leading_components(scores @ scores.T, 1) ** 2).sum()
    return float(largest * n_left / len(values) / (n_left**0.5 + values.shape[1] ** 0.5) ** 2)


def spreads(values: Floats) -> Floats:
    """Absolute deviations, in which clusters that differ only in spread differ in their means."""
    return np.abs(values - values.mean(axis=0))


def centres_differ(sample: Sample, seed: int) -> bool:
    """Whether the objects split more cleanly than one Gaussian with the same covariance does."""
    return _is_significant(_centres_p_value, sample, seed)


def spreads_differ(sample: Sample, seed: int) -> bool:
    """Whether the objects' `spreads` split more cleanly than those of one Gaussian do."""
    return _is_significant(_spreads_p_value, sample, seed)


def _is_significant(test: Callable[[Sample, int], float], sample: Sample, seed: int) -> bool:
    """Whether `test` is significant. Wide data must also pass with its outliers shrunk."""
    if free_dimensions(sample.design) < 2:
        return False
    with stage(0, 0.5):
        passed = test(sample, seed) <= thresholds.TEST_LEVEL
    if not passed or sample.values.shape[1] < LEAST_WIDE:
        return passed
    with stage(0.5, 1):
        drawn_in = residuals(_outliers_drawn_in(sample.values), sample.design)
        return test(sample._replace(values=drawn_in), seed) <= thresholds.TEST_LEVEL


def _centres_p_value(sample: Sample, seed: int) -> float:
    components = leading_components(sample.values @ sample.values.T, _N_COMPONENTS)
    leading = sample._replace(values=components[:, : free_dimensions(sample.design)])
    return _rotation_test(leading, lambda rotated: rotated, thresholds.CENTRE_DRAWS, seed)


def _spreads_p_value(sample: Sample, seed: int) -> float:
    axes, sizes, directions = linalg.svd(sample.values, full_matrices=False)
    rank = min(free_dimensions(sample.design), len(sizes))

    def components(rotated: Floats) -> Floats:
        deviations = spreads(rotated @ directions[:rank])
        if rank < len(axes) - 1:  # Fewer features than objects: their own products are smaller.
            deviations -= deviations.mean(axis=0)
            turn = linalg.eigh(deviations.T @ deviations, driver="evd")[1]
            return deviations @ turn[:, ::-1][:, :_N_COMPONENTS]
        return leading_components(deviations @ deviations.T, _N_COMPONENTS)

    rotated = sample._replace(values=(axes * sizes)[:, :rank])
    return _rotation_test(rotated, components, thresholds.SPREAD_DRAWS, seed)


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


def _rotation_test(
    sample: Sample, view: Callable[[Floats], Floats], n_draws: int, seed: int
) -> float:
    """The p-value of the cleanest split of `view(sample.values)`, among random rotations."""
    components = sample.values
    random, lengths = np.random.RandomState(seed), np.linalg.norm(components, axis=0)
    counts = [count for count in thresholds.TESTED_COUNTS if count <= max(2, len(components) // 3)]

    def tightness(coordinates: Floats) -> list[float]:
        leading = (coordinates[:, : count + 1] for count in counts)
        return [
            -np.log(small_k_means(each, count, random, 3)[1] / (np.sum(each**2) or 1) + 1e-12)
            for each, count in zip(leading, counts, strict=True)
        ]

    measures = [tightness(view(components))]
    for draw in range(n_draws):
        checkpoint(draw / n_draws)
        noise = random.standard_normal(components.shape)
        measures.append(tightness(view(random_frame(noise, sample.design) * lengths)))
    # Real and null runs are treated alike here, which keeps the test exact.
    deviations = np.maximum(np.std(measures, axis=0), 1e-9)
    scores = ((measures - np.mean(measures, axis=0)) / deviations).max(axis=1)
    return float(np.mean(scores >= scores[0]))
