"""Serial numba kernels, compiled on first use and spread over a thread pool.

numba's own `parallel=True` aborts the process when two threads enter it under the `workqueue`
layer, and a server has a thread per visitor. So kernels are serial and release the GIL, and
`run_blocks` shares them out. Blocks depend on the shape of the work alone, never on the number
of threads, which keeps every result the same at any thread count.
"""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar, cast

import numba
from numba import njit
from numba.core import event
from threadpoolctl import ThreadpoolController

from .progress import Cancelled, checkpoint, stage, watched

Function = TypeVar("Function", bound=Callable[..., Any])

# All of fastmath but "nnan" and "ninf", under which tests for missing values are optimised away.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}
_COMPILING = "Loading the methods. The very first start compiles them, which takes a few seconds"

Partial = TypeVar("Partial")

# Operations below which handing a block to another thread costs more than it saves.
_BLOCK_COST = 400_000
_POLL_SECONDS = 0.05

_is_alone: ContextVar[bool] = ContextVar("without helper threads", default=False)
_blas_lock = threading.Lock()
_blas_limits: list[Any] = []
_thread_pools = cache(ThreadpoolController)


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


def run_blocks(
    work: Callable[..., Partial], n_items: int, *arguments: Any, cost: float, max_blocks: int = 64
) -> list[Partial]:
    """Call `work(start, stop, *arguments)` over `range(n_items)`; return the results in order.

    `cost` is the rough number of operations per item. The caller takes blocks too, so that a
    quick fit never waits behind another thread's long one, and checks for cancellation between
    them. While its checkpoint pauses, the helpers start no block either.
    """
    n_blocks = max(1, min(n_items, max_blocks, int(n_items * cost / _BLOCK_COST)))
    edges = [n_items * block // n_blocks for block in range(n_blocks + 1)]
    waiting = deque(pairwise(edges))
    results: dict[int, Partial] = {}
    at_checkpoint = threading.Lock()

    def take_blocks() -> None:
        while True:
            try:
                start, stop = waiting.popleft()
            except IndexError:
                return
            results[start] = work(start, stop, *arguments)
            with at_checkpoint:
                checkpoint(len(results) / n_blocks)

    if n_blocks == 1:
        return [work(0, n_items, *arguments)]
    n_helpers = 0 if _is_alone.get() else min(thread_count(), n_blocks) - 1
    helpers: list[Future[None]] = []
    with suppress(RuntimeError):  # A process that is ending has closed its pool.
        helpers.extend(_pool(os.getpid()).submit(take_blocks) for _ in range(n_helpers))
    try:
        take_blocks()
    finally:
        waiting.clear()
        for helper in helpers:
            if not helper.cancel():
                helper.result()
    return [results[start] for start in edges[:-1]]


def run_together(*calls: Callable[[], Partial], alone: bool = False) -> list[Partial]:
    """Make independent `calls` on the thread pool, and return their results in order.

    With `alone`, each keeps to its own thread.
    """

    def call(start: int, stop: int) -> Partial:
        token = _is_alone.set(alone)
        try:
            return calls[start]()
        finally:
            _is_alone.reset(token)

    return run_blocks(call, len(calls), cost=2 * _BLOCK_COST, max_blocks=len(calls))


def run_in_cancellable_thread(work: Callable[[], Partial]) -> Partial:
    """Run `work` in a background thread, so that cancelling need not wait for its checkpoints."""
    outcome: Future[Partial] = Future()
    is_abandoned = threading.Event()

    def on_checkpoint(stage: str, done: float) -> None:
        if is_abandoned.is_set():
            raise Cancelled

    def run() -> None:
        try:
            with watched(on_checkpoint):
                outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, name="subclust-abandonable", daemon=True).start()
    try:
        while not wait([outcome], _POLL_SECONDS).done:
            checkpoint()
    finally:
        is_abandoned.set()
    return outcome.result()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Limit BLAS to one thread, for work that spreads many small matrix products over the pool.

    BLAS's own threads spin while they wait, which makes such work several times slower. The limit
    is the whole process's, so it is lifted only when the last thread leaves.
    """
    with _blas_lock:
        _blas_limits.append(_thread_pools().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _blas_lock:
            _blas_limits.pop().restore_original_limits()


def thread_count() -> int:
    """Threads per computation: every core, or the environment's `NUMBA_NUM_THREADS`."""
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool per process, since threads do not survive a fork."""
    return ThreadPoolExecutor(thread_name_prefix=f"subclust-{process}")
