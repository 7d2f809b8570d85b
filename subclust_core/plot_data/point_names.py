"""Names for the points of a small map, placed so that they seldom cover each other."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..result import Result
from ..wording import short_names
from .cluster_map import Map

_MOST_NAMED = 30
# The size of a letter on a typical map, as shares of the points' range.
_WIDTH, _HEIGHT = 0.018, 0.075
_LINES = (1, -1, 2, -2)


class PointNames(NamedTuple):
    """Texts, and where to centre them."""

    positions: Floats
    texts: list[str]

    @property
    def padding(self) -> float:
        """The room to leave at a map's left and right, as a share of its width."""
        return 0.14 if self.texts else 0.06


def names_on(result: Result, plane: Map) -> PointNames:
    """`point_names` for a map of the objects of `result`."""
    labels = result.prepared.objects.labels
    return point_names(plane.positions, [labels[at] for at in plane.objects[: _MOST_NAMED + 1]])


def point_names(positions: Floats, names: list[str]) -> PointNames:
    """Place each name above or below its point, wherever it covers least. A large map gets none."""
    known = np.isfinite(positions).all(axis=1)
    if len(positions) > _MOST_NAMED or not known.any():
        return PointNames(np.empty((0, 2)), [])
    texts, points = (
        short_names([names[at] for at in np.flatnonzero(known)]),
        positions[known],
    )
    span = np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1)
    taken, halves = list(points / span), [_WIDTH] * len(points)
    for point, text in zip(points / span, texts, strict=True):
        tried = point + np.outer(_LINES, (0, _HEIGHT))
        across, up = np.abs(tried[:, np.newaxis] - np.array(taken)).transpose(2, 0, 1)
        covered = (across < np.add(halves, len(text) * _WIDTH / 2)) * (0.9 * _HEIGHT - up).clip(0)
        taken.append(tried[covered.sum(axis=1).argmin()])
        halves.append(len(text) * _WIDTH / 2)
    return PointNames(np.array(taken[len(points) :]) * span, texts)
