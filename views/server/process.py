"""Settings of the server's process as a whole."""

import ctypes
import gc
import sys
from functools import cache

from threadpoolctl import threadpool_limits

_FULL_COLLECTION = 2


@cache
def tune_process() -> None:
    """Keep a server responsive and small. A notebook keeps its own settings."""
    # BLAS threads spin while they wait for each other. With a browser or other visitors on the
    # same cores, that makes small products many times slower.
    threadpool_limits(1, "blas")
    # The page's thread waits this long for the interpreter after each read or write.
    sys.setswitchinterval(0.001)
    _return_freed_memory()


def _return_freed_memory() -> None:
    """Hand the system what each full collection frees, as when Panel has ended a session.

    Left to itself, glibc keeps much of it.
    """
    if sys.platform != "linux" or not (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        return

    def after_collection(phase: str, info: dict[str, int]) -> None:
        if phase == "stop" and info["generation"] == _FULL_COLLECTION:
            trim(0)

    gc.callbacks.append(after_collection)
