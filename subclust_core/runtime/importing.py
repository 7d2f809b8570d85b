"""Importing optional packages, and importing slow ones quickly and safely."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from ..errors import DataError

# What each extra of pyproject.toml installs.
PACKAGES = {
    "dask": "distributed",
    "hdf5": "anndata h5py",
    "metis": "pymetis",
    "umap": "umap-learn",
}

# Two threads that enter a library's circular imports at once can each get half a module.
import_lock = threading.RLock()


def import_extra(module: str, extra: str, purpose: str) -> Any:
    """Import an optional `module`, or raise a `DataError` with the command to install it."""
    try:
        return import_module(module)
    except ImportError:
        raise DataError(
            f"{purpose} needs a package that is not installed. Add it with "
            f"`pip install {PACKAGES[extra]}`."
        ) from None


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
