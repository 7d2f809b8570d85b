"""A clock that stops while numba compiles or loads a kernel, which happens only once."""

import threading
import time
from contextlib import suppress
from typing import Any

from numba.core import event

from .progress import Cancelled, stage

_COMPILING = "Loading the methods. The very first start compiles them, which takes a few seconds"


class _CompileTimer(event.Listener, threading.local):
    """Each thread's time spent holding, or waiting for, numba's compiler."""

    depth = 0
    total = 0.0

    def on_start(self, lock_event: Any) -> None:
        if not self.depth:
            # Do not cancel here: numba would be left holding its lock.
            with suppress(Cancelled), stage(0, 0, _COMPILING):
                pass
        self.total -= time.perf_counter() if not self.depth else 0
        self.depth += 1

    def on_end(self, lock_event: Any) -> None:
        self.depth -= 1
        self.total += time.perf_counter() if not self.depth else 0


_compile_timer = _CompileTimer()
event.register("numba:compiler_lock", _compile_timer)


def working_time() -> float:
    """Read a clock, in seconds, that excludes compile time. Compare only within one thread."""
    return time.perf_counter() - _compile_timer.total
