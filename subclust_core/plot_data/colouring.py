"""Colour, shape and opacity of the map's points, for the dashboard and exported figures."""

from typing import NamedTuple

import numpy as np

from ..agreement import Classes
from ..arrays import Floats, Integers
from ..metadata.columns import Columns
from ..result import Result
from .gene_values import Signal
from .palette import (
    CLASS_COLORS,
    MISSING_COLOR,
    SHAPES,
    VALUE_COLORS,
    Shape,
    cluster_color,
    cluster_colors,
)


class Colouring(NamedTuple):
    """A colour for each object, with a legend for classes or limits for a scale."""

    title: str
    colors: np.ndarray
    legend: list[tuple[str, str]]  # name, colour
    limits: tuple[float, float] | None = None  # the ends of `VALUE_COLORS`

    @property
    def meanings(self) -> list[str]:
        """What each object's colour stands for; "" on a scale."""
        meaning = {color: name for name, color in self.legend}
        return [meaning.get(color, "") for color in self.colors]


class PointStyles(NamedTuple):
    """The colour, opacity and shape of every object of a result."""

    kind: str
    colouring: Colouring
    opacity: Floats
    shapes: Integers  # into `SHAPES`
    shape_legend: list[tuple[str, Shape]]


def color_choices(result: Result, signal: Signal | None) -> dict[str, str]:
    """The title of each thing by which the map can be coloured."""
    titles = map(str, result.prepared.objects.annotations)
    found = {"genes": signal.title} if signal else {}
    return {"cluster": "Cluster", **found, **{f"annotation:{title}": title for title in titles}}


def point_styles(
    result: Result, kind: str, classes: Classes | None, signal: Signal | None
) -> PointStyles:
    """Colour by `kind` (default: cluster), shape by known class, and opacity by confidence."""
    kind = kind if kind in color_choices(result, signal) else "cluster"
    opacity = np.full(len(result.labels), 0.9)
    if signal and kind == "genes":
        colouring = _by_value(signal.title, signal.values)
    elif kind == "cluster":
        colouring, opacity = by_cluster(result), _confidence(result)
    else:
        colouring = by_annotation(result.prepared.objects.columns, kind.partition(":")[2])
    if not classes:
        return PointStyles(kind, colouring, opacity, np.zeros(len(opacity), dtype=int), [])
    other = len(SHAPES) - 1
    shapes = np.where(classes.codes < 0, other, np.minimum(classes.codes, other))
    legend = list(zip(classes.names, SHAPES[:other], strict=False))
    if (shapes == other).any():
        legend.append(("other or unknown", SHAPES[other]))
    return PointStyles(kind, colouring, opacity, shapes, legend)


def by_cluster(result: Result) -> Colouring:
    """Colour by cluster, with grey for unclustered objects."""
    legend = [
        (result.cluster_name(label), cluster_color(label))
        for label in sorted(np.unique(result.labels).tolist(), key=lambda label: label < 0)
    ]
    return Colouring("Cluster", cluster_colors(result.labels), legend)


def by_annotation(columns: Columns, title: str) -> Colouring:
    """Colour by an annotation: a scale if it is numeric, else a colour for each common class."""
    if columns[title].is_numeric:
        return _by_value(title, columns[title].values.to_numpy())
    classes = Classes.of(columns[title].values)
    counts = np.bincount(classes.codes[classes.codes >= 0], minlength=len(classes.names))
    common = np.sort(np.argsort(-counts, kind="stable")[: len(CLASS_COLORS)])
    palette = np.full(len(counts) + 1, MISSING_COLOR)
    # Each annotation starts elsewhere in the palette, so that strips side by side differ.
    palette[common] = np.roll(CLASS_COLORS, -2 * list(columns).index(title))[: len(common)]
    colors = palette[classes.codes]
    legend = [(classes.names[code], str(palette[code])) for code in common]
    if MISSING_COLOR in colors:
        legend.append(("other or unknown", MISSING_COLOR))
    return Colouring(title, colors, legend)


def _by_value(title: str, values: Floats) -> Colouring:
    known = np.isfinite(values)
    if not known.any():
        return Colouring(title, np.full(len(values), MISSING_COLOR), [("unknown", MISSING_COLOR)])
    low, high = values[known].min(), values[known].max()
    shares = np.where(known, values - low, 0) / (high - low or 1)
    colors = np.array(VALUE_COLORS)[(shares * (len(VALUE_COLORS) - 1)).round().astype(int)]
    return Colouring(title, np.where(known, colors, MISSING_COLOR), [], (float(low), float(high)))


def _confidence(result: Result) -> Floats:
    if result.memberships is None:
        return np.where(result.labels < 0, 0.35, 0.85)
    even = 1 / max(result.n_clusters, 2)
    return 0.95 * ((result.memberships.max(axis=1) - even) / (1 - even)) ** 2
