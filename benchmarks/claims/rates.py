"""Counts of trials as text, and the limit on false alarms."""

from collections.abc import Mapping, Sequence

import numpy as np

LEVEL, MOST_ALARMS = 0.05, 0.1


def of(outcomes: Sequence[bool]) -> str:
    """As "3 of 60"."""
    return f"{np.sum(outcomes)} of {len(outcomes)}"


def too_many(alarms: Mapping[str, Sequence[bool]]) -> tuple[str, ...]:
    """A line for each kind of trial with more false alarms than are allowed."""
    return tuple(
        f"{name}: {of(each)} false alarms."
        for name, each in alarms.items()
        if np.mean(each) > MOST_ALARMS
    )
