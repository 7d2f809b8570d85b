"""Everything that the four main plots show, computed in one go."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..agreement import Classes, agreement_with
from ..analysis.verdict import shown_shape
from ..arrays import Integers
from ..biology.associations import associate, survival_between
from ..biology.gene_sets import GeneSets
from ..biology.survival import Survival
from ..dataset import Dataset
from ..discovery import Discovery
from ..errors import DataError, RefusalError
from ..groups import Group, cluster_of, group_of_rows
from ..result import Result
from ..runtime.cache import Cache
from ..validation.checks import Checks
from .cluster_map import Map, map_of
from .colouring import PointStyles, point_styles
from .dendrogram import Dendrogram, dendrogram
from .enrichment import Enrichments, enrichments_of
from .gene_values import Signal, signal_of
from .importance import Curves, importance_curves
from .new_samples import Placed, placed_on
from .view_state import ViewState, with_names
from .weights import MOST_ROWS, USUAL_ROWS, TopFeatures, has_signatures, top_features

_CAUTIONS = {
    "weighted": "This map stresses the features that the clusters weigh most, so it pulls clusters "
    "apart even in random data. Plain PCA is the more cautious view.",
    "neighbours": "This map keeps neighbours together. The sizes of its islands and the distances "
    "between them mean little.",
}


class Overview(NamedTuple):
    """The plot data for a result and a `ViewState`."""

    result: Result
    view: ViewState
    map: Map
    styles: PointStyles
    signal: Signal | None
    many_top: TopFeatures  # as many as an enlarged heatmap has room for
    groups: list[Group]
    group: Group | None  # the one selected, or else the first with two members
    curves: Curves | None
    dendrogram: Dendrogram
    classes: Classes | None
    agreement: float | None
    associations: pd.DataFrame  # as from `associate`
    selected_associations: pd.DataFrame | None  # of the selected group against the rest
    placed: Placed | None
    shape: str  # the verdict on the clusters, as from `check_structure`; "" if there is none
    n_unlike_k_means: int | None = None  # set for the status line
    # A session sets these, for its exports.
    discovery: Discovery | None = None
    gene_sets: GeneSets | None = None
    checks: Checks = Checks()

    @property
    def top(self) -> TopFeatures:
        """The features of a weight heatmap of the usual size."""
        return self.many_top.best(USUAL_ROWS)

    @property
    def selected(self) -> Integers:
        """The rows of the result that the user has selected."""
        chosen = self.group and self.group.key == self.view.group
        return self.group.rows_in(self.result) if self.group and chosen else np.array([], dtype=int)


class SlowParts(NamedTuple):
    """The fields of an `Overview` that are slow to compute in a process that has just started."""

    map: Map
    curves: Curves | None
    dendrogram: Dendrogram
    agreement: float | None
    associations: pd.DataFrame
    shape: str


def overview(
    result: Result,
    view: ViewState,
    cache: Cache,
    new_samples: Dataset | None = None,
    *,
    waits_for_map: bool = True,
    slow: SlowParts | None = None,
) -> Overview:
    """Compute the four plots. View settings that do not fit the result fall back to defaults.

    Unless it `waits_for_map`, the PCA stands in for a t-SNE or UMAP that is not in `cache`.
    The `slow` parts are computed unless they are given.
    """
    result, classes = with_names(result, view, cache), _classes(result, view.classes)
    groups = groups_of(result, classes, view)
    group = max(groups, key=lambda x: (x.key == view.group, len(x.members) > 1), default=None)
    rows = group.rows_in(result) if group else np.empty(0, int)
    slow = slow or SlowParts(
        map_of(result, view, cache, waits=waits_for_map),
        _curves(result, rows, cache) if len(rows) > 1 else None,
        cache.get((result, dendrogram), lambda: dendrogram(result)),
        classes and agreement_with(result.labels, classes),
        associations_of(result, view, cache),
        shown_shape(result.prepared, result.settings, result.labels, cache),
    )
    # A known class would only match itself.
    is_tested = group is not None and group.key == view.group and group.kind != "class"
    choose_features = partial(top_features, result, view.ranking, MOST_ROWS)
    signal, plane = signal_of(result, view.genes), slow.map
    return Overview(
        result,
        view,
        plane,
        point_styles(result, view.color, classes, signal),
        signal,
        cache.get((result, top_features, view.ranking), choose_features),
        groups,
        group,
        slow.curves,
        slow.dendrogram,
        classes,
        slow.agreement,
        slow.associations,
        associations_of(result, view, cache, rows) if is_tested else None,
        None if new_samples is None else placed_on(plane, result, new_samples, cache),
        slow.shape,
    )


def groups_of(result: Result, classes: Classes | None, view: ViewState) -> list[Group]:
    """The clusters, the known classes, and the user's groups as far as they were analysed."""
    groups = [cluster_of(result, label) for label in range(result.n_clusters)]
    if classes:
        groups += [
            group_of_rows(result, np.flatnonzero(classes.codes == code), name, kind="class")
            for code, name in enumerate(classes.names)
        ]
    own = [
        replace(group, members=result.prepared.objects.indices[rows])
        for group in filter(None, (*view.kept, view.selection))
        if len(rows := group.rows_in(result))
    ]
    n_distinct = len({group.members.tobytes() for group in own})
    return groups + [replace(group, n_alike=max(group.n_alike, n_distinct)) for group in own]


