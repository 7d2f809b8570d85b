"""Kernels that numba compiles on first use, and a clock that stops meanwhile."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from typing import Any, TypeVar, cast

from ..importing import deferred
from .progress import Cancelled, stage

Function = TypeVar("Function", bound=Callable[..., Any])
njit, event = deferred("numba", "njit"), deferred("numba.core.event")

# All of fastmath but "nnan" and "ninf", under which tests for missing values are optimised away.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_COMPILING = "Loading the methods. The very first start compiles them, which takes a few seconds"


class Kernel:
    """A function that is handed to numba only when Python or another kernel first calls it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def compiled(self) -> Any:
        """numba's dispatcher for the function."""
        _time_the_compiler()
        options = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
        try:
            return njit(self._function, cache=True, **options)
        except RuntimeError:  # Neither the installation nor the home folder can be written to.
            return njit(self._function, **options)

    @property
    def _numba_type_(self) -> Any:
        """What numba takes this object for inside another kernel."""
        return self.compiled._numba_type_

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.compiled(*arguments, **options)


def kernel(function: Function) -> Function:
    """Compile `function` on first use, cached on disk and without the GIL."""
    return cast(Function, Kernel(function))


class _CompileTime(threading.local):
    """Each thread's time spent holding, or waiting for, numba's compiler."""

    depth = 0
    total = 0.0


_compiling = _CompileTime()


@cache
def _time_the_compiler() -> None:
    class Timer(event.Listener):  # type: ignore[name-defined]
        def on_start(self, lock_event: Any) -> None:
            if not _compiling.depth:
                # Do not cancel here: numba would be left holding its lock.
                with suppress(Cancelled), stage(0, 0, _COMPILING):
                    pass
                _compiling.total -= time.perf_counter()
            _compiling.depth += 1

        def on_end(self, lock_event: Any) -> None:
            _compiling.depth -= 1
            _compiling.total += 0 if _compiling.depth else time.perf_counter()

    event.register("numba:compiler_lock", Timer())


def working_time() -> float:
    """Read a clock, in seconds, that excludes compile time. Compare only within one thread."""
    return time.perf_counter() - _compiling.total
