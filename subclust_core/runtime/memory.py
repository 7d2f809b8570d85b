"""One memory budget for all the work that a process runs, whoever asked for it."""

import os
import re
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from itertools import product
from pathlib import Path, PurePosixPath

import psutil

from ..errors import RefusalError
from .progress import stage

_SHARE, _KEPT_SHARE = 0.7, 0.5
_CGROUP_FILES = (("sys/fs/cgroup", "memory.max"), ("sys/fs/cgroup/memory", "memory.limit_in_bytes"))
_WAITING = "Waiting for other work to free some memory"
_changed = threading.Condition()
_reserved: list[float] = []
_kept: dict[int, float] = {}
_is_inside: ContextVar[bool] = ContextVar("inside a reservation", default=False)


@cache
def memory_limit() -> int:
    """The memory of the machine in bytes, or that of its container or cluster job if less."""
    return min([psutil.virtual_memory().total, *cgroup_limits(Path("/"))])


def cgroup_limits(root: Path) -> list[int]:
    """The memory limits of this process's Linux control group, and of the groups above it."""
    groups = {"/"}
    with suppress(OSError):
        lines = (root / "proc/self/cgroup").read_text().splitlines()
        groups |= {
            line.split(":", 2)[-1] for line in lines if re.match(r"\d+:(.*memory.*)?:", line)
        }
    limits = []
    for group in map(PurePosixPath, groups):
        for folder, (mount, name) in product((group, *group.parents), _CGROUP_FILES):
            with suppress(ValueError, OSError):  # Version 2 writes "max" for no limit.
                limits.append(int((root / mount / str(folder).lstrip("/") / name).read_text()))
    return limits


def budget() -> float:
    """The bytes for all running work and kept data: `SUBCLUST_MEMORY_GB`, or most of the limit."""
    return 2**30 * number_from_environment("SUBCLUST_MEMORY_GB", _SHARE * memory_limit() / 2**30)


def number_from_environment(name: str, default: float) -> float:
    """The value of the environment variable `name`, which must be above 0, or else `default`."""
    if not (given := os.environ.get(name)):
        return default
    with suppress(ValueError):
        if float(given) > 0:
            return float(given)
    raise RefusalError(f"{name} must be a number above 0, not {given!r}.")


def available() -> float:
    """The part of the budget that is left for work, beside the data that is being kept."""
    return budget() - sum(_kept.copy().values())


def can_keep(size: float) -> bool:
    """Whether `size` more bytes can be kept, and still leave work its share of the budget."""
    return available() - size >= (1 - _KEPT_SHARE) * budget()


def keep(holder: object, size: float) -> None:
    """Count `size` bytes against the budget for as long as `holder` is in memory."""
    if id(holder) not in _kept:
        _kept[id(holder)] = size
        weakref.finalize(holder, _kept.pop, id(holder))


@contextmanager
def reserved(size: float) -> Iterator[None]:
    """Wait until `size` bytes fit beside the other running work, and hold them meanwhile.

    Work that is alone always starts. A reservation inside another adds nothing, and never waits.
    """
    if _is_inside.get():
        yield
        return
    while not _take(size):
        with stage(0, 0, _WAITING):  # Which may cancel it.
            pass
    token = _is_inside.set(True)
    try:
        yield
    finally:
        _is_inside.reset(token)
        with _changed:
            _reserved.remove(size)
            _changed.notify_all()


def _take(size: float) -> bool:
    with _changed:
        if fits := _changed.wait_for(
            lambda: not _reserved or sum(_reserved) + size <= available(), 0.1
        ):
            _reserved.append(size)
        return fits