def associations_of(
    result: Result, view: ViewState, cache: Cache, group: Integers | None = None
) -> pd.DataFrame:
    """The table of `associate`, with the view's survival columns if they can be used."""

    def compute() -> pd.DataFrame:
        try:
            return associate(result, survival=view.survival, group=group)
        except RefusalError:  # `survival_in` says why, where the curves would be.
            return associate(result, survival=(), group=group)

    tested = result.labels.tobytes() if group is None else ("group", group.tobytes())
    key = result.prepared, associate, tested, result.settings.seed, view.survival
    return cache.get(key, compute)


def enrichments_in(shown: Overview, cache: Cache) -> Enrichments | str:
    """Each cluster's enriched gene sets; or else why there are none."""
    try:
        return enrichments_of(shown.result, shown.gene_sets, shown.view, cache)
    except DataError as error:
        return str(error)


def survival_in(shown: Overview, group: Group | None = None) -> Survival | str:
    """The survival curves of the clusters, or of `group` and the rest.

    If there are none it returns the reason, which is "" if no columns are chosen.
    """
    objects, labels = shown.result.prepared.objects, shown.result.labels
    if group is not None:
        labels = np.isin(objects.indices, group.members).astype(int)
    try:
        found = survival_between(labels, objects.columns, shown.view.survival)
    except RefusalError as error:
        return str(error)
    return found if isinstance(found, str) else found._replace(group=group)


def selected_survival(shown: Overview) -> Survival | None:
    """The survival curves of the selected group and the rest, if there are any."""
    found = survival_in(shown, shown.group) if len(shown.selected) else ""
    return None if isinstance(found, str) else found


def _curves(result: Result, members: Integers, cache: Cache) -> Curves:
    prepared, seed, only_raised = result.prepared, result.settings.seed, has_signatures(result)
    return cache.get(
        (prepared, importance_curves, members.tobytes(), seed, only_raised),
        lambda: importance_curves(prepared, members, seed, cache, only_raised=only_raised),
    )


def _classes(result: Result, title: str | None) -> Classes | None:
    columns = result.prepared.objects.columns
    titles = columns.class_titles(last=result.settings.preparation.adjust_for)
    if title == "" or not titles:
        return None
    return Classes.of(columns[title if title and title in titles else titles[0]].values)


def describe_map(shown: Overview) -> str:
    """The sentences that a reader needs to read the map's marks."""
    result, by_cluster = shown.result, shown.styles.kind == "cluster"
    noun = result.prepared.objects.noun
    n_drawn = int(np.isfinite(shown.map.positions).all(axis=1).sum())
    sentences = [f"Each point is one of the {noun}; those that lie close together are alike."]
    if by_cluster and result.memberships is not None:
        sentences.append("Paler points belong less clearly to their cluster.")
    if by_cluster and (result.labels < 0).any():
        sentences.append(f"Grey points are {result.method.unclustered}, in no cluster.")
    if shown.placed and shown.placed.placement:
        sentences.append("Ringed points are new samples.")
    if n_drawn < len(result.labels):
        sentences.append(f"The map shows {n_drawn:,} of {len(result.labels):,} {noun}.")
    if shown.map.kind in _CAUTIONS:
        sentences.append(_CAUTIONS[shown.map.kind])
    return " ".join(sentences)
