"""Record an estimator's intermediate steps, for the lessons.

A search asks `recorder()` once, and builds nothing for a step unless there is one.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import SimpleNamespace
from typing import Any

import numpy as np

Step = SimpleNamespace
"""A recorded step: its `name`, and the state that the search passed as keywords."""

_recorder: ContextVar[Callable[..., None] | None] = ContextVar("recorder", default=None)


def recorder() -> Callable[..., None] | None:
    """Inside `recording`, a function that takes a step's name and its state as keywords."""
    return _recorder.get()


@contextmanager
def recording() -> Iterator[list[Step]]:
    """Gather this thread's steps in a list. Arrays are copied, since searches reuse them."""
    steps: list[Step] = []

    def note(name: str, **state: Any) -> None:
        copies = {key: x.copy() if isinstance(x, np.ndarray) else x for key, x in state.items()}
        steps.append(Step(name=name, **copies))

    token = _recorder.set(note)
    try:
        yield steps
    finally:
        _recorder.reset(token)
