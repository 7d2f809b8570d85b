"""Uses of Panel's and Bokeh's private or undocumented names. `patches` replaces some others."""

import asyncio
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar
from weakref import WeakKeyDictionary

import panel as pn
from bokeh.document import Document
from bokeh.models import InlineStyleSheet
from panel.custom import JSComponent
from panel.io.resources import get_dist_path
from panel.io.state import set_curdoc
from tornado.ioloop import IOLoop
from tornado.web import RedirectHandler

# A websocket's codes for a normal end, and for a page that was closed or left.
_CLOSED = (1000, 1001)
_POLL_SECONDS, _CLOSING_SECONDS = 1, 0.01
_sheets: WeakKeyDictionary[Document, dict[str, InlineStyleSheet]] = WeakKeyDictionary()


def is_served(document: Document) -> bool:
    """Whether a server holds the page: not after it ends, nor for the one that `--warm` builds."""
    return bool(document.session_context and document.session_context.server_context)


def event_loop(document: Document) -> IOLoop:
    """The server's loop. `IOLoop.current()` is another wherever callbacks run in worker threads."""
    return document.session_context.server_context.application_context.io_loop


def on_next_turn(document: Document, function: Callable[[], None]) -> None:
    """From any thread, run `function` under the page's lock and send its changes as one message."""

    # From another thread, `add_next_tick_callback` can lose the callback, and for a moment makes
    # this visitor's document the current one for the whole process.
    def schedule() -> None:
        if _is_connected(document):
            document.add_next_tick_callback(partial(_run_held, document, function))

    with suppress(AttributeError):  # The page has ended, perhaps just now.
        event_loop(document).add_callback(schedule)


async def run_if_connected(document: Document, function: Callable[[], None]) -> None:
    """From the server's loop, run `function` under the page's lock, unless the visitor has left."""
    if _is_connected(document):
        await document.session_context.session.with_document_locked(_run_held, document, function)


def _is_connected(document: Document) -> bool:
    context = document.session_context
    return bool(context and context.session and context.session.connection_count)


def _run_held(document: Document, function: Callable[[], None]) -> None:
    with set_curdoc(document), pn.io.hold(document):
        function()


def respond(action: Callable[[], None]) -> None:
    """Run what a widget asked for, and send all the changes as one message.

    Sent one by one, text would arrive ahead of the plots that it describes.
    """
    if pn.config.nthreads:  # Panel's thread pool does not take the page's lock.
        on_next_turn(pn.state.curdoc, action)
    else:
        with pn.io.hold():
            action()


class OneStyleSheet:
    """Mixin for a Panel object that has only the style sheet `css`, which a page is sent once.

    Panel would link four sheets of its own to every element, none of which this page uses.
    """

    css: ClassVar[str] = ""

    def _process_param_change(self, params: dict[str, Any]) -> dict[str, Any]:
        others = {name: value for name, value in params.items() if name != "stylesheets"}
        properties: dict[str, Any] = super()._process_param_change(others)  # type: ignore[misc]
        if self.css and "stylesheets" in params:
            sheets = _sheets.setdefault(pn.state.curdoc, {}) if pn.state.curdoc else {}
            sheets[self.css] = sheets.get(self.css) or InlineStyleSheet(css=self.css)
            properties["stylesheets"] = [sheets[self.css]]
        return properties


class Component(OneStyleSheet, JSComponent):
    """A `JSComponent` that exchanges messages with its script."""

    __abstract = True
    _bundle_path = None  # Or Panel would search the disk for a compiled script, for each instance.

    def send(self, message: dict[str, Any]) -> None:
        """Send `message` to the script."""
        self._send_msg(message)

    def receive(self, message: dict[str, Any]) -> None:
        """Act on a message from the script."""
        raise NotImplementedError

    def _handle_msg(self, message: dict[str, Any]) -> None:
        respond(lambda: self.receive(message))


def _sockets() -> list[Any]:
    session = pn.state.curdoc.session_context.session
    return [each._socket for each in session._subscribed_connections]


def send_without_delay() -> None:
    """Turn off Nagle's algorithm for this page: each of Bokeh's messages is several writes."""
    for socket in _sockets():
        if socket.ws_connection:
            socket.set_nodelay(True)


def when_disconnected(act: Callable[[bool], None]) -> None:
    """Tell `act`, perhaps more than once, that this page has gone, and whether it was closed."""
    document = pn.state.curdoc
    loop = event_loop(document)
    # Bokeh ends a session up to half a minute late, and does not say why; its sockets know.
    sockets = _sockets()

    def gone(*ended: Any) -> None:
        act(any(socket.close_code in _CLOSED for socket in sockets))

    def poll() -> None:
        if _is_connected(document):
            loop.call_later(_POLL_SECONDS, poll)
        else:
            gone()

    loop.add_callback(poll)
    pn.state.on_session_destroyed(gone)


def serve_own_styles(document: Document) -> None:
    """Have the page take Panel's style sheets from this server.

    Panel says so only when it sends the HTML. With several processes another may have sent it, and
    then the sheets would come from the internet.
    """
    document.template_variables.setdefault("dist_url", get_dist_path())


def add_missing_slash(server: Any) -> None:
    """Send /prefix to /prefix/, under which the page's relative addresses lie."""
    if server.prefix:
        target = {"url": f"./{server.prefix.rpartition('/')[2]}/", "permanent": False}
        server._tornado.add_handlers(".*", [(re.escape(server.prefix), RedirectHandler, target)])


async def shut_down(server: Any) -> None:
    """From the server's loop, hang up on every page, and stop once what was under way has ended."""
    while any(each.connection_count or each.expiration_blocked for each in server.get_sessions()):
        for connection in list(server._tornado._clients):
            connection._socket.close()
        await asyncio.sleep(_CLOSING_SECONDS)
    server.stop()
    if hasattr(server, "wait_until_stopped"):  # From Bokeh 3.10, `stop` only begins to.
        await server.wait_until_stopped()
