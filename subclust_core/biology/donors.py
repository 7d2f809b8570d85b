"""Counting a donor once, where a test would take each of their samples for a new one."""

import numpy as np
import pandas as pd

from ..arrays import Booleans, Integers
from ..wording import counted


def once_per_donor(
    used: Booleans, donors: pd.Series | None, labels: Integers
) -> tuple[Booleans, str]:
    """Of the rows `used`, each donor's first, and a note if that leaves any out.

    A donor whose samples have different labels belongs to no one group, and is left out.
    """
    if donors is None:
        return used, ""
    rows = np.flatnonzero(used & donors.notna().to_numpy())
    codes = pd.Series(pd.factorize(donors)[0][rows])
    if not (is_repeat := codes.duplicated().to_numpy()).any():
        return used, ""
    is_split = pd.Series(labels[rows]).groupby(codes).transform("nunique").to_numpy() > 1
    kept = used.copy()
    kept[rows[is_repeat | is_split]] = False
    note = f"Samples that share a donor (by “{donors.name}”) count once"
    if n_split := codes[is_split].nunique():
        note += f", and {counted(n_split, 'donors')} with samples in several groups not at all"
    return kept, f"{note}."


def is_constant_within_donors(
    donors: pd.Series, values: pd.Series | Integers, share: float = 1
) -> bool:
    """Whether at least that `share` of the donors with several samples have one value in all."""
    grouped = pd.Series(np.asarray(values)).groupby(donors.to_numpy())
    is_constant = grouped.nunique()[grouped.count() > 1] == 1
    return bool(len(is_constant) and is_constant.mean() >= share)
