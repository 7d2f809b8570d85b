"""The undo and redo buttons."""

from functools import partial

from ..components.widgets import Button
from ..state.store import Store


def undo_buttons(store: Store) -> tuple[Button, Button]:
    """The undo and redo buttons, each enabled while it has a step to take."""
    button = partial(Button, margin=0, align="center")
    undo = button(
        "Undo", store.undo, "symbol in-header undo", hint="Undo (Ctrl+Z)", keys=["Control+z"]
    )
    redo = button(
        "Redo",
        store.redo,
        "symbol in-header redo",
        hint="Redo (Ctrl+Shift+Z)",
        keys=["Control+Shift+z", "Control+y"],
    )

    def follow() -> None:
        past, future = store.history
        undo.disabled, redo.disabled = not past, not future

    store.watch(follow, "history")
    follow()
    return undo, redo
