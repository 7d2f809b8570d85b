"""The states that undo and redo lead to."""

from typing import NamedTuple

from .visitor import VisitorState

_MOST_STEPS = 100


class History(NamedTuple):
    """The undo and redo stacks. In each, the nearest state is last."""

    past: tuple[VisitorState, ...] = ()
    future: tuple[VisitorState, ...] = ()

    def after_leaving(self, state: VisitorState) -> "History":
        """The history once something new has been done to `state`."""
        return History((*self.past, state)[-_MOST_STEPS:])

    def undone(self, now: VisitorState) -> tuple[VisitorState, "History"]:
        """The state before `now`, and its history."""
        return now.restore(self.past[-1]), History(self.past[:-1], (*self.future, now))

    def redone(self, now: VisitorState) -> tuple[VisitorState, "History"]:
        """The state that was last undone, and its history."""
        state = now.restore(self.future[-1], keeps_files=False)
        return state, History((*self.past, now), self.future[:-1])
