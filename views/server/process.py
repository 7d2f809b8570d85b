"""Process-wide tuning of the server: BLAS threads, thread switching and memory."""

import ctypes
import gc
import sys
import threading
import time
from collections.abc import Callable
from functools import cache

from threadpoolctl import threadpool_limits

from . import visits
from .internals import remember_defaults, replace_collection

_FULL_COLLECTION = 2
# A full collection stops every visitor, for about a hundredth of this for each open page.
_SECONDS_PER_PAGE = 3


@cache
def tune_process() -> None:
    """Tune the process for low latency and memory use. Not applied in a notebook."""
    # BLAS threads spin while they wait for each other. With a browser or other visitors on the
    # same cores, that makes small products many times slower.
    threadpool_limits(1, "blas")
    # The event loop may wait this long for the GIL after each read or write.
    sys.setswitchinterval(0.001)
    # The modules stay for good, and walking them would stall every visitor at each collection.
    gc.freeze()
    # A page is some 100,000 objects that all stay, so frequent collections would find nothing.
    gc.set_threshold(20_000)
    _return_freed_memory()
    replace_collection(sparing_collection(visits.count, _SECONDS_PER_PAGE))
    remember_defaults()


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


def _return_freed_memory() -> None:
    """Return freed memory to the OS after each full garbage collection.

    Such a collection follows the end of a Panel session, and glibc would keep much of the memory.
    """
    if sys.platform != "linux" or not (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        return

    def after_collection(phase: str, info: dict[str, int]) -> None:
        if phase == "stop" and info["generation"] == _FULL_COLLECTION:
            trim(0)

    gc.callbacks.append(after_collection)
