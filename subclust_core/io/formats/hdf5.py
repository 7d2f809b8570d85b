"""10x Genomics' HDF5 files, AnnData's h5ad, and loom."""

import io
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from ...arrays import Floats, evenly_spaced
from ...dataset import Dataset, Doubt
from ...errors import DataError
from ...runtime.extras import import_extra
from ...runtime.progress import Cancelled, checkpoint
from ...wording import listed
from .. import limits
from ..options import Findings, ReadOptions
from ..source import Source
from ..value_scales import are_z_scores

_UNREAD = ("uns/", "obsm/", "obsp/", "varm/", "varp/")
_BLOCK_CELLS = 2**23
_MOST_CHECKED = 1000


def recognises(source: Source) -> bool:
    """Whether `source` is an HDF5 file."""
    return source.head(8) == b"\x89HDF\r\n\x1a\n"


def read(source: Source, options: ReadOptions, findings: Findings) -> Dataset:
    """Read a 10x, h5ad or loom file, checking that it is self-contained and within limits."""
    h5py = import_extra("h5py", "hdf5", "Reading HDF5")
    with source.open() as stream:
        # Seeking backwards in a compressed stream would unpack it again each time.
        is_plain = isinstance(stream, io.BytesIO | io.BufferedReader)
        content = stream if is_plain else io.BytesIO(source.content())
        try:
            with h5py.File(content, "r") as file, warnings.catch_warnings(action="ignore"):
                natural, dataset = _read_file(file, content, source, options, findings)
        except (DataError, Cancelled, MemoryError):
            raise
        except Exception as error:
            raise DataError(
                f"{source.name} is an HDF5 file that is damaged or cut off. Download or export it "
                "again."
            ) from error
    findings.used["objects"] = options.objects or natural
    return dataset if findings.used["objects"] == natural else dataset.transposed()


def _read_file(
    file: Any, content: Any, source: Source, options: ReadOptions, findings: Findings
) -> tuple[str, Dataset]:
    """Return the format's sample axis ("rows" or "columns") and the file's dataset."""
    sizes = _declared_sizes(file, source.name)
    is_anndata = "obs" in file and "var" in file
    is_current = is_anndata and "encoding-type" in file.attrs
    read = [size for path, size in sizes.items() if not (is_current and path.startswith(_UNREAD))]
    limits.check_expansion(source.name, sum(read), source.size)
    if is_anndata and "mod" not in file:
        anndata = import_extra("anndata", "hdf5", "Reading h5ad")
        if is_current:
            return "rows", _from_h5ad(file, anndata.io.read_elem, options, findings)
        return "rows", from_anndata(anndata.read_h5ad(content), options, findings)
    if "row_attrs" in file and "matrix" in file:
        return "columns", _from_loom(file, options, findings)
    if genomes := [name for name in file if f"{name}/barcodes" in sizes]:
        return "columns", _from_10x(file[_chosen_matrix(genomes, options, findings)], findings)
    raise DataError(
        f"{source.name} is an HDF5 file, but not 10x, h5ad or loom: it holds "
        f"{listed(file) or 'nothing'}. Convert it to h5ad, or save the matrix as CSV."
    )


def _declared_sizes(file: Any, name: str) -> dict[str, int]:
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


def _checked(values: Any) -> Any:
    if not sparse.issparse(values):
        limits.check_shape(*values.shape)
        return values
    values.check_format(full_check=True)  # SciPy's loops trust the indices.
    return values


def _chosen_matrix(matrices: list[str], options: ReadOptions, findings: Findings) -> str:
    if not matrices:
        raise DataError("This AnnData has no matrix. Save it again with X or a layer.")
    name = findings.choose("matrix", options.matrix, matrices)
    if len(matrices) > 1:
        findings.notes.append(f"Read the matrix {name!r} of {listed(matrices)}.")
    return name


def _offer_unscaled(values: Any, options: ReadOptions, findings: Findings) -> None:
    """Doubt a matrix of z-scores that the user did not ask for, if the file holds another."""
    others = [x for x in findings.choices["matrix"] if x != findings.used["matrix"]]
    if options.matrix or not others or sparse.issparse(values):
        return
    if are_z_scores(np.asarray(values[evenly_spaced(len(values), _MOST_CHECKED)], dtype=float)):
        other = "counts" if "counts" in others else others[0]
        message = (
            f"The matrix holds z-scores, which give no fold changes. The file also has {other!r}."
        )
        findings.doubts.append(Doubt(message, f"Read {other}", "matrix", other))


def from_anndata(data: Any, options: ReadOptions, findings: Findings) -> Dataset:
    """Build a dataset from an AnnData's X, raw or layer, as `options.matrix` selects."""
    matrices = {
        "X": data.X,
        "raw": data.raw and data.raw.X,
        **{key: x for key, x in data.layers.items() if key},
    }
    present = [key for key, matrix in matrices.items() if matrix is not None]
    name = _chosen_matrix(present, options, findings)
    _offer_unscaled(matrices[name], options, findings)
    genes = data.raw.var if name == "raw" else data.var
    findings.notes.append("Read as an AnnData.")
    names = list(data.obs_names), list(genes.index)
    return Dataset(
        _checked(matrices[name]), *names, data.obs, genes, maps=_maps(data.obsm, data.n_obs)
    )


def _from_h5ad(
    file: Any, read: Callable[[Any], Any], options: ReadOptions, findings: Findings
) -> Dataset:
    """Build a dataset from an h5ad file, loading only the chosen matrix and its annotations."""
    paths = {"X": "X", "raw": "raw/X", **{x: f"layers/{x}" for x in file.get("layers", ())}}
    name = _chosen_matrix([name for name, path in paths.items() if path in file], options, findings)
    cells, genes = read(file["obs"]), read(file["raw/var" if name == "raw" else "var"])
    findings.notes.append("Read as an AnnData.")
    values = _checked(read(file[paths[name]]))
    _offer_unscaled(values, options, findings)
    return Dataset(
        values,
        list(cells.index),
        list(genes.index),
        cells,
        genes,
        maps=_maps(file.get("obsm", {}), len(cells)),
    )


def _maps(arrays: Any, n_cells: int) -> dict[str, Floats]:
    """The arrays of an AnnData's `obsm` that are maps: those of two or three numbers per cell."""
    return {
        name.removeprefix("X_"): np.asarray(array[:, :2], dtype=float)
        for name, array in (arrays.items() if hasattr(arrays, "items") else ())
        if getattr(array, "shape", ()) in ((n_cells, 2), (n_cells, 3))
        and getattr(getattr(array, "dtype", None), "kind", "") in ("f", "i")
        and not name.endswith("_memberships")
    }


def _from_loom(file: Any, options: ReadOptions, findings: Findings) -> Dataset:
    paths = {"matrix": "matrix", **{x: f"layers/{x}" for x in file.get("layers", ())}}
    matrix = file[paths[_chosen_matrix(list(paths), options, findings)]]
    n_genes, n_cells = matrix.shape
    limits.check_shape(n_genes, n_cells, stored=0)
    blocks, step = [], max(1, _BLOCK_CELLS // n_genes)
    for start in range(0, n_cells, step):
        checkpoint(start / n_cells)
        blocks.append(sparse.csr_array(matrix[:, start : start + step].T, dtype=float))
        limits.check_shape(n_genes, n_cells, stored=sum(block.nnz for block in blocks))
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
