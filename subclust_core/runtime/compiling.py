"""Kernels that numba compiles on first use, and a clock that stops meanwhile."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

from .progress import Cancelled, stage

Function = TypeVar("Function", bound=Callable[..., Any])

# All of fastmath but "nnan" and "ninf", under which tests for missing values are optimised away.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_COMPILING = "Loading the methods. The very first start compiles them, which takes a few seconds"


def kernel(function: Function) -> Function:
    """Compile `function` on first use, cached on disk and without the GIL."""
    options: dict[str, Any] = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    try:
        return cast(Function, njit(function, cache=True, **options))
    except RuntimeError:  # Neither the installation nor the home folder can be written to.
        return cast(Function, njit(function, **options))


class _CompileTimer(threading.local, event.Listener):
    """Adds up each thread's time spent holding, or waiting for, numba's compiler."""

    depth = 0
    seconds = 0.0

    def on_start(self, lock_event: Any) -> None:
        if not self.depth:
            # Do not cancel here: numba would be left holding its lock.
            with suppress(Cancelled), stage(0, 0, _COMPILING):
                pass
            self.seconds -= time.perf_counter()
        self.depth += 1

    def on_end(self, lock_event: Any) -> None:
        self.depth -= 1
        if not self.depth:
            self.seconds += time.perf_counter()


_timer = _CompileTimer()
event.register("numba:compiler_lock", _timer)


def working_time() -> float:
    """Read a clock, in seconds, that excludes compile time. Compare only within one thread."""
    return time.perf_counter() - _timer.seconds
