"""Simulated expression data of one population, in which no test should find separate groups."""

from collections.abc import Callable, Iterator

import numpy as np

from subclust_core import Dataset
from subclust_core.arrays import Floats

Random = np.random.Generator


def _noise(random: Random, n: int, d: int) -> Floats:
    """Gaussian, with a few weak modules of correlated genes."""
    loadings = random.normal(0, 0.5, (4, d)) * (random.random((4, d)) < 0.1)
    return random.normal(size=(n, 4)) @ loadings + random.normal(0, 0.5, (n, d))


def _pattern(random: Random, d: int) -> Floats:
    return random.normal(0, random.uniform(1.5, 4), d) * (
        random.random(d) < random.uniform(0.1, 0.8)
    )


def _purity(random: Random, n: int, d: int) -> Floats:
    shape = random.choice([1, 2, 4])
    purity = random.uniform(0, 0.3) + 0.7 * random.beta(shape, min(shape, 2), (n, 1))
    return np.log2(purity * 2 ** _pattern(random, d) + 1 - purity) + 0.4 * _noise(random, n, d)


def _linear(random: Random, n: int, d: int) -> Floats:
    return random.uniform(-1, 1, (n, 1)) * _pattern(random, d) + _noise(random, n, d)


def _heavy_tails(random: Random, n: int, d: int) -> Floats:
    freedom, of_samples = random.choice([3, 5]), random.random() < 0.5
    scales = random.chisquare(freedom, (n, 1 if of_samples else d)) / freedom
    return _noise(random, n, d) / np.sqrt(scales)


def _uneven_noise(random: Random, n: int, d: int) -> Floats:
    if random.random() < 0.5:
        return _noise(random, n, d) * random.lognormal(0, 0.5, (n, 1))
    return _noise(random, n, d) * np.where(random.random((n, 1)) < 0.2, 3, 1)


POPULATIONS: dict[str, Callable[[Random, int, int], Floats]] = {
    "one Gaussian": _noise,
    "a gradient of purity": _purity,
    "a linear gradient": _linear,
    "heavy tails": _heavy_tails,
    "uneven noise": _uneven_noise,
}


def populations(n_each: int, seed: int = 0) -> Iterator[tuple[str, Dataset]]:
    """`n_each` data sets of each kind, of 30 to 200 samples on 300 to 2,000 genes."""
    for number in range(n_each):
        for at, (kind, draw) in enumerate(POPULATIONS.items()):
            random = np.random.default_rng([seed, number, at])
            n, d = random.choice([30, 60, 100, 200]), random.choice([300, 1000, 2000])
            levels = random.normal(8, random.choice([0, 1.5]), d)
            yield kind, Dataset(levels + draw(random, n, d), expression=True)
