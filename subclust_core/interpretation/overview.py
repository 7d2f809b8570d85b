"""Everything that the four main plots show, computed in one go."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Integers
from ..cache import Cache
from ..dataset import class_columns
from ..projection import Projection, multidimensional_scaling
from ..result import Result
from .agreement import Classes, adjusted_rand
from .curves import Curves, importance_curves
from .dendrogram import Dendrogram, dendrogram, own_distances
from .groups import Group, groups_of
from .top_features import TopFeatures, top_features

_HEATMAP_ROWS = 20
_MOST_POINTS = 100_000


@dataclass(frozen=True, kw_only=True)
class Focus:
    """What the user is looking at. None of it changes the result."""

    group: tuple[str, int | str] = ("cluster", 0)
    """The key of the group whose features are shown."""
    selection: tuple[int, ...] = ()
    classes: str | None = None
    """The annotation that gives the known classes; None takes the likeliest, and "" none."""
    ranking: str = "weight"
    projection: str = "pca"


class Overview(NamedTuple):
    """A result as seen under a focus."""

    result: Result
    focus: Focus
    mapped: Integers  # the objects on the map
    projection: Projection
    top: TopFeatures
    groups: list[Group]
    group: Group | None  # whose curves these are
    curves: Curves | None
    dendrogram: Dendrogram
    classes: Classes | None
    agreement: float | None


def overview(result: Result, focus: Focus, cache: Cache) -> Overview:
    """Compute the four plots. Parts of the focus that do not fit the result fall back."""
    classes = _classes(result, focus.classes)
    groups = groups_of(result, classes, focus.selection)
    group = max(groups, key=lambda each: each.key == focus.group, default=None)
    curves = None
    if group and len(group.members) > 1:
        curves = importance_curves(result.prepared, group.members, result.settings.seed, cache)
    return Overview(
        result,
        focus,
        *_map(result, focus.projection),
        top_features(result, focus.ranking, _HEATMAP_ROWS),
        groups,
        group,
        curves,
        dendrogram(result),
        classes,
        classes and adjusted_rand(result.labels, classes),
    )


def _classes(result: Result, title: str | None) -> Classes | None:
    annotations = result.prepared.objects.annotations
    titles = class_columns(annotations)
    if title == "" or not titles:
        return None
    return Classes.of(annotations[title if title in titles else titles[0]])


def _map(result: Result, kind: str) -> tuple[Integers, Projection]:
    if kind == "mds":
        objects, distances = own_distances(result)
        return objects, multidimensional_scaling(distances)
    prepared, n_objects = result.prepared, len(result.labels)
    objects = np.linspace(0, n_objects - 1, min(n_objects, _MOST_POINTS)).astype(int)
    if prepared.values.shape[1] == 2:
        first, second = prepared.features.labels
        return objects, Projection(prepared.complete[objects], (first, second))
    return objects, prepared.components._replace(positions=prepared.components.positions[objects])
