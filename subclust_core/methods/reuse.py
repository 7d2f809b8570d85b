"""Parts of a fit that do not depend on the slider, remembered from one fit to the next."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from ..cache import Cache

Value = TypeVar("Value")

_memory: ContextVar[tuple[Cache, Hashable] | None] = ContextVar("reuse", default=None)


@contextmanager
def reusing(cache: Cache, data: Hashable) -> Iterator[None]:
    """Promise that every estimator inside is fitted to the same values, known as `data`."""
    token = _memory.set((cache, data))
    try:
        yield
    finally:
        _memory.reset(token)


def reused(key: tuple[Hashable, ...], compute: Callable[[], Value]) -> Value:
    """What `compute` returns, which must depend on nothing but the data and `key`."""
    if memory := _memory.get():
        return memory[0].get((memory[1], *key), compute)
    return compute()
