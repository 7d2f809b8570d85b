"""Care of the server's process as a whole."""

import ctypes
import sys
from functools import cache

from threadpoolctl import threadpool_limits
from tornado.ioloop import IOLoop

# Panel collects garbage five seconds after a session has ended.
_TRIM_SECONDS = 8


@cache
def tune_process() -> None:
    """Settings of the whole process that keep a server responsive. A notebook keeps its own."""
    # BLAS threads spin while they wait for each other. With a browser or other visitors on the
    # same cores, that makes small products many times slower.
    threadpool_limits(1, "blas")
    # The page's thread waits this long for the interpreter after each read or write.
    sys.setswitchinterval(0.001)


def return_freed_memory() -> None:
    """Soon, hand the system what an ended session has freed. glibc would keep much of it."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        IOLoop.current().call_later(_TRIM_SECONDS, trim, 0)
