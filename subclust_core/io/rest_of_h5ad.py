"""What an AnnData holds besides the matrix that is read, kept as HDF5 for the h5ad export.

A file's elements are copied as they are stored, so they are neither unpacked nor interpreted.
"""

import io
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..runtime.importing import import_extra
from ..wording import numbered_repeats

MATRIX_PATH, MATRIX_TYPE = "subclust matrix", "subclust matrix type"
"""The attributes that say which matrix was read, and how it was stored."""
Writer = Callable[[Any, str], None]
"""Fills an HDF5 file with an AnnData's elements, except for the one at a path."""


def packed(write: Writer, path: str, dtype: Any, *, keeps_matrix: bool) -> bytes:
    """An HDF5 file of what `write` gives, without the matrix at `path` unless it is kept."""
    h5py, content = import_extra("h5py", "hdf5", "Reading an AnnData"), io.BytesIO()
    with h5py.File(content, "w") as file:
        write(file, "" if keeps_matrix else f"/{path}")
        file.attrs.update({MATRIX_PATH: path, MATRIX_TYPE: np.dtype(dtype).name})
    return content.getvalue()


def copy_group(source: Any, target: Any, left_out: str) -> None:
    """Copy the HDF5 group `source` into `target`, except for the element at `left_out`."""
    target.attrs.update(source.attrs)
    for name, element in source.items():
        if left_out.startswith(f"{element.name}/"):
            copy_group(element, target.create_group(name), left_out)
        elif element.name != left_out:
            source.copy(element, target, name)


def write_anndata(data: Any, notes: list[str], file: Any, left_out: str) -> None:
    """Write the AnnData `data`, except for `left_out`. `notes` names what h5ad cannot hold."""
    anndata = import_extra("anndata", "hdf5", "Reading an AnnData")

    def write(group: Any, elements: Mapping[str, Any]) -> None:
        for name, element in elements.items():
            path = f"{group.name.rstrip('/')}/{name}"
            if element is None or name is None or path == left_out:
                continue
            key = hdf5_key(str(name))
            if isinstance(element, Mapping):
                anndata.io.write_elem(group, key, {})
                write(group[key], element)
                continue
            try:
                is_table = isinstance(element, pd.DataFrame)
                anndata.io.write_elem(group, key, storable(element) if is_table else element)
            except Exception:  # `uns` may hold any Python object.
                group.pop(key, None)
                notes.append(f"An h5ad file cannot hold {path[1:]!r}, so the export will lack it.")

    slots = "X", "obs", "var", "layers", "obsm", "varm", "obsp", "varp", "uns"
    write(file, {name: getattr(data, name) for name in slots})
    file.attrs.update({"encoding-type": "anndata", "encoding-version": "0.1.0"})
    if data.raw is not None:
        write(file, {"raw": {name: getattr(data.raw, name) for name in ("X", "var", "varm")}})
        file["raw"].attrs["encoding-type"] = "raw"


def storable(annotations: pd.DataFrame) -> pd.DataFrame:
    """Convert text columns to string categoricals, which every version of anndata can write."""
    columns, titles = {}, list(map(str, annotations))
    # A title that can be stored as it is keeps its spelling, and one that cannot gets the number.
    order = sorted(range(len(titles)), key=lambda at: hdf5_key(titles[at]) != titles[at])
    keys = dict(zip(order, numbered_repeats(hdf5_key(titles[at]) for at in order), strict=True))
    for at, (_, column) in enumerate(annotations.items()):
        cells = column.array if isinstance(column.dtype, pd.CategoricalDtype) else None
        if cells is not None and cells.categories.astype(str).is_unique:
            # The order of the categories is that of their colours in `uns`.
            names = cells.categories
            is_plain = pd.api.types.is_numeric_dtype(names)
            column = cells if is_plain else cells.rename_categories(_texts(names))
        elif not pd.api.types.is_numeric_dtype(column):
            codes, names = pd.factorize(column.map(str, na_action="ignore"), sort=True)
            column = pd.Categorical.from_codes(codes, _texts(names))
        columns[keys[at]] = getattr(column, "values", column)
    return pd.DataFrame(columns, _texts(annotations.index))


def _texts(names: pd.Index) -> pd.Index:
    return pd.Index(list(map(str, names)), dtype=object)


def hdf5_key(title: str) -> str:
    """Avoid slashes, which separate HDF5's groups, and the titles that it or anndata reserve."""
    title = title.replace("/", "_").replace("\0", "") or "untitled"
    return f"{title} (annotation)" if title in ("_index", "__categories", ".", "..") else title
