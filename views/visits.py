"""What outlives a dropped connection: enough to open the same screen on a new one.

Bokeh's own reconnection gives up within seconds, and fails once its five-minute token has expired.
Here the browser loads the page again with a ticket that only it holds.
"""

import secrets
import threading
from collections import OrderedDict
from dataclasses import replace

from tornado.ioloop import IOLoop

from subclust_core.io.limits import MAX_CELLS

from .computing import Start
from .store import Store

_KEEP_SECONDS = 30 * 60
_MOST_PARKED = 100


_lock = threading.Lock()
_present: dict[str, Store] = {}
_parked: OrderedDict[str, Start] = OrderedDict()


def arrive(store: Store) -> str:
    """Note a new visitor, and return the ticket."""
    with _lock:
        _present[ticket := secrets.token_urlsafe()] = store
    return ticket


def leave(ticket: str, *, for_good: bool) -> None:
    """Stop a visitor's work. Unless the tab was closed, keep the screen for a while."""
    with _lock:
        store = _present.pop(ticket, None)
        if store and not for_good:
            _parked[ticket] = _screen_of(store)
            IOLoop.current().call_later(_KEEP_SECONDS, _forget, ticket)
        _forget_oldest()
    if store:
        store.close()


def resume(ticket: str) -> Start | None:
    """The screen that `ticket` left, if it is still kept. A ticket works once."""
    leave(ticket, for_good=False)  # The server may not have noticed the drop yet.
    with _lock:
        return _parked.pop(ticket, None)


def _screen_of(store: Store) -> Start:
    asked = Start(store.dataset, store.origin, store.settings, store.focus, store.tab)
    if not (shown := store.shown) or store.activity == "working":
        return asked
    result, focus = shown.result, replace(shown.focus, kept=store.focus.kept)
    if result.dataset is not store.dataset:
        return asked
    return asked._replace(settings=result.settings, focus=focus, saved=result)


def _forget(ticket: str) -> None:
    with _lock:
        _parked.pop(ticket, None)


def _forget_oldest() -> None:
    while len(_parked) > _MOST_PARKED or (len(_parked) > 1 and _parked_values() > MAX_CELLS):
        _parked.popitem(last=False)


def _parked_values() -> int:
    return sum(start.dataset.values.size for start in _parked.values() if not start.origin.sample)
