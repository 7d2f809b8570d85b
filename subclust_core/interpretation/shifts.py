"""Whether a group is up or down on each feature.

A high weight only says that a cluster is tight on a gene, which often means switched off. So
wherever a weight is shown, its shift is too.
"""

import numpy as np

from ..arrays import Floats, Integers
from ..preparation import Prepared

LEAST_SHIFT = 0.2
"""A smaller shift is drawn as none."""


def shifts(prepared: Prepared, members: Integers) -> Floats:
    """The group's mean less the others', in standard deviations of all; 0 for categories."""
    mean, deviation, counts = prepared.column_summary
    group = prepared.measured[members] - mean
    inside = (~np.isnan(group)).sum(axis=0)
    # The deviations of the others from the overall mean sum to minus those of the group.
    divisor = inside * (counts - inside) * deviation
    usable = (divisor > 0) & ~prepared.categorical
    difference = np.nansum(group, axis=0) * counts
    return np.divide(difference, divisor, out=np.zeros_like(difference), where=usable)


def standardised(prepared: Prepared, objects: Integers, features: Integers) -> Floats:
    """Some cells, in standard deviations from their feature's mean."""
    mean, deviation, _ = (summary[features] for summary in prepared.column_summary)
    return (prepared.measured[np.ix_(objects, features)] - mean) / np.where(
        deviation > 0, deviation, 1
    )
