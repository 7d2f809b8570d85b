"""The bar of actions on the current selection."""

from functools import partial
from typing import Any

from subclust_core.wording import counted, shorten

from ..components.widgets import SelectionBar
from ..state import edits, selection
from ..state.store import Store


def selection_bar(store: Store) -> SelectionBar:
    """The selection's action bar: empty unless there is a selection, or a subset is clustered."""
    bar = SelectionBar(partial(_act, store), margin=(0, 6), css_classes=["selection-bar"])
    store.watch(partial(_follow, store, bar), "shown", "settings")
    _follow(store, bar)
    return bar


def _follow(store: Store, bar: SelectionBar) -> None:
    shown, summary = store.shown, ""
    group = shown.group if shown and len(shown.selected) else None
    if shown and group:
        count = counted(len(group.members), shown.result.prepared.objects.noun)
        summary = f"{count} selected" if group.kind == "selection" else f"{group.title}: {count}"
    bar.update(
        summary=summary,
        is_kept=bool(group and group.kind == "kept"),
        is_cluster=bool(group and group.cluster is not None),
        clusters=[
            (each.cluster, shorten(each.name, 30))
            for each in (shown.groups if shown and group and group.cluster is not None else ())
            if each.cluster is not None and each is not group
        ],
        are_samples=bool(shown and shown.result.prepared.of_samples),
        is_subset=store.state.settings.preparation.subset is not None,
    )


def _act(store: Store, message: dict[str, Any]) -> None:
    match message["action"]:
        case "keep":
            selection.keep_selection(store, str(message["name"]))
        case "rename":
            selection.rename_cluster(store, str(message["name"]))
        case "forget":
            selection.forget_selected_group(store)
        case "cluster":
            selection.cluster_selection(store)
        case "leave out":
            selection.leave_out_selection(store)
        case "clear":
            selection.select_rows(store, ())
        case "back" | "discard":
            edits.go_back(store, keeps_split=message["action"] == "back")
        case "separate":
            edits.selection_to_cluster(store, str(message["name"]))
        case "merge":
            edits.merge_selected(store, int(message["other"]))
