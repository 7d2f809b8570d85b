"""The limits, titles and names on a map of the samples, for every back end that draws one."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, evenly_spaced
from ..result import Result
from ..wording import short_names, shorten
from .cluster_map import Map
from .new_samples import Placed

_MOST_NAMED, _MOST_IN_FULL, _MOST_AVOIDED = 30, 5, 200
# The size of a letter on a typical map, as shares of the points' range.
_WIDTH, _HEIGHT = 0.018, 0.075
_LINES = (1, -1, 2, -2)


class PointNames(NamedTuple):
    """Texts, and where to centre them."""

    positions: Floats
    texts: list[str]

    @property
    def columns(self) -> dict[str, Any]:
        """The `x`, `y` and `text` of each."""
        return {"x": self.positions[:, 0], "y": self.positions[:, 1], "text": self.texts}


class MapMarks(NamedTuple):
    """All that a map shows besides its points."""

    names: PointNames
    x_limits: tuple[float, float]
    y_limits: tuple[float, float]
    titles: list[str]
    cluster_names: PointNames = PointNames(np.empty((0, 2)), [])


def map_marks(result: Result, plane: Map, placed: Placed | None = None) -> MapMarks:
    """Lay out the map `plane` of `result`, with room for any new samples `placed` on it."""
    labels = result.prepared.objects.labels
    names = [labels[at] for at in plane.objects[: _MOST_NAMED + 1]]
    titles = [shorten(title, 24 if plane.axes else 40) for title in plane.titles]
    clusters = _cluster_names(result, plane)
    more = [clusters.positions, *([placed.positions] if placed else [])]
    return marks_around(plane.positions, names, titles, *more)._replace(cluster_names=clusters)


def _cluster_names(result: Result, plane: Map) -> PointNames:
    """Place each cluster's name near its middle member, where it covers no name and few points."""
    known = np.isfinite(plane.positions).all(axis=1)
    points, labels = plane.positions[known], result.labels[plane.objects][known]
    clusters = np.unique(labels[labels >= 0])
    if not 0 < len(clusters) <= _MOST_NAMED:
        return PointNames(np.empty((0, 2)), [])
    span = np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1)
    points, is_crowded = points / span, len(clusters) > _MOST_IN_FULL
    some = points[evenly_spaced(len(points), _MOST_AVOIDED)]
    texts = [shorten(result.cluster_name(int(at)), 20) for at in clusters]
    texts = [text.removeprefix("cluster ") if is_crowded else text for text in texts]
    places, halves = np.empty((0, 2)), np.array([_WIDTH * (len(x) / 1.8 + 1) for x in texts])
    for at, cluster in enumerate(clusters):
        rows = np.flatnonzero(labels == cluster)
        members = points[rows[evenly_spaced(len(rows), _MOST_AVOIDED)]]
        middle = members[np.abs(members - np.median(members, axis=0)).sum(axis=1).argmin()]
        tried = middle + np.outer((0, *_LINES), (0, _HEIGHT))
        n_names, n_points = (
            (np.abs(tried[:, np.newaxis] - others) < reach).all(axis=2).sum(axis=1)
            for others, reach in (
                (places, np.column_stack([halves[:at] + halves[at], np.full(at, _HEIGHT)])),
                (some, (halves[at], 0.6 * _HEIGHT)),
            )
        )
        # Among many points a name hides little, and should stay on its own cluster.
        costs = _MOST_AVOIDED * n_names + n_points * (len(points) < _MOST_AVOIDED)
        places = np.vstack([places, tried[costs.argmin()]])
    return PointNames(places * span, texts)


def marks_around(positions: Floats, names: list[str], titles: list[str], *more: Floats) -> MapMarks:
    """Label the points if they are few, and find axis limits that include the points `more`."""
    named = point_names(positions, names)
    x, y = np.vstack([positions, named.positions, *more]).T
    return MapMarks(named, limits_of(x, 0.14 if named.texts else 0.06), limits_of(y), titles)


def limits_of(values: Floats, share: float = 0.06) -> tuple[float, float]:
    """The range of the finite `values`, widened by `share` of it at either end."""
    known = values[np.isfinite(values)]
    low, high = (known.min(), known.max()) if len(known) else (0, 0)
    margin = share * (high - low) or 1
    return float(low - margin), float(high + margin)


def point_names(positions: Floats, names: list[str]) -> PointNames:
    """Place each name above or below its point, wherever it covers least. A large map gets none."""
    known = np.isfinite(positions).all(axis=1)
    if len(positions) > _MOST_NAMED or not known.any():
        return PointNames(np.empty((0, 2)), [])
    texts = short_names([names[at] for at in np.flatnonzero(known)])
    points = positions[known]
    span = np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), 1)
    taken, halves = list(points / span), [_WIDTH] * len(points)
    for point, text in zip(points / span, texts, strict=True):
        tried = point + np.outer(_LINES, (0, _HEIGHT))
        across, up = np.abs(tried[:, np.newaxis] - np.array(taken)).transpose(2, 0, 1)
        covered = (across < np.add(halves, len(text) * _WIDTH / 2)) * (0.9 * _HEIGHT - up).clip(0)
        taken.append(tried[covered.sum(axis=1).argmin()])
        halves.append(len(text) * _WIDTH / 2)
    return PointNames(np.array(taken[len(points) :]) * span, texts)
