"""The toy examples of Ren et al. (2014), section 4.1."""

import numpy as np

from ..arrays import Floats, Integers

_CLASS_SIZE = 150


def toy_1(*, seed: int = 0) -> tuple[Floats, Integers]:
    """Three clusters in three dimensions, each tight on two features and uniform on the third."""
    random = np.random.default_rng(seed)
    labels = np.repeat(np.arange(3), _CLASS_SIZE)
    means = np.array([[0, 0], [18, 25], [13, 10]])
    tight = random.normal(means[labels], np.sqrt([0.5, 5]))
    noise = [(2, 0, 80), (0, -15, 65), (1, -10, 70)]
    classes = [
        np.insert(tight[labels == label], axis, random.uniform(low, high, _CLASS_SIZE), axis=1)
        for label, (axis, low, high) in enumerate(noise)
    ]
    return np.vstack(classes), labels


def toy_2(*, seed: int = 0) -> tuple[Floats, Integers]:
    """Two clusters in a plane, one upright and one flat, with 8 features of uniform noise."""
    return _plane_with_noise(8, seed)


def toy_3(*, seed: int = 0) -> tuple[Floats, Integers]:
    """Two clusters in a plane, one upright and one flat, with 48 features of uniform noise."""
    return _plane_with_noise(48, seed)


def _plane_with_noise(n_noise: int, seed: int) -> tuple[Floats, Integers]:
    random = np.random.default_rng(seed)
    labels = np.repeat(np.arange(2), _CLASS_SIZE)
    means = np.array([[5, 10], [25, 10]])
    deviations = np.sqrt([[0.5, 10], [10, 0.5]])
    plane = random.normal(means[labels], deviations[labels])
    return np.hstack([plane, random.uniform(size=(len(labels), n_noise))]), labels
