"""The way from a worker thread back to a visitor's page."""

import time
from collections import deque
from collections.abc import Callable

import panel as pn
from panel.io.state import set_curdoc
from tornado.ioloop import IOLoop


class Mailbox:
    """Runs functions on the current page's thread, in order, once the page has loaded.

    Panel drops changes made between sending a page and the browser's word that it is ready.
    """

    def __init__(self) -> None:
        self._document = pn.state.curdoc
        self._waiting: deque[Callable[[], None]] = deque()
        self._loop: IOLoop | None = None
        pn.state.onload(self._open)

    def post(self, function: Callable[[], None]) -> None:
        """Run `function` soon. Safe to call from any thread."""
        self._waiting.append(function)
        # Not straight to the document: from another thread, that can lose the callback, and for a
        # moment makes this visitor's document the current one for the whole process.
        if self._loop and self._document.session_context:
            self._loop.add_callback(self._ask_for_turn)

    def deliver_until(self, condition: Callable[[], bool], seconds: float) -> None:
        """While the page is being built, wait a little for what can go out with it."""
        deadline = time.monotonic() + seconds
        while not condition() and time.monotonic() < deadline:
            self._waiting.popleft()() if self._waiting else time.sleep(0.002)

    def _open(self) -> None:
        self._loop = IOLoop.current()
        # Not at once: until all `onload` callbacks have run, Panel sends each change alone.
        self._ask_for_turn()

    def _ask_for_turn(self) -> None:
        if self._document.session_context:
            self._document.add_next_tick_callback(self._deliver)

    def _deliver(self) -> None:
        # One message for all the changes, so that status and plots change together.
        with set_curdoc(self._document), pn.io.hold(self._document):
            while self._waiting:
                self._waiting.popleft()()
