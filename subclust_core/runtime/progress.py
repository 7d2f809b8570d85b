"""Progress, cancellation and convergence warnings, without an argument on every function.

Long computations call `checkpoint` between iterations. It does nothing unless the caller is
inside `watched`, whose listener hears how far the work is and may raise `Cancelled` to stop it.
Warnings are collected per thread, since `warnings.catch_warnings` is not thread-safe.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import NamedTuple

from tqdm import tqdm

from .. import scikit_learn

Listener = Callable[[str, float], None]
"""Takes the name of the current stage, and the share of the whole work that is done."""

_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


class Cancelled(Exception):
    """Raised by a listener to abandon the computation."""


class _Span(NamedTuple):
    listener: Listener
    name: str
    start: float
    length: float
    final: bool = False


_current: ContextVar[_Span | None] = ContextVar("progress", default=None)


@contextmanager
def _entered(span: _Span | None) -> Iterator[None]:
    token = _current.set(span)
    try:
        checkpoint(0)
        yield
    finally:
        _current.reset(token)


@contextmanager
def watched(listener: Listener) -> Iterator[None]:
    """Send this thread's checkpoints to `listener`."""
    with _entered(_Span(listener, "", 0.0, 1.0)):
        yield


@contextmanager
def stage(start: float, stop: float, name: str = "", *, final: bool = False) -> Iterator[None]:
    """Make the checkpoints inside count for the part `start` to `stop` of the enclosing work.

    A `final` name is not replaced by those of the stages inside.
    """
    outer = _current.get()
    inner = outer and _Span(
        outer.listener,
        outer.name if outer.final else name or outer.name,
        outer.start + start * outer.length,
        (stop - start) * outer.length,
        final or outer.final,
    )
    with _entered(inner):
        yield


@contextmanager
def checkpoints_in(package: str) -> Iterator[None]:
    """Make a checkpoint of every call within `package`, a library that offers no way to stop it."""

    def on_event(frame: FrameType, event: str, argument: object) -> None:
        if event == "call" and frame.f_globals.get("__name__", "").startswith(package):
            checkpoint()

    earlier = sys.getprofile()
    sys.setprofile(on_event)
    try:
        yield
    finally:
        sys.setprofile(earlier)


def checkpoint(done: float = 0.0) -> None:
    """Report that the share `done` of the current stage is finished; may raise `Cancelled`."""
    if span := _current.get():
        span.listener(span.name, span.start + done * span.length)


def warn_convergence(message: str) -> None:
    """Issue a `ConvergenceWarning`, or hand it to the enclosing `collect_warnings`."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, scikit_learn.exceptions.ConvergenceWarning, stacklevel=3)
    else:
        collected.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Collect this thread's convergence warnings in a list."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


@contextmanager
def progress_bar(wanted: bool | None) -> Iterator[None]:
    """Show a progress bar for the enclosed work; if `wanted` is None, only on a terminal."""
    layout = "{percentage:3.0f}%|{bar:24}| {elapsed} {desc}"
    disable = None if wanted is None else not wanted
    with tqdm(total=1, bar_format=layout, disable=disable, leave=False, miniters=0) as bar:

        def advance(stage: str, done: float) -> None:
            bar.set_description_str(stage, refresh=False)
            bar.update(max(0, min(done, 1) - bar.n))

        with watched(advance):
            yield
