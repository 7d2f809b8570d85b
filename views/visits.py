"""What outlives a dropped connection: enough to open the same screen on a new one.

Bokeh's own reconnection gives up within seconds, and fails once its five-minute token has expired.
Here the browser loads the page again with a ticket that only it holds.
"""

import secrets
import threading
import time
from collections import OrderedDict
from dataclasses import replace
from typing import NamedTuple

from .computing import Start
from .store import Store

KEEP_SECONDS = 30 * 60
_MOST_PARKED = 100
_MOST_VALUES = 250_000_000


class _Parked(NamedTuple):
    start: Start
    until: float


_lock = threading.Lock()
_present: dict[str, Store] = {}
_parked: OrderedDict[str, _Parked] = OrderedDict()


def arrive(store: Store) -> str:
    """Note a new visitor, and return the ticket."""
    with _lock:
        _forget_oldest()
        _present[ticket := secrets.token_urlsafe()] = store
    return ticket


def leave(ticket: str, *, for_good: bool) -> None:
    """Stop a visitor's work. Unless the tab was closed, keep the screen for a while."""
    with _lock:
        store = _present.pop(ticket, None)
        if store and not for_good:
            _parked[ticket] = _Parked(_screen_of(store), time.monotonic() + KEEP_SECONDS)
        _forget_oldest()
    if store:
        store.close()


def resume(ticket: str) -> Start | None:
    """The screen that `ticket` left, if it is still kept. A ticket works once."""
    leave(ticket, for_good=False)  # The server may not have noticed the drop yet.
    with _lock:
        parked = _parked.pop(ticket, None)
    return parked and parked.start


def _screen_of(store: Store) -> Start:
    asked = Start(store.dataset, store.origin, store.settings, store.focus, store.tab)
    if not (shown := store.shown) or store.activity == "working":
        return asked
    result, focus = shown.result, replace(shown.focus, kept=store.focus.kept)
    if result.dataset is not store.dataset:
        return asked
    return asked._replace(settings=result.settings, focus=focus, saved=result)


def _forget_oldest() -> None:
    def is_crowded() -> bool:
        own = (x.start.dataset.values.size for x in _parked.values() if not x.start.origin.sample)
        return len(_parked) > _MOST_PARKED or (len(_parked) > 1 and sum(own) > _MOST_VALUES)

    while _parked and (is_crowded() or next(iter(_parked.values())).until < time.monotonic()):
        _parked.popitem(last=False)
