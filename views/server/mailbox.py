"""The way from a worker thread back to a visitor's page."""

import time
from collections import deque
from collections.abc import Callable

import panel as pn

from .internals import on_next_turn


class Mailbox:
    """Runs functions on the current page's thread, in order, once the page has loaded.

    Panel drops changes made between sending a page and the browser's word that it is ready.
    """

    def __init__(self) -> None:
        self._document = pn.state.curdoc
        self._waiting: deque[Callable[[], None]] = deque()
        self._is_open = False
        pn.state.onload(self._open)

    def post(self, function: Callable[[], None]) -> None:
        """Run `function` soon. Safe to call from any thread."""
        self._waiting.append(function)
        if self._is_open:
            on_next_turn(self._document, self._deliver)

    def deliver_until(self, condition: Callable[[], bool], seconds: float) -> None:
        """While the page is being built, wait a little for what can go out with it."""
        deadline = time.monotonic() + seconds
        while not condition() and time.monotonic() < deadline:
            self._waiting.popleft()() if self._waiting else time.sleep(0.002)

    def _open(self) -> None:
        self._is_open = True
        # Not at once: until all `onload` callbacks have run, Panel sends each change alone.
        on_next_turn(self._document, self._deliver)

    def _deliver(self) -> None:
        while self._waiting:
            self._waiting.popleft()()
