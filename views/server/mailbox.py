"""The way from a worker thread back to a visitor's page."""

from collections import deque
from collections.abc import Callable

import panel as pn

from .internals import on_next_turn


class Mailbox:
    """Runs functions on the current page's thread, in order."""

    def __init__(self) -> None:
        self._document = pn.state.curdoc
        self._waiting: deque[Callable[[], None]] = deque()

    def post(self, function: Callable[[], None]) -> None:
        """Run `function` soon. Safe to call from any thread."""
        self._waiting.append(function)
        on_next_turn(self._document, self.deliver)

    def deliver(self) -> None:
        """Run what is waiting."""
        while self._waiting:
            self._waiting.popleft()()
