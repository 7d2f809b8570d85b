"""Actions that split, merge and name clusters. Each is one step of undo."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from subclust_core.analysis.editing import with_clusters
from subclust_core.arrays import Integers
from subclust_core.groups import Group
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.view_state import renamed, without_names_of
from subclust_core.wording import shorten

from .selection import LONGEST_NAME
from .store import Store
from .visitor import VisitorState


def make_clusters(store: Store, groups: Iterable[Integers], name: str = "") -> None:
    """Make a cluster of each group of indices into the dataset. The first may have a `name`.

    Clusters that one group swallows lose their names, which would be wrong for the whole.
    """
    if not (shown := _settled(store)):
        return
    result, view, groups = shown.result, store.state.view, list(groups)
    for members in groups:
        labels = result.labels[np.isin(result.prepared.objects.indices, members)]
        inside = np.bincount(labels[labels >= 0], minlength=result.n_clusters)
        if len(swallowed := np.flatnonzero(2 * inside > result.sizes)) > 1:
            view = without_names_of(result, view, swallowed.tolist())
    names = view.names
    if name := shorten(name, LONGEST_NAME):
        of = result.settings.preparation.cluster
        names += (Group(name, groups[0], of=of, kind="kept"),)
    state = store.state.with_settings(with_clusters(result, groups))
    store.go_to(state.with_view(names=names, group=None, selection=None))


def selection_to_cluster(store: Store, name: str) -> None:
    """Take the selection out of its clusters, as a cluster of its own."""
    if (shown := _settled(store)) and len(shown.selected):
        make_clusters(store, [shown.result.prepared.objects.indices[shown.selected]], name)


def merge_selected(store: Store, other: int) -> None:
    """Merge the selected cluster with `other`. If both have names, the merged one has both."""
    shown = _settled(store)
    if (
        shown
        and shown.group
        and (own := shown.group.cluster) is not None
        and 0 <= other < shown.result.n_clusters
    ):
        result = shown.result
        names = [result.cluster_names[at] if result.cluster_names else "" for at in (own, other)]
        members = result.prepared.objects.indices[np.isin(result.labels, (own, other))]
        make_clusters(store, [members], " + ".join(dict.fromkeys(names)) if all(names) else "")


def go_back(store: Store, *, keeps_split: bool) -> None:
    """Return from a subset to the analysis it came from. `keeps_split` keeps its clusters."""
    state = store.state
    parent = state.visited.parents[-1] if state.visited.parents else None
    if not keeps_split:
        # The name of a part would pass to the whole cluster.
        inside = set(state.settings.preparation.subset or ())
        outside = tuple(each for each in state.view.names if not inside.issuperset(each.members))
        store.go_to(state.parent().with_view(names=parent.view.names if parent else outside))
    elif shown := _settled(store):
        places, labels = shown.result.prepared.objects.indices, shown.result.labels
        groups = [places[labels == label] for label in range(shown.result.n_clusters)]
        if parent and parent.visited.labels is not None:
            split = parent.visited.labels.copy()
            for label, members in enumerate(groups, split.max() + 1):
                split[members] = label
            edited = replace(parent.settings, edited_labels=tuple(split.tolist()))
            store.go_to(state.parent().with_settings(edited))
        else:  # The subset came with a link or a session, so the whole has yet to be clustered.
            store.go_to(whole := state.parent())
            store.when_settled(partial(_split_whole, store, whole, groups))


def _split_whole(store: Store, whole: VisitorState, groups: Iterable[Integers]) -> None:
    """Make clusters of `groups`, unless the visitor has left `whole` while it was computed."""
    if store.state.dataset is whole.dataset and store.state.settings.preparation.subset is None:
        make_clusters(store, groups)


def name_clusters(store: Store, names: Mapping[int, str]) -> None:
    """Give each of these clusters its name, or with "" take its name away."""
    if shown := _settled(store):
        view = store.state.view
        for label, name in names.items():
            view = replace(
                view, names=renamed(shown.result, view, label, shorten(name, LONGEST_NAME))
            )
        store.set_view(names=view.names)


def _settled(store: Store) -> Overview | None:
    """The result on screen, or None if the settings have changed since it was computed."""
    before, state = store.displayed.state, store.state
    if store.shown and (before.dataset, before.settings) == (state.dataset, state.settings):
        return store.shown
    store.notice = "Nothing was changed, because the clusters were being computed. Try again."
    return None
