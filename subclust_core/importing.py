"""Importing slow libraries quickly, and safely from several threads."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# Two threads that enter scikit-learn's circular imports at once can each get half a module.
import_lock = threading.RLock()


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
