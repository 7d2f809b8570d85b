"""The units in which WAMS measures (eq. 3.6)."""

from typing import NamedTuple, Self

import numpy as np

from ...arrays import Floats, Integers

# New objects are held within this many units, so that float32 can square their distances.
_FARTHEST = 1e15


class Scale(NamedTuple):
    """Each feature's median, the features that vary, and the unit of each of those."""

    medians: Floats
    kept: Integers
    units: Floats

    @classmethod
    def of(cls, values: Floats, *, common: bool = False) -> Self:
        """Fit each feature's unit: its mean pairwise distance, averaged over all if `common`."""
        n_objects = len(values)
        ordered = np.sort(values, axis=0)
        # The gap above the i smallest values lies between i (n - i) of the pairs.
        below = np.arange(1.0, n_objects)
        shares = below * (n_objects - below) / (n_objects * (n_objects - 1) / 2)
        units = np.einsum("i,ij->j", shares, np.diff(ordered, axis=0))
        if not units.any():  # Identical objects: any unit gives the one cluster.
            units += 1
        kept = np.flatnonzero(units)
        units = np.full(len(kept), units[kept].mean()) if common else units[kept]
        return cls(ordered[n_objects // 2].copy(), kept, units)

    def apply(self, values: Floats) -> Floats:
        """The kept features as float32, centred so that an offset costs no precision."""
        scaled = values[:, self.kept]
        scaled -= self.medians[self.kept]
        scaled /= self.units
        return np.ascontiguousarray(scaled.clip(-_FARTHEST, _FARTHEST, out=scaled), np.float32)

    def undo(self, scaled: Floats) -> Floats:
        """Scaled positions in the input's units, with all its features."""
        return self.medians + self.widen(scaled * self.units)

    def widen(self, rows: Floats) -> Floats:
        """Rows over the kept features, with 0 for the constant ones."""
        wide = np.zeros((len(rows), len(self.medians)))
        wide[:, self.kept] = rows
        return wide
