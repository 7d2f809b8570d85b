"""Detect degenerate clusterings, and suggest what to change."""

import numpy as np

from ..arrays import Floats, Integers
from .spec import Method


def diagnose(
    method: Method, labels: Integers, weights: Floats, memberships: Floats | None
) -> list[str]:
    """A warning for each way in which the result is degenerate."""
    sizes = np.bincount(labels[labels >= 0], minlength=len(weights))
    n_found, n_objects = np.count_nonzero(sizes), len(labels)
    flags = []
    if memberships is not None and len(weights) > 1 and _crispness(memberships) < 0.05:
        flags.append(
            "The memberships are almost equal for all clusters, so the clusters mean little. "
            "Raise the sharpness."
        )
    elif n_found == 0:
        flags.append(
            f"No cluster was found. There may be none. To look further, {method.remedies.to_split}."
        )
    elif n_found == 1 and sizes.sum() > 0.9 * n_objects:
        flags.append(
            "Everything is in one cluster. There may be no groups. To look further, "
            f"{method.remedies.to_split}."
        )
    elif 2 * (sizes == 1).sum() > n_objects:
        flags.append(
            f"Most clusters have only one member. To get groups, {method.remedies.to_merge}."
        )
    elif n_found > 1 and (sizes > 1).sum() == 1:
        flags.append(
            "All clusters but one have a single member. These are probably outliers. Check them "
            f"in the Data tab, or {method.remedies.to_split}."
        )
    if (
        weights.shape[1] > 3
        and (narrow := np.flatnonzero(weights.max(axis=1, initial=0) > 0.9)).size
    ):
        which = f"Cluster {narrow[0]} has" if len(narrow) == 1 else f"{len(narrow)} clusters have"
        flags.append(f"{which} nearly all the weight on one feature. {method.remedies.to_spread}")
    return flags


def _crispness(memberships: Floats) -> float:
    even = 1 / memberships.shape[1]
    return float(((memberships**2).sum(axis=1).mean() - even) / (1 - even))
