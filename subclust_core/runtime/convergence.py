"""Collect convergence warnings per thread; `warnings.catch_warnings` is not thread-safe."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .. import scikit_learn

_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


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
