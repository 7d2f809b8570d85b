"""What outlives a dropped connection: enough to open the same screen on a new one.

Bokeh's own reconnection gives up within seconds, and fails once its five-minute token has expired.
Here the browser loads the page again with a ticket that only it holds.
"""

import secrets
import threading
from collections import OrderedDict

from tornado.ioloop import IOLoop

from subclust_core.io.limits import MAX_CELLS

from ..state.requests import AnalysisRequest
from ..state.store import Store

_KEEP_SECONDS = 30 * 60
_MOST_PARKED = 100


_lock = threading.Lock()
_present: dict[str, Store] = {}
_parked: OrderedDict[str, AnalysisRequest] = OrderedDict()


def arrive(store: Store) -> str:
    """Note a new visitor, and return the ticket."""
    with _lock:
        _present[ticket := secrets.token_urlsafe()] = store
    return ticket


def leave(ticket: str, loop: IOLoop, *, for_good: bool) -> None:
    """Stop a visitor's work. Unless the tab was closed, keep the screen for a while."""
    with _lock:
        store = _present.pop(ticket, None)
        if store and not for_good:
            _parked[ticket] = _screen_of(store)
            loop.add_callback(loop.call_later, _KEEP_SECONDS, _forget, ticket)
        _forget_oldest()
    if store:
        store.close()


def resume(ticket: str, loop: IOLoop) -> AnalysisRequest | None:
    """The screen that `ticket` left, if it is still kept. A ticket works once."""
    leave(ticket, loop, for_good=False)  # The server may not have noticed the drop yet.
    with _lock:
        return _parked.pop(ticket, None)


def _screen_of(store: Store) -> AnalysisRequest:
    """The fit under way, or else the result on screen, which then needs no new fit."""
    state, shown = store.state, store.shown
    if not shown or store.activity == "working" or shown.result.dataset is not state.dataset:
        return state.request
    view = store.displayed.state.view
    return state.request._replace(settings=shown.result.settings, view=view, saved=shown.result)


def _forget(ticket: str) -> None:
    with _lock:
        _parked.pop(ticket, None)


def _forget_oldest() -> None:
    while len(_parked) > _MOST_PARKED or (len(_parked) > 1 and _parked_values() > MAX_CELLS):
        _parked.popitem(last=False)


def _parked_values() -> int:
    return sum(start.dataset.values.size for start in _parked.values() if not start.origin.sample)
