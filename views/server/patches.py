"""Every process-wide change to Panel and Bokeh.

tests/views/test_patches.py has a test for each, which fails once the library no longer needs it.
"""

import asyncio
import gc
import logging
import sys
import threading
import time
from collections.abc import Awaitable, Callable
from functools import cache
from importlib import import_module
from typing import Any

from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.document.events import DocumentPatchedEvent
from bokeh.embed.util import RenderItem
from bokeh.models import Range1d
from bokeh.server.connection import ServerConnection
from bokeh.server.tornado import BokehTornado
from bokeh.server.views.session_handler import SessionHandler
from bokeh.server.views.ws import WSHandler
from bokeh.util.token import generate_jwt_token, get_session_id, get_token_payload
from panel.auth import BasicLoginHandler
from panel.io import document as panel_document
from panel.viewable import Viewable
from tornado.httputil import HTTPServerRequest
from tornado.web import RequestHandler

from . import access
from .access import keep_key

_CONSTANTS = (bool, int, float, str, type(None))
# A full collection stops every visitor, for about a hundredth of this for each open page.
_SECONDS_PER_PAGE = 3
_PUBLIC_IN_TOKEN = {"arguments", "app_path", "route_params"}
_log = logging.getLogger("subclust")


def apply_patches(*, tune: bool = False) -> None:
    """Patch Panel and Bokeh, once however often this is called. `tune` adds the speed-ups.

    The speed-ups are for a process that does nothing but serve.
    """
    for patch in (
        mend_write_queue,
        send_changes_in_order,
        mend_login,
        ignore_named_sessions,
        refuse_other_hosts,
        keep_credentials_out_of_pages,
        keep_browser_keys,
        wait_for_holoviews,
        *((space_collections, cache_defaults) if tune else ()),
    ):
        _apply_once(patch)


@cache
def _apply_once(patch: Callable[[], None]) -> None:
    """Apply `patch` once, or log that it does not fit this version of the library.

    A patch looks up every name before it replaces any, so one that fails has changed nothing.
    """
    try:
        patch()
    except (AttributeError, TypeError) as error:
        _log.info(
            "Skipped %s, since this Panel or Bokeh works in another way: %s", patch.__name__, error
        )


def mend_write_queue() -> None:
    """Have Panel send every message that it has queued.

    While a socket is busy, Panel 1.9 queues a change, raises a flag and starts a writer. An earlier
    writer that ends just then lowers the flag, so the new one gives up, and the page shows an old
    result until the next change. Here the flag is raised again as each writer starts.
    """
    write = panel_document._dispatch_msgs
    queued, flags = panel_document._WRITE_MSGS, panel_document._WRITE_BLOCK

    async def write_what_is_queued(document: Any) -> None:
        if document in queued:
            flags[document] = True
        await write(document)

    panel_document._dispatch_msgs = write_what_is_queued


def send_changes_in_order() -> None:
    """Have the changes that a plot's own callbacks make join Panel's queue of messages.

    Bokeh writes them straight to the socket, ahead of older ones that wait in that queue. The page
    then ends with the older data, or with the columns of two different drawings.
    """
    enqueue = panel_document.schedule_write_events

    def send(connection: ServerConnection, event: DocumentPatchedEvent) -> Awaitable[None]:
        enqueue(event.document, [connection], [event])
        return asyncio.sleep(0)

    ServerConnection.send_patch_document = send


def mend_login() -> None:
    """Have the login redirect by relative addresses, which a proxy's sub-path leaves valid."""

    def redirect(handler: RequestHandler, url: str) -> None:
        root = handler.request.path.rpartition("/")[0]
        RequestHandler.redirect(handler, "./" + url.removeprefix(root).lstrip("/"))

    BasicLoginHandler.redirect = redirect


def ignore_named_sessions() -> None:
    """Give every request a new session. Bokeh lets a link name one, which all who open it share."""
    get_session = SessionHandler.get_session

    def get_new_session(handler: RequestHandler) -> Any:
        for name in ("bokeh-session-id", "bokeh-token"):
            handler.request.arguments.pop(name, None)
        handler.request.headers.pop("Bokeh-Session-Id", None)
        return get_session(handler)

    SessionHandler.get_session = get_new_session


