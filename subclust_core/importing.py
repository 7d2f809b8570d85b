"""Import slow libraries only when they are used, so that a new server can draw its first page."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

# Two threads that enter scikit-learn's circular imports at once can each get half a module.
import_lock = threading.RLock()


class _Deferred:
    """Stands for a module, or for a function or class in one, and imports it on first use."""

    def __init__(self, module: str, name: str, package: str | None) -> None:
        self._path = module, name, package
        self._target: Any = None

    def _loaded(self) -> Any:
        if self._target is None:
            module, name, package = self._path
            with import_lock:
                found = import_module(module, package)
            self._target = getattr(found, name) if name else found
        return self._target

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self._loaded()(*arguments, **options)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # Tools that inspect a module's contents ask for such names.
            raise AttributeError(name)
        return getattr(self._loaded(), name)


def deferred(module: str, name: str = "", package: str | None = None) -> Any:
    """A stand-in for `module`, or for its `name`. `package` is the base of a relative path."""
    return _Deferred(module, name, package)


@contextmanager
def quick_imports() -> Iterator[None]:
    """Pause the garbage collector, which would otherwise take a quarter of the imports' time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
