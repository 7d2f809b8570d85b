"""Run a reader in a child process with limited memory and time, so that a crash is contained.

Only this package's own messages are unpickled, never a user's file.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from ..errors import DataError, describe_error
from . import memory
from .importing import quick_imports
from .progress import checkpoint, watched

Outcome = TypeVar("Outcome")
_LEAST_BYTES, _BYTES_PER_BYTE = 900 * 2**20, 150
_LEAST_SECONDS, _BYTES_PER_SECOND = 120, 10**6
_REPORT_SECONDS = 0.1
_REMEDY = "If it is whole, keep the samples or genes that you need, and open that."
# The parent's search path comes first on standard input, so that the same subclust is imported.
_START = (
    f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as m; "
    "m.main()"
)


def isolated(work: Callable[[], Outcome], name: str, size: int) -> Outcome:
    """Run `work`, which must pickle, in a child process and return its result.

    The `size` in bytes of the file `name` sets the child's limits on memory and time.
    """
    most_bytes = int(max(_LEAST_BYTES, min(_LEAST_BYTES + _BYTES_PER_BYTE * size, memory.budget())))
    most_seconds = _LEAST_SECONDS + size / _BYTES_PER_SECOND
    threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        memory.reserved(most_bytes),
        subprocess.Popen(
            [sys.executable, "-P", "-c", _START], env=os.environ | threads, **pipes
        ) as child,
    ):
        messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        exchange = threading.Thread(
            target=_exchange, args=(child, (most_bytes, most_seconds), work, messages)
        )
        exchange.start()
        try:
            kind, content = _last(messages, time.monotonic() + most_seconds)
        finally:
            child.kill()
            exchange.join()
    if kind == "outcome":
        return content
    if kind == "error":
        raise content
    if kind == "late":
        raise DataError(f"Reading {name} took over {most_seconds:.0f} seconds. {_REMEDY}")
    raise DataError(
        f"Reading {name} stopped: it is damaged, or needs over {most_bytes / 2**30:.1f} GiB. "
        f"{_REMEDY}"
    )


def _exchange(child: Any, caps: tuple[int, float], work: Any, messages: Any) -> None:
    """Send the work, and pass on every reply. A child that has died counts as a last reply."""
    with suppress(Exception):
        with child.stdin:
            for each in (sys.path, caps, work):
                pickle.dump(each, child.stdin, pickle.HIGHEST_PROTOCOL)
        while True:
            messages.put(pickle.load(child.stdout))
    messages.put(("crash", None))


def _last(messages: Any, deadline: float) -> tuple[str, Any]:
    """Wait for the child's final message, relaying its progress so that the caller can cancel."""
    done = 0.0
    while time.monotonic() < deadline:
        with suppress(queue.Empty):
            kind, content = messages.get(timeout=_REPORT_SECONDS)
            if kind != "progress":
                return kind, content
            done = content
        checkpoint(done)
    return "late", None


def main() -> None:
    """The child: take the caps and the work from standard input, and reply on standard output."""
    replies: IO[bytes] = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not land among the replies.
    _cap(*pickle.load(sys.stdin.buffer))
    next_report = 0.0

    def send(kind: str, content: Any) -> None:
        pickle.dump((kind, content), replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()

    def report(stage: str, done: float) -> None:
        nonlocal next_report
        if time.monotonic() > next_report:
            next_report = time.monotonic() + _REPORT_SECONDS
            send("progress", done)

    try:
        with quick_imports():
            work = pickle.load(sys.stdin.buffer)
        with watched(report):
            outcome = work()
    except MemoryError:
        send("crash", None)
    except Exception as error:
        send("error", DataError(describe_error(error)))
    else:
        send("outcome", outcome)


def _cap(n_bytes: int, seconds: float) -> None:
    """Limit this process's memory and CPU time, both of which Linux enforces.

    The CPU limit ends a child whose parent has died.
    """
    try:
        import resource
    except ImportError:  # As on Windows.
        return
    for name, most in (
        (resource.RLIMIT_CORE, 0),
        (resource.RLIMIT_CPU, 4 * int(seconds)),
        (resource.RLIMIT_DATA, n_bytes),
    ):
        # A process may lower its limits, but asking for more than the system allows is an error.
        allowed = [x for x in resource.getrlimit(name) if x != resource.RLIM_INFINITY]
        with suppress(ValueError, OSError):
            resource.setrlimit(name, (min([most, *allowed]),) * 2)
