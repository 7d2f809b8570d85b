"""Actions on the selection that all plots share: selecting, naming groups and choosing genes."""

from collections.abc import Iterable, Sequence

import numpy as np

from subclust_core.groups import SELECTION, Group, GroupKey
from subclust_core.plot_data.overview import Overview
from subclust_core.plot_data.view_state import renamed
from subclust_core.wording import counted, listed, shorten

from .store import Store

LONGEST_NAME = 60


def select_rows(store: Store, rows: Iterable[int]) -> None:
    """Select some objects of the result on screen."""
    if shown := _current(store):
        _select(store, shown.result.prepared.objects.indices[np.fromiter(rows, int)].tolist())


def select_group(store: Store, key: GroupKey) -> None:
    """Select a cluster, a known class or a kept group."""
    if shown := _current(store):
        if key == ("cluster", -1):
            select_rows(store, np.flatnonzero(shown.result.labels < 0))
        else:
            store.set_view(group=key)


def keep_selection(store: Store, name: str) -> None:
    """Save the selection as a named group. A name in use is refused, so that no group is lost."""
    if not (selected := _selected(store)):
        return
    taken = {group.name for group in store.state.view.kept}
    default_names = (f"group {number}" for number in range(1, len(taken) + 2))
    name = shorten(name, LONGEST_NAME) or next(each for each in default_names if each not in taken)
    if name in taken:
        store.refuse(f"There is a group called “{name}” already. Give this one another name.")
        return
    kept = _renamed_as(selected, name, "kept")
    store.set_view(kept=(*store.state.view.kept, kept), group=("kept", name), selection=None)


def rename_cluster(store: Store, name: str) -> None:
    """Name the selected cluster, or with "" take its name away."""
    if (shown := _current(store)) and shown.group and shown.group.cluster is not None:
        name = shorten(name, LONGEST_NAME)
        store.set_view(names=renamed(shown.result, store.state.view, shown.group.cluster, name))


def forget_selected_group(store: Store) -> None:
    """Remove the selected kept group. Its members stay selected, so this can be undone."""
    if selected := _selected(store):
        kept = tuple(each for each in store.state.view.kept if each.key != store.state.view.group)
        store.set_view(
            kept=kept, group=SELECTION, selection=_renamed_as(selected, "selection", "selection")
        )


def cluster_selection(store: Store) -> None:
    """Cluster the selection on its own."""
    if (selected := _selected(store)) and len(selected.members) > 2:
        store.go_to(store.state.within(selected.members.tolist(), store.session))
    else:
        store.refuse("Select at least three to cluster them on their own.")


def leave_out_selection(store: Store) -> None:
    """Analyse the data without the selected samples."""
    if selected := _selected(store):
        leave_out(store, selected.members.tolist())


def leave_out(store: Store, samples: Sequence[int]) -> None:
    """Analyse the data without `samples`, which are rows of the dataset."""
    excluded = tuple(sorted({*store.state.settings.preparation.excluded, *samples}))
    store.go_to(
        store.state.with_view(group=None, selection=None).with_preparation(excluded=excluded)
    )
    store.notice = (
        f"Left out {counted(len(samples), store.state.dataset.nouns[0])}. To bring them back, "
        "press Undo, or go to Data → Quality."
    )


def choose_genes(store: Store, genes: Sequence[int], unmatched: Sequence[str] = ()) -> None:
    """Colour the map by `genes`; or if genes are what is clustered, select them."""
    if not (shown := _current(store)):
        return
    prepared, clusters_genes = (
        shown.result.prepared,
        store.state.settings.preparation.cluster == "features",
    )
    available = set(
        (prepared.objects.indices if clusters_genes else prepared.cleaned.columns).tolist()
    )
    usable = tuple(gene for gene in genes if gene in available)
    if usable and clusters_genes:
        _select(store, usable)
    elif usable:
        store.set_view(genes=usable, color="genes")
    remarks = []
    if len(usable) > 1:
        remarks.append(f"Found {counted(len(usable), store.state.dataset.nouns[1])}.")
    if unmatched:
        remarks.append(f"Not in this data: {listed(unmatched)}.")
    if left_out := [store.state.dataset.feature_labels[at] for at in genes if at not in available]:
        remarks.append(f"Left out under Prepare: {listed(left_out)}.")
    store.notice = " ".join(remarks)


def choose_samples(store: Store, samples: Sequence[int]) -> None:
    """Select samples of the dataset, and say which clusters they are in."""
    if not (shown := _current(store)):
        return
    result, names = shown.result, store.state.dataset.object_names
    rows = np.flatnonzero(np.isin(result.prepared.objects.indices, samples))
    if not result.prepared.of_samples:
        store.notice = "The genes are being clustered. Cluster the samples to select one."
    elif not len(rows):
        store.notice = f"Not in this analysis: {listed(names[at] for at in samples)}."
    else:
        select_rows(store, rows)
        places = [
            f"{result.object_names[at]} is in {result.cluster_name(result.labels[at])}"
            for at in rows[:4]
        ]
        store.notice = "; ".join(places) + ("…" if len(rows) > len(places) else ".")


def choose_features(store: Store, features: Sequence[int]) -> None:
    """Handle a click on features. It has an effect only when the features are genes."""
    if store.state.settings.preparation.cluster == "objects":
        choose_genes(store, features)


def _select(store: Store, indices: Sequence[int]) -> None:
    group = Group("selection", np.array(indices), of=store.state.settings.preparation.cluster)
    store.set_view(selection=group if indices else None, group=SELECTION if indices else None)


def _renamed_as(group: Group, name: str, kind: str) -> Group:
    """A copy of `group` as the user's own. Its p-values are corrected as those of `group` are."""
    return Group(name, group.members, of=group.of, kind=kind, n_alike=group.n_alike)


def _selected(store: Store) -> Group | None:
    shown = _current(store)
    return shown.group if shown and len(shown.selected) else None


def _current(store: Store) -> Overview | None:
    """The displayed result, or None if the data or the clustered axis has since changed."""
    if (shown := store.shown) and shown.result.dataset is store.state.dataset:
        same = shown.result.settings.preparation.cluster == store.state.settings.preparation.cluster
        return shown if same else None
    return None
