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
    """Standard normal noise (label -1) whose last objects are tight on the first features."""
    random = np.random.default_rng(seed)
    values = random.standard_normal((n_objects, n_features))
    values[-group_size:, :n_relevant] = random.normal(1.5, 0.2, (group_size, n_relevant))
    labels = np.full(n_objects, -1)
    labels[-group_size:] = 0
    if standardised:
        values = (values - values.mean(axis=0)) / values.std(axis=0)
    return values, labels
