"""Whether the objects split more cleanly than one Gaussian cloud with the same covariance does.

The null data is the real data under a random rotation of its objects (a rotation test). That keeps
every gene's variance and every correlation, and is exactly as likely as the data itself under one
Gaussian of any covariance. Shuffling genes instead would destroy their correlations, and call any
correlated data clustered.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, random_rows
from ..geometry.components import principal_components
from ..geometry.designs import free_dimensions, random_frame, residuals
from ..geometry.k_means import best_k_means
from ..geometry.points import Points
from ..geometry.sketch import LEAST_WIDE
from ..preparation import Prepared
from ..runtime.progress import stage
from ..runtime.threads import single_threaded_blas
from ..settings import Settings
from .gaps import tested_values

N_DRAWS = 49
LEVEL = 0.02
"""The data is unlike a Gaussian at this p-value. It is low since a gap counts as groups too."""
_MOST_OBJECTS, _MOST_FEATURES = 400, 1000
# The numbers of clusters that are tried, each on one principal component more than that.
_COUNTS = (2, 3, 4, 6, 9)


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
    rows = random_rows(len(prepared.complete), _MOST_OBJECTS, settings.seed)
    values = tested_values(prepared, settings.preparation, rows)[:, ~prepared.categorical]
    design = prepared.design[rows]
    values = values[:, np.argsort(-values.var(axis=0), kind="stable")[:_MOST_FEATURES]]
    return Sample(np.where(np.ptp(values, axis=0) > 0, residuals(values, design), 0), design)


@single_threaded_blas()
def rotation_test(sample: Sample, seed: int, n_draws: int = N_DRAWS) -> Rotations:
    """Test `sample` against rotations. Wide data must also pass with its outliers drawn in."""
    with stage(0, 0.5):
        plain = _cleanest_split(sample, seed, n_draws)
    if plain.p_value > max(LEVEL, 1 / (n_draws + 1)) or sample.values.shape[1] < LEAST_WIDE:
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
