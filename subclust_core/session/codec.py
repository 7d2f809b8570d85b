"""Values as JSON, with their arrays as `.npy` members of the same zip. Nothing is pickled."""

import math
import zipfile
import zlib
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ..dataset import Doubt
from ..errors import RefusalError
from ..groups import Group
from ..methods.registry import METHODS
from ..runtime.progress import checkpoint

_LEAST_UNPACKED_BYTES = 2**20
_TRIED_FIRST = 4096
_OF_GROUP = ("name", "members", "of", "kind", "number", "features", "directions", "n_alike")
_NARROWER = {
    "float64": ("uint8", "uint16", "float32"),
    "float32": ("uint8", "uint16"),
    "int64": ("int8", "uint16", "int32"),
    "int32": ("int8", "uint16"),
}


def _records() -> dict[str, Any]:
    """The only classes that a file can ask for, under names that never change."""
    declared = {name: kind for x in METHODS.values() for name, kind in x.records.items()}
    return {"kept group": partial(Group, kind="kept"), "doubt": Doubt, **declared}


class Part(NamedTuple):
    """Fields that are large and seldom change, so that saved work keeps them in a file apart."""

    sources: tuple[object, ...]
    """The immutable objects from which the fields come."""
    fields: Mapping[str, Any]

    @property
    def key(self) -> Hashable:
        """Equal for parts with the same sources, for as long as those are in memory."""
        # Each copy of a `Dataset` has a new view of the same values.
        return tuple(str(getattr(x, "__array_interface__", id(x))) for x in self.sources)


def encode(value: Any, archive: zipfile.ZipFile, file_of: Callable[[Part], str] | None) -> Any:
    """Encode `value` as JSON, writing its arrays to `archive`. Each JSON object has a "type".

    With `file_of`, a `Part` is left out, and only the name of its file is given.
    """

    def inner(item: Any) -> Any:
        return encode(item, archive, file_of)

    def each(items: Mapping[Any, Any]) -> list[Any]:
        return [[inner(key), inner(item)] for key, item in items.items()]

    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Part):
        return {"type": "part", "file": file_of(value)} if file_of else inner(value.fields)
    if isinstance(value, bytes):
        return {"type": "bytes", "array": inner(np.frombuffer(value, np.uint8))}
    if isinstance(value, np.ndarray):
        return _array(value, archive)
    if sparse.issparse(value):
        parts = (value.data, value.indices, value.indptr)
        return {"type": "csr", "parts": inner(parts), "shape": value.shape}
    if isinstance(value, pd.DataFrame):
        columns = [[str(title), _column(cells, archive)] for title, cells in value.items()]
        return {"type": "table", "columns": columns}
    if isinstance(value, Group):
        return {"type": "kept group", "items": each({x: getattr(value, x) for x in _OF_GROUP})}
    for record, kind in _records().items():
        if type(value) is kind:
            return {"type": record, "items": each(value._asdict())}
    if isinstance(value, Mapping):
        return {"type": "mapping", "items": each(value)}
    if isinstance(value, tuple | list):
        return value if set(map(type, value)) <= {int, str} else list(map(inner, value))
    raise RefusalError(
        f"A session cannot hold a {type(value).__name__}. Give plain values instead."
    )


def _array(array: np.ndarray, archive: zipfile.ZipFile) -> dict[str, str]:
    name, narrow = f"arrays/{len(archive.namelist())}.npy", _narrowest(array)
    entry = name if _is_worth_packing(narrow) else zipfile.ZipInfo(name)
    with archive.open(entry, "w", force_zip64=True) as member:
        np.lib.format.write_array(_Interruptible(member), narrow, allow_pickle=False)
    return {"type": "array", "file": name} | ({} if narrow is array else {"as": array.dtype.name})


def _narrowest(array: np.ndarray) -> np.ndarray:
    """`array` in the smallest type that holds it exactly. Counts then take one byte, not eight."""

    def exactly(values: np.ndarray, dtype: str) -> np.ndarray | None:
        with np.errstate(all="ignore"):
            narrow = values.astype(dtype)
        return narrow if ((narrow == values) | np.isnan(narrow)).all() else None

    for dtype in _NARROWER.get(array.dtype.name, ()):
        if exactly(array.flat[:_TRIED_FIRST], dtype) is not None:
            narrow = exactly(array, dtype)
            if narrow is not None:
                return narrow
    return array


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
    starts = range(0, array.size, array.size // 16 + 1)
    sample = b"".join(array.flat[at : at + 2**11].tobytes() for at in starts)
    return 10 * len(zlib.compress(sample, 1)) < 9 * len(sample)


def _column(cells: pd.Series, archive: zipfile.ZipFile) -> Any:
    if isinstance(cells.dtype, pd.CategoricalDtype):
        names = _column(cells.cat.categories.to_series(), archive)
        return {"type": "categories", "names": names, "codes": _array(cells.array.codes, archive)}
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "biuf":
        return _array(cells.to_numpy(), archive)
    return [
        None if pd.isna(cell) else cell if isinstance(cell, int | float) else str(cell)
        for cell in cells.tolist()
    ]


class Arrays:
    """Reads a session's arrays, each only once, so repeated references cannot exhaust memory."""

    def __init__(self, archive: zipfile.ZipFile, read_part: Callable[[str], Any]) -> None:
        self._archive, self._unread = archive, set(archive.namelist())
        self.read_part = read_part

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
        return array


def _widened(spec: Mapping[str, str], archive: Arrays) -> np.ndarray:
    array = archive.take(spec["file"])
    if "as" in spec and array.dtype.name not in _NARROWER[spec["as"]]:
        raise RefusalError(f"{spec['file']} is not of its declared type")
    return array.astype(spec.get("as", array.dtype), copy=False)


def decode(spec: Any, archive: Arrays) -> Any:
    """The inverse of `encode`, with tuples for lists and arrays that are read-only."""
    if isinstance(spec, list):
        return tuple(decode(item, archive) for item in spec)
    if not isinstance(spec, dict):
        return spec
    kind = spec["type"]
    if kind == "part":
        return archive.read_part(spec["file"])
    if kind == "bytes":
        return archive.take(spec["array"]["file"]).tobytes()
    if kind == "array":
        array = _widened(spec, archive)
        array.flags.writeable = False
        return array
    if kind == "csr":
        parts = tuple(_widened(part, archive) for part in spec["parts"])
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
