"""The simulated data of Friedman and Meulman (2004), section 12.1."""

import numpy as np

from ..arrays import Floats, Integers


def hidden_group(
    n_relevant: int = 150,
    *,
    n_objects: int = 100,
    n_features: int = 10_000,
    group_size: int = 15,
    standardised: bool = True,
    seed: int = 0,
) -> tuple[Floats, Integers]:
    """Standard normal noise (label -1) whose last objects are tight on the first features.

    Parameters
    ----------
    n_relevant : int, default=150
        The number of features on which the group is tight, with mean 1.5 and standard deviation
        0.2.
    n_objects : int, default=100
        The number of objects (rows).
    n_features : int, default=10000
        The number of features (columns).
    group_size : int, default=15
        The number of objects in the group.
    standardised : bool, default=True
        Whether each feature is then given mean 0 and standard deviation 1.
    seed : int, default=0
        Seed of the random numbers. The same seed gives the same output.

    Returns
    -------
    values : ndarray of shape (n_objects, n_features)
        The data, with a row for each object.
    labels : ndarray of shape (n_objects,)
        0 for the members of the group, and -1 for the others.

    Examples
    --------
    >>> from subclust_core.simulations.cosa import hidden_group
    >>> values, labels = hidden_group(10, n_features=200)
    >>> values.shape, sorted(set(labels.tolist()))
    ((100, 200), [-1, 0])
    """
    random = np.random.default_rng(seed)
    values = random.standard_normal((n_objects, n_features))
    values[-group_size:, :n_relevant] = random.normal(1.5, 0.2, (group_size, n_relevant))
    labels = np.full(n_objects, -1)
    labels[-group_size:] = 0
    if standardised:
        values = (values - values.mean(axis=0)) / values.std(axis=0)
    return values, labels
