"""10x Genomics' HDF5 files and AnnData's h5ad."""

import io
import math
import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ...dataset import Dataset
from ...errors import DataError
from ...runtime.extras import import_extra
from ...wording import listed
from .. import limits
from ..options import Findings, ReadOptions
from ..source import Source


def recognises(source: Source) -> bool:
    """Whether `source` is an HDF5 file."""
    return source.head(8) == b"\x89HDF\r\n\x1a\n"


def read(source: Source, options: ReadOptions, findings: Findings) -> Dataset:
    """Read a 10x or h5ad file, after checking that it is self-contained and within the limits."""
    anndata, h5py = (import_extra(name, "hdf5", "Reading HDF5") for name in ("anndata", "h5py"))
    with source.open() as stream:
        # Seeking backwards in a compressed stream would unpack it again each time.
        is_plain = isinstance(stream, io.BytesIO | io.BufferedReader)
        content = stream if is_plain else io.BytesIO(b"".join(source.blocks()))
        try:
            with h5py.File(content, "r") as file:
                _check_links_and_size(file, h5py, source.name)
                is_anndata = "obs" in file and "var" in file
                dataset = None if is_anndata else _from_10x(file, options, findings)
            if dataset is None:
                with warnings.catch_warnings(action="ignore"):  # Of old layouts and repeated names.
                    dataset = from_anndata(anndata.read_h5ad(content), options, findings)
        except (DataError, MemoryError):
            raise
        except Exception as error:
            raise DataError(
                f"{source.name} is damaged, or is neither a 10x matrix nor an h5ad file "
                f"({listed([error])}). Download or export it again."
            ) from error
    natural = "rows" if is_anndata else "columns"
    findings.used["objects"] = options.objects or natural
    return dataset if findings.used["objects"] == natural else dataset.transposed()


def _check_links_and_size(file: Any, h5py: Any, name: str) -> None:
    """Refuse what would make the library read other files, or allocate without bound."""
    links: list[str] = []
    file.id.links.visit(lambda path: links.append(path.decode()))
    total = 0
    for path in links:
        item = file[path] if isinstance(file.get(path, getlink=True), h5py.HardLink) else None
        if item is None or (isinstance(item, h5py.Dataset) and (item.external or item.is_virtual)):
            raise DataError(
                f"{name} links to other data at {path!r}. Save it as one self-contained file."
            )
        if isinstance(item, h5py.Dataset):
            total += math.prod(item.shape or ()) * item.dtype.itemsize
            limits.check_bytes(name, total, unpacked=True)
        elif (shape := item.attrs.get("shape", item.attrs.get("h5sparse_shape"))) is not None:
            limits.check_shape(
                int(shape[0]), int(shape[-1]), item["data"].size if "data" in item else 0
            )


def _checked(values: Any) -> Any:
    if not sparse.issparse(values):
        limits.check_shape(*values.shape)
        return values
    values.check_format(full_check=True)  # SciPy's loops trust the indices.
    return values


def _chosen_matrix(matrices: list[str], options: ReadOptions, findings: Findings) -> str:
    findings.choices["matrix"] = matrices
    name = findings.used["matrix"] = options.matrix or matrices[0]
    if name not in matrices:
        raise DataError(f"This file has no matrix {name!r}. It has {listed(matrices, 20)}.")
    if len(matrices) > 1:
        findings.notes.append(f"Read the matrix {name!r} of {listed(matrices)}.")
    return name


def from_anndata(data: Any, options: ReadOptions, findings: Findings) -> Dataset:
    """The matrix of an AnnData that `options` asks for."""
    matrices = {
        "X": data.X,
        "raw": data.raw and data.raw.X,
        **{key: x for key, x in data.layers.items() if key},
    }
    name = _chosen_matrix(
        [key for key, matrix in matrices.items() if matrix is not None], options, findings
    )
    genes = data.raw.var if name == "raw" else data.var
    findings.notes.append("Read as an AnnData.")
    names = list(data.obs_names), list(genes.index)
    return Dataset(_checked(matrices[name]), *names, data.obs, genes)


def _from_10x(file: Any, options: ReadOptions, findings: Findings) -> Dataset:
    # Cell Ranger 3 has one group, "matrix"; earlier versions have one for each genome.
    group = file[
        _chosen_matrix([name for name in file if "barcodes" in file[name]], options, findings)
    ]
    n_genes, n_cells = map(int, group["shape"][:])
    limits.check_shape(n_genes, n_cells, group["data"].size)
    parts = tuple(group[name][:] for name in ("data", "indices", "indptr"))
    values = _checked(sparse.csr_array(parts, shape=(n_cells, n_genes)))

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
