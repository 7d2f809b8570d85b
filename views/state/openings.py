"""Keeps on disk what each built-in sample opens on, so that a new server need not compute it.

Only this program's own results are stored, in a folder that only its user can read or write.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from platformdirs import user_cache_path

import subclust_core
from subclust_core import Dataset
from subclust_core.runtime.files import write_atomically

FOLDER_VARIABLE = "SUBCLUST_CACHE"
Value = TypeVar("Value")


def kept_on_disk(name: str, dataset: Dataset, compute: Callable[[], Value]) -> Value:
    """What `compute` gave for the sample `name` under this very code, or else what it gives now.

    A file that cannot be read or written only costs time.
    """
    folder = Path(os.environ.get(FOLDER_VARIABLE) or user_cache_path("subclust", False))
    path = folder / f"{name} {_fingerprint()}.pickle"
    with suppress(Exception):
        if _is_private(path):
            value: Value
            value, symbols = _Reader(path.read_bytes(), dataset).load()
            vars(dataset).setdefault("gene_symbols", symbols)  # Looking them up takes a while too.
            return value
    value = compute()
    with suppress(OSError):
        folder.mkdir(0o700, parents=True, exist_ok=True)
        for outdated in folder.glob(f"{name} *.pickle"):
            outdated.unlink()
        _Writer(content := BytesIO(), dataset).dump((value, dataset.gene_symbols))
        write_atomically(path, content.getvalue(), 0o600)
    return value


def _is_private(path: Path) -> bool:
    """Whether nobody else can have written the file. Loading a pickle can run code."""
    status = path.stat()
    return os.name == "nt" or (status.st_uid == os.getuid() and not status.st_mode & 0o022)


@cache
def _fingerprint() -> str:
    """A name for this version. An edit of the code, or another NumPy, changes it too."""
    packages = Path(subclust_core.__file__).parent, Path(__file__).parents[1]
    files = sorted(x for package in packages for x in package.rglob("*.py"))
    stamps = [(str(file), file.stat().st_mtime_ns) for file in files]
    versions = subclust_core.__version__, sys.version, np.__version__, pd.__version__
    return hashlib.sha256(repr((stamps, versions)).encode()).hexdigest()[:16]


class _Writer(pickle.Pickler):
    """Leaves out the dataset, since results and caches tell datasets apart by identity."""

    def __init__(self, file: BytesIO, dataset: Dataset) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._dataset = dataset

    def persistent_id(self, value: Any) -> str | None:
        return "dataset" if value is self._dataset else None


class _Reader(pickle.Unpickler):
    """Puts the dataset back."""

    def __init__(self, content: bytes, dataset: Dataset) -> None:
        super().__init__(BytesIO(content))
        self._dataset = dataset

    def persistent_load(self, name: Any) -> Dataset:
        return self._dataset
