"""The undo and redo buttons, and their keys."""

from typing import Any

import param

from ..components.widgets import Widget
from ..state.store import Store


class UndoButtons(Widget):
    """Each is enabled while there is somewhere to go."""

    script = "history.js"
    can_undo = param.Boolean()
    can_redo = param.Boolean()

    def __init__(self, store: Store) -> None:
        super().__init__(margin=0, align="center")
        self._store = store
        store.watch(self._follow, "history")
        self._follow()

    def _follow(self) -> None:
        past, future = self._store.history
        self.param.update(can_undo=bool(past), can_redo=bool(future))

    def receive(self, message: dict[str, Any]) -> None:
        (self._store.redo if message["action"] == "redo" else self._store.undo)()
