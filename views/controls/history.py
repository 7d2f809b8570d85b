"""The undo and redo buttons."""

from ..components.widgets import UndoButtons
from ..state.store import Store


def undo_buttons(store: Store) -> UndoButtons:
    """The undo and redo buttons, each enabled while it has a step to take."""
    buttons = UndoButtons(
        lambda message: store.redo() if message["action"] == "redo" else store.undo(),
        margin=0,
        align="center",
    )

    def follow() -> None:
        past, future = store.history
        buttons.update(can_undo=bool(past), can_redo=bool(future))

    store.watch(follow, "history")
    follow()
    return buttons
