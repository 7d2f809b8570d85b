"""Everything that the four main plots show, computed in one go."""

from typing import NamedTuple

import numpy as np

from ..arrays import Integers
from ..biology.classes import Classes, adjusted_rand
from ..dataset import class_columns
from ..discovery import Discovery
from ..result import Result
from ..runtime.cache import Cache
from .cluster_map import Map, map_of
from .colouring import PointStyles, point_styles
from .dendrogram import Dendrogram, dendrogram
from .gene_values import Signal, signal_of
from .groups import Group, groups_of
from .importance import Curves, importance_curves
from .view_state import ViewState
from .weights import TopFeatures, has_signatures, top_features


class Overview(NamedTuple):
    """The plot data for a result and a `ViewState`."""

    result: Result
    view: ViewState
    map: Map
    styles: PointStyles
    signal: Signal | None
    top: TopFeatures
    groups: list[Group]
    group: Group | None  # the one selected, or else the first
    curves: Curves | None
    dendrogram: Dendrogram
    classes: Classes | None
    agreement: float | None
    n_unlike_k_means: int | None = None  # set for the status line
    discovery: Discovery | None = None  # set for the exports that include the hidden groups

    @property
    def selected(self) -> Integers:
        """The rows of the result that the user has selected."""
        chosen = self.group and self.group.key == self.view.group
        return self.group.members if self.group and chosen else np.array([], dtype=int)


def overview(result: Result, view: ViewState, cache: Cache) -> Overview:
    """Compute the four plots. View settings that do not fit the result fall back to defaults."""
    classes = _classes(result, view.classes)
    groups = groups_of(result, classes, view)
    group = max(groups, key=lambda each: each.key == view.group, default=None)
    curves = None
    if group and len(group.members) > 1:
        curves = importance_curves(
            result.prepared,
            group.members,
            result.settings.seed,
            cache,
            only_raised=has_signatures(result),
        )
    signal = signal_of(result, view.genes)
    return Overview(
        result,
        view,
        map_of(result, view, cache),
        point_styles(result, view.color, classes, signal),
        signal,
        top_features(result, view.ranking),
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
