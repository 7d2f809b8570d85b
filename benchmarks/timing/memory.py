"""Time and peak memory of one call, in a process of its own. It needs Linux's /proc."""

import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple


class Usage(NamedTuple):
    """Resident bytes before the call, and at its peak."""

    seconds: float
    before: int
    peak: int


def resident(field: str = "VmRSS", process: int | str = "self") -> int:
    """A size from the process's status, in bytes."""
    found = re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{process}/status").read_text())
    assert found
    return 1024 * int(found[1])


def usage(call: Callable[[], Any]) -> Usage:
    """Measure `call` here."""
    Path("/proc/self/clear_refs").write_text("5")  # Forget the peak so far.
    before, start = resident(), time.perf_counter()
    call()
    return Usage(time.perf_counter() - start, before, resident("VmHWM"))


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    """What `function` returns, where no earlier work has left memory to reuse."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
