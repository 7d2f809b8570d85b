"""Starting RIC from labels that are already there."""

from typing import Any

import panel_material_ui as pmui
from panel.viewable import Viewable, Viewer

from ..store import Store


class RefineClasses(Viewer):
    """Buttons that hand RIC the known classes, or the result that was on screen before it."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._labels: dict[pmui.Button, Any] = {}
        self._classes, self._previous = (
            pmui.Button(
                variant="text", size="small", margin=(0, 6), visible=False, on_click=self._refine
            )
            for _ in range(2)
        )
        store.param.watch(self._follow, "shown")

    def __panel__(self) -> Viewable:
        return pmui.Column(self._previous, self._classes)

    def _follow(self, event: Any) -> None:
        shown, before = event.new, event.old
        if (before and before.result.object_names != shown.result.object_names) or (
            before and before.result.dataset is not shown.result.dataset
        ):
            self._previous.visible = False
        if shown.result.settings.method != "ric":
            self._offer(
                self._previous, f"Refine the {shown.result.method.name} result", shown.result.labels
            )
        if shown.classes:
            self._offer(self._classes, "Refine the known classes", shown.classes.as_labels())
        self._classes.visible = shown.classes is not None

    def _offer(self, button: pmui.Button, label: str, labels: Any) -> None:
        self._labels[button] = labels
        button.param.update(label=label, visible=True)

    def _refine(self, event: Any) -> None:
        self._store.set_parameters(init=tuple(self._labels[event.obj].tolist()))
