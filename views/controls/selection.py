"""The bar of actions on the current selection."""

from typing import Any

import param

from subclust_core.plot_data.view_state import SELECTION
from subclust_core.wording import counted

from ..components.widgets import Widget
from ..state import selection
from ..state.store import Store


class SelectionBar(Widget):
    """Buttons to keep, rename, forget, cluster or clear the selection, and to leave a subset.

    Empty until something is selected, or a selection has been clustered on its own.
    """

    script = "selection.js"
    summary = param.String()
    is_kept = param.Boolean()
    is_cluster = param.Boolean()
    is_subset = param.Boolean()

    def __init__(self, store: Store) -> None:
        super().__init__(margin=(0, 6), css_classes=["selection-bar"])
        self._store = store
        store.watch(self._follow, "shown", "settings")
        self._follow()

    def _follow(self) -> None:
        shown, summary = self._store.shown, ""
        group = shown.group if shown and len(shown.selected) else None
        if shown and group:
            count = counted(len(group.members), shown.result.prepared.objects.noun)
            summary = f"{count} selected" if group.key == SELECTION else f"{group.name}: {count}"
        self.param.update(
            summary=summary,
            is_kept=bool(group and group.key[0] == "kept"),
            is_cluster=bool(group and group.cluster is not None),
            is_subset=self._store.state.settings.preparation.subset is not None,
        )

    def receive(self, message: dict[str, Any]) -> None:
        store = self._store
        match message["action"]:
            case "keep":
                selection.keep_selection(store, str(message["name"]))
            case "rename":
                selection.rename_cluster(store, str(message["name"]))
            case "forget":
                selection.forget_selected_group(store)
            case "cluster":
                selection.cluster_selection(store)
            case "clear":
                selection.select_rows(store, ())
            case "back":
                store.go_to(store.state.parent())
