"""Everything that the four main plots show, computed in one go."""

from typing import NamedTuple

import numpy as np

from ..arrays import Integers
from ..cache import Cache
from ..dataset import class_columns
from ..result import Result
from .agreement import Classes, adjusted_rand
from .curves import Curves, importance_curves
from .dendrogram import Dendrogram, dendrogram
from .focus import Focus
from .groups import Group, groups_of
from .maps import Map, map_of
from .marks import Marks, marks_of
from .top_features import TopFeatures, top_features
from .values import Signal, signal_of

_HEATMAP_ROWS = 20


class Overview(NamedTuple):
    """A result as seen under a focus."""

    result: Result
    focus: Focus
    map: Map
    marks: Marks
    signal: Signal | None
    top: TopFeatures
    groups: list[Group]
    group: Group | None  # the one selected, or else the first
    curves: Curves | None
    dendrogram: Dendrogram
    classes: Classes | None
    agreement: float | None

    @property
    def selected(self) -> Integers:
        """The rows of the result that the user has selected."""
        chosen = self.group and self.group.key == self.focus.group
        return self.group.members if self.group and chosen else np.array([], dtype=int)


def overview(result: Result, focus: Focus, cache: Cache) -> Overview:
    """Compute the four plots. Parts of the focus that do not fit the result fall back."""
    classes = _classes(result, focus.classes)
    groups = groups_of(result, classes, focus)
    group = max(groups, key=lambda each: each.key == focus.group, default=None)
    curves = None
    if group and len(group.members) > 1:
        curves = importance_curves(result.prepared, group.members, result.settings.seed, cache)
    signal = signal_of(result, focus.genes)
    return Overview(
        result,
        focus,
        map_of(result, focus, cache),
        marks_of(result, focus.color, classes, signal),
        signal,
        top_features(result, focus.ranking, _HEATMAP_ROWS),
        groups,
        group,
        curves,
        cache.get((result, dendrogram), lambda: dendrogram(result)),
        classes,
        classes and adjusted_rand(result.labels, classes),
    )


def _classes(result: Result, title: str | None) -> Classes | None:
    annotations = result.prepared.objects.annotations.rename(columns=str)
    titles = class_columns(annotations)
    if title == "" or not titles:
        return None
    return Classes.of(annotations[title if title in titles else titles[0]])