def refuse_other_hosts() -> None:
    """Answer only to allowed host names, and accept websockets from loopback names on any port.

    Bokeh does not check the Host, and Tornado accepts any Origin that equals it.
    """
    find_handler, check_origin = BokehTornado.find_handler, WSHandler.check_origin
    write, on_message = SessionHandler.write, WSHandler.on_message

    def route(application: BokehTornado, request: HTTPServerRequest, **options: Any) -> Any:
        if access.is_allowed(application, request):
            return find_handler(application, request, **options)
        return application.get_handler_delegate(request, access.RefusingHandler)

    # `panel serve` routes its first request before it runs app.py, so these two check again.
    def write_page(handler: SessionHandler, page: str) -> None:
        if not access.is_allowed(handler.application, handler.request):
            handler.set_status(403)
            page = access.REFUSAL
        write(handler, page)

    async def receive(socket: WSHandler, message: str | bytes) -> None:
        if access.is_allowed(socket.application, socket.request):
            await on_message(socket, message)
        else:
            socket.close()

    BokehTornado.find_handler = route
    SessionHandler.write, WSHandler.on_message = write_page, receive
    WSHandler.check_origin = lambda socket, url: (
        access.is_loopback(url) or check_origin(socket, url)
    )


def keep_credentials_out_of_pages() -> None:
    """Leave the request's cookies and headers out of the token that is written into a page.

    Any script can decode that token, which would undo HttpOnly. The server still knows them, from
    the request for the page or for its websocket.
    """
    to_json = RenderItem.to_json

    def without_credentials(item: RenderItem) -> Any:
        described = to_json(item)
        if token := described.get("token"):
            payload = get_token_payload(token)
            described["token"] = generate_jwt_token(
                get_session_id(token),
                signed="." in token,
                expiration=payload["session_expiry"] - time.time(),
                extra_payload={name: payload[name] for name in payload.keys() & _PUBLIC_IN_TOKEN},
            )
        return described

    RenderItem.to_json = without_credentials


def keep_browser_keys() -> None:
    """Have a page's address accept a POST. An app that `panel serve` runs can add no route."""
    SessionHandler.post = keep_key


def wait_for_holoviews() -> None:
    """Have Panel wait while another thread imports HoloViews.

    Whenever it draws, Panel imports parts of a HoloViews that it finds in `sys.modules`. If that
    is still being imported, its circular imports fail in one of the two threads.
    """

    def wait(*drawn: Any) -> None:
        if "holoviews" in sys.modules:
            import_module("holoviews")

    Viewable._preprocessing_hooks.insert(0, wait)


def space_collections() -> None:
    """Have Panel collect garbage less often when many pages are open, since that stops them all."""

    def count_pages() -> int:  # `visits` needs the heavy libraries, which load later.
        return int(import_module(".visits", __package__).count())

    if callable(panel_document._garbage_collect):
        panel_document._garbage_collect = sparing_collection(count_pages, _SECONDS_PER_PAGE)


def sparing_collection(count_pages: Callable[[], int], seconds_each: float) -> Callable[[], None]:
    """A function that asks for a garbage collection, which waits longer the more pages are open.

    One collection answers all who ask in the meantime.
    """
    is_asked = threading.Lock()

    def collect() -> None:
        since = time.monotonic()
        while time.monotonic() - since < seconds_each * count_pages():
            time.sleep(seconds_each)
        is_asked.release()
        gc.collect()

    def ask() -> None:
        if is_asked.acquire(blocking=False):
            threading.Thread(target=collect, name="subclust-collect", daemon=True).start()

    return ask


def cache_defaults() -> None:
    """Have Bokeh work out each class's constant defaults once, and not at every use.

    That is a third of the work of building a page.
    """
    is_unstable, default_of = (
        PropertyDescriptor.has_unstable_default,
        PropertyDescriptor.instance_default,
    )
    unstable: dict[tuple[type, str], bool] = {}
    constants: dict[tuple[type, str], Any] = {}

    def has_unstable_default(descriptor: Any, model: Any) -> bool:
        if (key := (type(model), descriptor.name)) not in unstable:
            unstable[key] = is_unstable(descriptor, model)
        return unstable[key]

    def instance_default(descriptor: Any, model: Any) -> Any:
        key, is_themed = (type(model), descriptor.name), "__themed_values__" in vars(model)
        if key in constants and not is_themed:
            return constants[key]
        value = default_of(descriptor, model)
        if (
            not is_themed
            and isinstance(value, _CONSTANTS)
            and value is descriptor.class_default(type(model), no_eval=True)
        ):
            constants[key] = value
        return value

    for method in (has_unstable_default, instance_default):  # Fail now, and not on every page.
        method(Range1d.lookup("min_interval"), Range1d())
    for method in (has_unstable_default, instance_default):
        setattr(PropertyDescriptor, method.__name__, method)
