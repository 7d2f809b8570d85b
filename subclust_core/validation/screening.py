"""Quick looks at a matrix before any method is fitted: do its features vary together, and do its
objects fall into clusters?

The test for clusters is the rotation test of `structure`, with k-means on a few principal components
of a sample in place of the whole analysis.
"""

from collections.abc import Callable

import numpy as np
from scipy import linalg

from ..arrays import Floats
from ..methods.centroid.consensus_start import leading_components
from ..methods.centroid.small_k_means import small_k_means
from ..runtime.progress import checkpoint

LEAST_OBJECTS = 6
_MOST_OBJECTS, _MOST_FEATURES = 400, 1000
_COUNTS = (2, 3, 4, 6, 9)
_EXTRA_COMPONENTS = 1
_CENTRE_DRAWS, _SPREAD_DRAWS = 99, 49


def covariation(values: Floats, seed: int) -> float:
    """The largest eigenvalue of the features' correlations, over the largest that noise gives."""
    sample = _sample(values, seed)
    scores = sample / np.where(sample.any(axis=0), sample.std(axis=0), 1)
    largest = (leading_components(scores @ scores.T, 1) ** 2).sum()
    return float(largest / np.sqrt(scores.shape).sum() ** 2)


def spreads(values: Floats) -> Floats:
    """Absolute deviations, in which clusters that differ only in spread differ in their means."""
    return np.abs(values - values.mean(axis=0))


def centres_p_value(values: Floats, seed: int) -> float:
    """How often one Gaussian with the same covariance splits into clusters as cleanly."""
    sample = _sample(values, seed)
    components = leading_components(sample @ sample.T, max(_COUNTS) + _EXTRA_COMPONENTS)
    return _rotation_test(components, lambda rotated: rotated, _CENTRE_DRAWS, seed)


def spreads_p_value(values: Floats, seed: int) -> float:
    """The same for the `spreads` of the values."""
    axes, sizes, directions = linalg.svd(_sample(values, seed), full_matrices=False)
    rank = min(len(axes) - 1, len(sizes))

    def components(rotated: Floats) -> Floats:
        deviations = spreads(rotated @ directions[:rank])
        return leading_components(deviations @ deviations.T, max(_COUNTS) + _EXTRA_COMPONENTS)

    return _rotation_test((axes * sizes)[:, :rank], components, _SPREAD_DRAWS, seed)


def _sample(values: Floats, seed: int) -> Floats:
    """Some of the objects on their most variable features, centred."""
    sample = values[np.sort(np.random.default_rng(seed).permutation(len(values))[:_MOST_OBJECTS])]
    sample = sample[:, np.argsort(-sample.var(axis=0), kind="stable")[:_MOST_FEATURES]]
    return np.where(np.ptp(sample, axis=0) > 0, sample - sample.mean(axis=0), 0)


def _rotation_test(
    components: Floats, view: Callable[[Floats], Floats], n_draws: int, seed: int
) -> float:
    """The p-value of the cleanest split of `view(components)`, among random rotations."""
    random, lengths = np.random.RandomState(seed), np.linalg.norm(components, axis=0)
    counts = [count for count in _COUNTS if count <= max(2, len(components) // 3)]

    def tightness(coordinates: Floats) -> list[float]:
        leading = (coordinates[:, : count + _EXTRA_COMPONENTS] for count in counts)
        return [
            -np.log(small_k_means(each, count, random, 3)[1] / (np.sum(each**2) or 1) + 1e-12)
            for each, count in zip(leading, counts, strict=True)
        ]

    measures = [tightness(view(components))]
    for draw in range(n_draws):
        checkpoint(draw / n_draws)
        noise = random.standard_normal(components.shape)
        rotation, triangle = np.linalg.qr(noise - noise.mean(axis=0))
        measures.append(tightness(view(rotation * np.sign(triangle.diagonal()) * lengths)))
    # Real and null runs are treated alike here, which keeps the test exact.
    deviations = np.maximum(np.std(measures, axis=0), 1e-9)
    scores = ((measures - np.mean(measures, axis=0)) / deviations).max(axis=1)
    return float(np.mean(scores >= scores[0]))
