"""The formats that are built on HDF5: 10x Genomics' own, AnnData's h5ad, and loom."""

import io
import math
import warnings
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ...dataset import Dataset
from ...errors import DataError
from ...runtime.hdf5_probe import probe_hdf5
from ...runtime.importing import import_extra
from ...runtime.progress import checkpoint
from ...wording import listed
from .. import limits
from ..inference.orientation import oriented
from ..options import Findings, ReadOptions
from ..source import Source
from .anndata import from_anndata, from_h5ad

_BLOCK_CELLS = 2**23
# A loom's matrix is stored in full, but read in blocks and kept sparse. Its zeros cost only time.
_LOOM_CELLS_PER_BYTE = 8


def read(source: Source, options: ReadOptions, findings: Findings) -> Dataset:
    """Read a 10x, h5ad or loom file, checking that it is self-contained and within limits."""
    h5py = import_extra("h5py", "hdf5", "Reading HDF5")
    with source.open() as stream:
        # Seeking backwards in a compressed stream would unpack it again each time.
        is_plain = isinstance(stream, io.BytesIO | io.BufferedReader)
    open_file = source.open if is_plain else partial(io.BytesIO, source.content())
    probe_hdf5(open_file, source.name, source.size)
    with open_file() as raw, h5py.File(raw, "r") as file, warnings.catch_warnings(action="ignore"):
        natural, dataset = _read_file(file, raw, source, options, findings)
    return oriented(dataset, natural, options, findings)


def _read_file(
    file: Any, content: Any, source: Source, options: ReadOptions, findings: Findings
) -> tuple[str, Dataset]:
    """Return the format's sample axis ("rows" or "columns") and the file's dataset."""
    sizes = declared_sizes(file, source.name)

    def check_size(*paths: str) -> None:
        starts = tuple(f"{path}/".lstrip("/") for path in paths)
        size = sum(size for path, size in sizes.items() if f"{path}/".startswith(starts))
        limits.check_expansion(source.name, size, source.size)

    def read_element(path: str) -> Any:
        check_size(path)
        return anndata.io.read_elem(file[path])

    if "obs" in file and "var" in file and "mod" not in file:
        anndata = import_extra("anndata", "hdf5", "Reading h5ad")
        if "encoding-type" in file.attrs:
            return "rows", from_h5ad(file, read_element, options, findings)
        check_size("")
        return "rows", from_anndata(anndata.read_h5ad(content), options, findings)
    if "row_attrs" in file and "matrix" in file:
        check_size("row_attrs", "col_attrs")
        return "columns", _from_loom(file, source, options, findings)
    check_size("")
    if genomes := [name for name in file if f"{name}/barcodes" in sizes]:
        return "columns", _from_10x(file[findings.choose_matrix(options.matrix, genomes)], findings)
    raise DataError(
        f"{source.name} is an HDF5 file, but not 10x, h5ad or loom: it holds "
        f"{listed(file) or 'nothing'}. Convert it to h5ad, or save the matrix as CSV."
    )


def declared_sizes(file: Any, name: str) -> dict[str, int]:
    """The bytes that each array would take. Links to other files are refused."""
    h5py, sizes = import_extra("h5py", "hdf5", "Reading HDF5"), {}
    links: list[str] = []
    file.id.links.visit(lambda path: links.append(path.decode()))
    for path in links:
        item = file[path] if isinstance(file.get(path, getlink=True), h5py.HardLink) else None
        if item is None or (isinstance(item, h5py.Dataset) and (item.external or item.is_virtual)):
            raise DataError(
                f"{name} links to other data at {path!r}. Save it as one self-contained file."
            )
        if isinstance(item, h5py.Dataset):  # Small numbers are widened to eight bytes.
            sizes[path] = math.prod(item.shape or ()) * max(item.dtype.itemsize, 8)
        elif (shape := item.attrs.get("shape", item.attrs.get("h5sparse_shape"))) is not None:
            limits.check_shape(
                int(shape[0]), int(shape[-1]), item["data"].size if "data" in item else 0
            )
    return sizes


def _from_loom(file: Any, source: Source, options: ReadOptions, findings: Findings) -> Dataset:
    paths = {"matrix": "matrix", **{x: f"layers/{x}" for x in file.get("layers", ())}}
    matrix = file[paths[findings.choose_matrix(options.matrix, list(paths))]]
    n_genes, n_cells = matrix.shape
    limits.check_shape(n_genes, n_cells, stored=0)
    limits.check_expansion(source.name, n_genes * n_cells // _LOOM_CELLS_PER_BYTE, source.size)
    blocks, step, n_stored = [], max(1, _BLOCK_CELLS // n_genes), 0
    for start in range(0, n_cells, step):
        checkpoint(start / n_cells)
        blocks.append(sparse.csr_array(matrix[:, start : start + step].T, dtype=float))
        limits.check_shape(n_genes, n_cells, stored=(n_stored := n_stored + blocks[-1].nnz))
        limits.check_expansion(source.name, 12 * n_stored, source.size)
    values = sparse.vstack(blocks)
    (genes, gene_names), (cells, cell_names) = (
        _loom_attributes(file[group], titles)
        for group, titles in (
            ("row_attrs", ("Accession", "Gene", "var_names")),
            ("col_attrs", ("CellID", "obs_names")),
        )
    )
    findings.notes.append("Read as a loom file.")
    are_few = 2 * values.nnz < math.prod(values.shape)
    values = values if are_few or not (values.data % 1).any() else values.toarray()
    return Dataset(values, cell_names, gene_names, cells, genes, expression=True)


def _loom_attributes(group: Any, titles: tuple[str, ...]) -> tuple[pd.DataFrame, list[str]]:
    """Return a loom axis's annotations, and its names from the first of `titles` present."""
    columns = {
        title: item.asstr("utf-8", "replace")[:] if item.dtype.kind in "OS" else item[:]
        for title, item in group.items()
        if getattr(item, "ndim", 0) == 1 and item.dtype.kind in "OSbiuf"
    }
    names: Any = next((columns.pop(title) for title in titles if title in columns), [])
    return pd.DataFrame(columns), list(names)


def _from_10x(group: Any, findings: Findings) -> Dataset:
    """Read a 10x matrix group: "matrix" from Cell Ranger 3, or one genome's from earlier ones."""
    n_genes, n_cells = map(int, group["shape"][:])
    limits.check_shape(n_genes, n_cells, group["data"].size)
    parts = tuple(group[name][:] for name in ("data", "indices", "indptr"))
    values = limits.checked(sparse.csr_array(parts, shape=(n_cells, n_genes)))

    def texts(path: str) -> list[str]:
        return list(np.atleast_1d(group[path].asstr("utf-8", "replace")[:]))

    if "features" in group:
        ids = texts("features/id")
        titles = [
            title for title in ("name", "feature_type", "genome") if title in group["features"]
        ]
        described = {title: texts(f"features/{title}") for title in titles}
    else:
        ids, described = texts("genes"), {"name": texts("gene_names")}
    findings.notes.append("Read as a 10x Genomics HDF5 file.")
    return Dataset(
        values, texts("barcodes"), ids, pd.DataFrame(), pd.DataFrame(described), expression=True
    )
