"""The toy examples of Ren et al. (2014), section 4.1."""

import numpy as np

from ..arrays import Floats, Integers

_CLASS_SIZE = 150


def toy_1(*, seed: int = 0) -> tuple[Floats, Integers]:
    """Three clusters in three dimensions, each tight on two features and uniform on the third.

    Parameters
    ----------
    seed : int, default=0
        Seed of the random numbers. The same seed gives the same output.

    Returns
    -------
    values : ndarray of shape (450, 3)
        The data, with a row for each object.
    labels : ndarray of shape (450,)
        The true cluster of each object, numbered from 0.

    Examples
    --------
    >>> from subclust_core.simulations.wams import toy_1
    >>> values, labels = toy_1()
    >>> values.shape, sorted(set(labels.tolist()))
    ((450, 3), [0, 1, 2])
    """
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
    """Two clusters in a plane, one upright and one flat, with 8 features of uniform noise.

    Parameters
    ----------
    seed : int, default=0
        Seed of the random numbers. The same seed gives the same output.

    Returns
    -------
    values : ndarray of shape (300, 10)
        The data, with a row for each object.
    labels : ndarray of shape (300,)
        The true cluster of each object, numbered from 0.

    Examples
    --------
    >>> from subclust_core.simulations.wams import toy_2
    >>> values, labels = toy_2()
    >>> values.shape, sorted(set(labels.tolist()))
    ((300, 10), [0, 1])
    """
    return _plane_with_noise(8, seed)


def toy_3(*, seed: int = 0) -> tuple[Floats, Integers]:
    """Two clusters in a plane, one upright and one flat, with 48 features of uniform noise.

    Parameters
    ----------
    seed : int, default=0
        Seed of the random numbers. The same seed gives the same output.

    Returns
    -------
    values : ndarray of shape (300, 50)
        The data, with a row for each object.
    labels : ndarray of shape (300,)
        The true cluster of each object, numbered from 0.

    Examples
    --------
    >>> from subclust_core.simulations.wams import toy_3
    >>> values, labels = toy_3()
    >>> values.shape, sorted(set(labels.tolist()))
    ((300, 50), [0, 1])
    """
    return _plane_with_noise(48, seed)


def _plane_with_noise(n_noise: int, seed: int) -> tuple[Floats, Integers]:
    random = np.random.default_rng(seed)
    labels = np.repeat(np.arange(2), _CLASS_SIZE)
    means = np.array([[5, 10], [25, 10]])
    deviations = np.sqrt([[0.5, 10], [10, 0.5]])
    plane = random.normal(means[labels], deviations[labels])
    return np.hstack([plane, random.uniform(size=(len(labels), n_noise))]), labels
