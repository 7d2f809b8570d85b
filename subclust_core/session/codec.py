"""Values as JSON, with their arrays as `.npy` members of the same zip. Nothing is pickled."""

import math
import zipfile
import zlib
from collections.abc import Mapping
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..dataset import Doubt
from ..errors import RefusalError
from ..methods.registry import METHODS
from ..plot_data.view_state import KeptGroup
from ..runtime.progress import checkpoint

_LEAST_UNPACKED_BYTES = 2**24


def _records() -> dict[str, Any]:
    """The only classes that a file can ask for, under names that never change."""
    declared = {name: kind for x in METHODS.values() for name, kind in x.records.items()}
    return {"kept group": KeptGroup, "doubt": Doubt, **declared}


def encode(value: Any, archive: zipfile.ZipFile) -> Any:
    """Encode `value` as JSON, writing its arrays to `archive`. Each JSON object has a "type"."""

    def each(items: Mapping[Any, Any]) -> list[Any]:
        return [[encode(key, archive), encode(item, archive)] for key, item in items.items()]

    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, np.ndarray):
        name = f"arrays/{len(archive.namelist())}.npy"
        entry = name if _is_worth_packing(value) else zipfile.ZipInfo(name)
        with archive.open(entry, "w", force_zip64=True) as member:
            np.lib.format.write_array(_Interruptible(member), value, allow_pickle=False)
        return {"type": "array", "file": name}
    if sparse.issparse(value):
        parts = (value.data, value.indices, value.indptr)
        return {"type": "csr", "parts": encode(parts, archive), "shape": value.shape}
    if isinstance(value, pd.DataFrame):
        columns = [[str(title), _column(cells, archive)] for title, cells in value.items()]
        return {"type": "table", "columns": columns}
    for record, kind in _records().items():
        if type(value) is kind:
            return {"type": record, "items": each(value._asdict())}
    if isinstance(value, Mapping):
        return {"type": "mapping", "items": each(value)}
    if isinstance(value, tuple | list):
        return [encode(item, archive) for item in value]
    raise RefusalError(
        f"A session cannot hold a {type(value).__name__}. Give plain values instead."
    )


class _Interruptible(NamedTuple):
    """A file with a checkpoint at each write, since packing a large array takes seconds."""

    file: IO[bytes]

    def write(self, content: bytes) -> int:
        checkpoint()
        return self.file.write(content)


def _is_worth_packing(array: np.ndarray) -> bool:
    """Whether compression pays. On a large matrix of decimals it takes long, and saves little."""
    if array.nbytes < _LEAST_UNPACKED_BYTES:
        return True
    sample = array.flat[array.size // 2 : array.size // 2 + 2**14].tobytes()
    return 4 * len(zlib.compress(sample, 1)) < 3 * len(sample)


def _column(cells: pd.Series, archive: zipfile.ZipFile) -> Any:
    if isinstance(cells.dtype, pd.CategoricalDtype):
        names = _column(cells.cat.categories.to_series(), archive)
        return {"type": "categories", "names": names, "codes": encode(cells.array.codes, archive)}
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "biuf":
        return encode(cells.to_numpy(), archive)
    return [
        None if pd.isna(cell) else cell if isinstance(cell, int | float) else str(cell)
        for cell in cells.tolist()
    ]


class Arrays:
    """Reads a session's arrays, each only once, so repeated references cannot exhaust memory."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._unread = archive, set(archive.namelist())

    def take(self, name: str) -> np.ndarray:
        """Read the array `name`, refusing one whose size differs from what its header declares."""
        checkpoint()
        self._unread.remove(name)
        with self._archive.open(name) as member:
            np.lib.format.read_magic(member)
            shape, _, dtype = np.lib.format.read_array_header_1_0(member)
            size = self._archive.getinfo(name).file_size - member.tell()
            if math.prod(shape) * dtype.itemsize != size or not dtype.itemsize:
                raise RefusalError(f"{name} is not of its declared size")
            member.seek(0)
            array = np.lib.format.read_array(member, allow_pickle=False)
            member.read()  # The checksum is only compared at the very end.
        array.flags.writeable = False
        return array


def decode(spec: Any, archive: Arrays) -> Any:
    """The inverse of `encode`, with tuples for lists and arrays that are read-only."""
    if isinstance(spec, list):
        return tuple(decode(item, archive) for item in spec)
    if not isinstance(spec, dict):
        return spec
    kind = spec["type"]
    if kind == "array":
        return archive.take(spec["file"])
    if kind == "csr":
        parts = tuple(part.copy() for part in decode(spec["parts"], archive))
        matrix = sparse.csr_array(parts, shape=tuple(spec["shape"]))
        matrix.check_format(full_check=True)  # SciPy's loops trust the indices.
        return matrix
    if kind == "categories":
        codes, names = (decode(spec[part], archive) for part in ("codes", "names"))
        return pd.Categorical.from_codes(codes, list(names))
    if kind == "table":
        columns = [
            pd.Series(cells, name=title) for title, cells in decode(spec["columns"], archive)
        ]
        return pd.concat(columns, axis=1) if columns else pd.DataFrame()
    items = dict(decode(spec["items"], archive))
    return items if kind == "mapping" else _records()[kind](**items)
