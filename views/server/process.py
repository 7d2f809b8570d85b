"""Process-wide tuning of the server: BLAS threads, thread switching and memory."""

import ctypes
import gc
import sys
from functools import cache

from threadpoolctl import threadpool_limits

_FULL_COLLECTION = 2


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
