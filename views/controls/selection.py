"""What can be done with the selection."""

from typing import Any

import param

from subclust_core.interpretation.focus import SELECTION
from subclust_core.wording import counted

from .. import selecting
from ..store import Store
from ..widgets import Widget


class SelectionBar(Widget):
    """Empty until something is selected, or a selection has been clustered on its own."""

    summary = param.String()
    is_kept = param.Boolean()
    is_subset = param.Boolean()

    _esm = "selection.js"

    def __init__(self, store: Store) -> None:
        super().__init__(margin=(0, 6), css_classes=["selection-bar"])
        self._store = store
        store.param.watch(self._follow, ["shown", "settings"])
        self._follow()

    def _follow(self, *events: Any) -> None:
        shown, summary = self._store.shown, ""
        group = shown.group if shown and len(shown.selected) else None
        if shown and group:
            count = counted(len(group.members), shown.result.prepared.objects.noun)
            summary = f"{count} selected" if group.key == SELECTION else f"{group.name}: {count}"
        self.param.update(
            summary=summary,
            is_kept=bool(group and group.key[0] == "kept"),
            is_subset=self._store.settings.preparation.subset is not None,
        )

    def _hear(self, message: dict[str, Any]) -> None:
        store = self._store
        match message["action"]:
            case "keep":
                selecting.keep_selection(store, str(message["name"]))
            case "forget":
                selecting.forget_selected_group(store)
            case "cluster":
                selecting.cluster_selection(store)
            case "clear":
                selecting.select_rows(store, ())
            case "back":
                store.widen()
