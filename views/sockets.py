"""What the page needs of its websocket, and Panel and Bokeh have no public name for."""

from collections.abc import Callable
from functools import cache
from typing import Any

import panel as pn
from panel.io import document as panel_document
from tornado.ioloop import IOLoop

# A websocket's codes for a normal end, and for a page that was closed or left.
_CLOSED = (1000, 1001)
_LOOK_SECONDS = 1


def when_disconnected(act: Callable[[bool], None]) -> None:
    """Tell `act`, perhaps more than once, that this page has gone, and whether it was closed."""
    context = pn.state.curdoc.session_context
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


@cache
def mend_write_queue() -> None:
    """Have Panel send every message that it has queued.

    While a socket is busy, Panel 1.9 queues a change, raises a flag and starts a writer. An earlier
    writer that ends just then lowers the flag, so the new one gives up, and the page shows an old
    result until the next change. Here the flag is raised again as each writer starts.
    """
    try:
        write = panel_document._dispatch_msgs
        queued, flags = panel_document._WRITE_MSGS, panel_document._WRITE_BLOCK
    except AttributeError:  # A later Panel, which queues in another way.
        return

    async def write_what_is_queued(document: Any) -> None:
        if document in queued:
            flags[document] = True
        await write(document)

    panel_document._dispatch_msgs = write_what_is_queued
