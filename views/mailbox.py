"""The way from a worker thread back to a visitor's page."""

import time
from collections import deque
from collections.abc import Callable
from typing import Any

import panel as pn
from panel.io.state import set_curdoc
from tornado.ioloop import IOLoop

# A websocket's codes for a normal end, and for a page that was closed or left.
_CLOSED = (1000, 1001)
_LOOK_SECONDS = 1


class Mailbox:
    """Runs functions on the current page's thread, in order, once the page has loaded.

    Panel drops changes made between sending a page and the browser's word that it is ready.
    """

    def __init__(self) -> None:
        self._document = pn.state.curdoc
        self._waiting: deque[Callable[[], None]] = deque()
        self._loaded = False
        pn.state.onload(self._open)

    def post(self, function: Callable[[], None]) -> None:
        """Run `function` soon. Safe to call from any thread."""
        self._waiting.append(function)
        if self._loaded and self._document.session_context:
            self._document.add_next_tick_callback(self._deliver)

    def deliver_until(self, condition: Callable[[], bool], seconds: float) -> None:
        """While the page is being built, wait a little for what can go out with it."""
        deadline = time.monotonic() + seconds
        while not condition() and time.monotonic() < deadline:
            self._waiting.popleft()() if self._waiting else time.sleep(0.002)

    def when_disconnected(self, act: Callable[[bool], None]) -> None:
        """Tell `act`, perhaps more than once, that the page has gone, and whether it was closed."""
        context = self._document.session_context
        sockets: list[Any] = []

        def gone(*ended: Any) -> None:
            act(not sockets or any(socket.close_code in _CLOSED for socket in sockets))

        # Bokeh ends a session up to half a minute late, and does not say why; its sockets know.
        def watch() -> None:
            connections = getattr(context.session, "_subscribed_connections", ())
            sockets.extend(each._socket for each in connections)
            look()

        def look() -> None:
            if context.session and context.session.connection_count:  # `--warm` has none.
                IOLoop.current().call_later(_LOOK_SECONDS, look)
            else:
                gone()

        pn.state.onload(watch)
        pn.state.on_session_destroyed(gone)

    def _open(self) -> None:
        self._loaded = True
        self._deliver()

    def _deliver(self) -> None:
        # One message for all the changes, so that status and plots change together.
        with set_curdoc(self._document), pn.io.hold(self._document):
            while self._waiting:
                self._waiting.popleft()()
