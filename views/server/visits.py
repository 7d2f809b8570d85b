"""Keeps a visitor's analysis after a dropped connection, so that a reload can restore it.

Bokeh's own reconnection gives up within seconds, and fails once its five-minute token has expired.
Instead, the browser reloads the page with a secret token, its ticket.
"""

import secrets
import threading
from collections import OrderedDict

from tornado.ioloop import IOLoop

from subclust_core.io.limits import MAX_CELLS

from ..state.requests import AnalysisRequest
from ..state.store import Store

_KEEP_SECONDS = 30 * 60
_MOST_DISCONNECTED = 100


_lock = threading.Lock()
_present: dict[str, Store] = {}
_served_by: dict[str, IOLoop] = {}
_disconnected: OrderedDict[str, AnalysisRequest] = OrderedDict()


def arrive(store: Store, loop: IOLoop) -> str:
    """Register a new visitor, and return their ticket."""
    with _lock:
        _present[ticket := secrets.token_urlsafe()] = store
        _served_by[ticket] = loop
    return ticket


def leave(ticket: str, loop: IOLoop, *, for_good: bool) -> None:
    """Stop a visitor's work. Unless `for_good` (the tab was closed), keep it for `resume`."""
    with _lock:
        store = _present.pop(ticket, None)
        _served_by.pop(ticket, None)
        if store and not for_good:
            _disconnected[ticket] = _request_to_restore(store)
            loop.add_callback(loop.call_later, _KEEP_SECONDS, _forget, ticket)
        _forget_oldest()
    if store:
        store.close()


def leave_all(loop: IOLoop) -> None:
    """Stop the work of every visitor of the server on `loop`, which is shutting down."""
    with _lock:
        tickets = [ticket for ticket, each in _served_by.items() if each is loop]
    for ticket in tickets:
        leave(ticket, loop, for_good=True)


def resume(ticket: str, loop: IOLoop) -> AnalysisRequest | None:
    """The request saved under `ticket`, or None if it has expired. A ticket works once."""
    leave(ticket, loop, for_good=False)  # The server may not have noticed the drop yet.
    with _lock:
        return _disconnected.pop(ticket, None)


def _request_to_restore(store: Store) -> AnalysisRequest:
    """A request that restores the page: the running fit, or else the displayed result.

    The displayed result is included, so that it needs no new fit.
    """
    state, shown = store.state, store.shown
    if not shown or store.activity == "working" or shown.result.dataset is not state.dataset:
        return state.request
    view = store.displayed.state.view
    return state.request._replace(settings=shown.result.settings, view=view, saved=store.session)


def _forget(ticket: str) -> None:
    with _lock:
        _disconnected.pop(ticket, None)


def _forget_oldest() -> None:
    while len(_disconnected) > _MOST_DISCONNECTED or (
        len(_disconnected) > 1 and _n_stored_values() > MAX_CELLS
    ):
        _disconnected.popitem(last=False)


def _n_stored_values() -> int:
    return sum(
        request.dataset.values.size
        for request in _disconnected.values()
        if not request.origin.sample
    )
