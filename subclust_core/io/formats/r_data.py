"""R's .rds and .RData: matrices, data frames, and the containers that Bioconductor keeps them in.

No class has a reader of its own. An object is searched for matrices, and for the tables of
annotations that fit them.
"""

import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from ...arrays import Matrix
from ...dataset import Dataset
from ...errors import DataError
from ...runtime.progress import Cancelled
from ...wording import listed
from .. import limits
from ..options import Findings, ReadOptions
from ..orientation import guess_objects
from ..source import Source
from .frames import read_frame
from .r_objects import RObject

_START = re.compile(rb"RD[XAB][23]\n|X\n\x00\x00\x00[\x02\x03]|A\r?\n[23]\r?\n\d{6}\r?\n")
_DEEPEST = 8
_OF_SAMPLES = {"phenoData", "colData", "samples", "targets", "meta.data"}
_OF_GENES = {"featureData", "elementMetadata", "genes", "meta.features"}
_CONTAINERS = {"assayData", "assays", "data", "listData", "layers", ".xData", ".->data"}
_PLAINEST = ("counts", "exprs", "E")


class Part(NamedTuple):
    """A matrix or table in an R file. `path` is its object's name, then the slots down to it."""

    path: tuple[str, ...]
    node: RObject
    shape: tuple[int, ...]

    @property
    def name(self) -> str:
        """The part's name, as the option `matrix` takes it."""
        steps = [x for x in self.path[1:-1] if x not in _CONTAINERS] + list(self.path[1:][-1:])
        return "$".join(filter(None, [self.path[0], *steps])) or "matrix"

    @property
    def is_annotation(self) -> bool:
        """Whether this part is a table of sample or gene annotations."""
        slots = {*_OF_SAMPLES, *_OF_GENES, "protocolData"}
        return bool(slots.intersection(self.path[1:])) and "dim" not in self.node.attributes


def recognises(source: Source) -> bool:
    """Whether `source`, once decompressed, is an .rds or .RData file."""
    return bool(_START.match(source.head(24)))


def read(source: Source, options: ReadOptions, findings: Findings) -> Dataset:
    """Read the matrix named, or else the largest. Nothing in the file is run."""
    try:
        return _read(source, options, findings)
    except (DataError, Cancelled, MemoryError):
        raise
    except Exception as error:
        raise DataError(
            f"{source.name} is an R file that is damaged, or holds something that cannot be read "
            "outside R. In R, save the matrix with write.csv(x, 'matrix.csv')."
        ) from error


def _read(source: Source, options: ReadOptions, findings: Findings) -> Dataset:
    objects = _objects(source)
    parts = [part for name, node in objects.items() for part in _parts(node, (name,), set())]
    matrices = [part for part in parts if not part.is_annotation and min(part.shape) > 0]
    if not matrices:
        classes = [each for node in objects.values() for each in node.classes]
        held = f" (it holds {listed(classes)})" if classes else ""
        raise DataError(
            f"{source.name} is an R file with no matrix or data frame{held}. In R, save the matrix "
            "with saveRDS or write.csv."
        )
    matrices.sort(key=lambda part: (-np.prod(part.shape), part.path[-1] not in _PLAINEST))
    by_name = {part.name: part for part in matrices[::-1]}
    names = list(dict.fromkeys(part.name for part in matrices))
    chosen = by_name[findings.choose("matrix", options.matrix, names)] if names[1:] else matrices[0]
    findings.notes.append(
        f"Read {chosen.name!r} of the R objects {listed(names)}."
        if names[1:]
        else "Read as an R file."
    )
    if chosen.node.kind == "VEC" or "listData" in chosen.node.attributes:
        return read_frame(_table(chosen.node), source.name, options, findings)
    beside = [x for x in parts if x.path[0] == chosen.path[0] and x.is_annotation]
    return _dataset(chosen, beside, objects[chosen.path[0]], options, findings)


def _objects(source: Source) -> dict[str, RObject]:
    """Parse the file's R objects, keyed by name. The single object of an .rds has the key ""."""
    from rdata.parser import parse_data  # Slow to import.

    is_workspace = source.head(2) == b"RD"
    with warnings.catch_warnings(action="ignore"):
        parsed = parse_data(source.content(), extension=".rda" if is_workspace else ".rds")
    root = RObject(parsed.object)
    return dict(root.elements()) if is_workspace else {"": root}


def _parts(node: RObject, path: tuple[str, ...], seen: set[int]) -> Iterator[Part]:
    if node.identity in seen or len(path) > _DEEPEST:
        return
    seen.add(node.identity)
    shape = node.attribute("Dim" if _is_sparse(node) else "dim").numbers()
    if len(shape) == 2 and (node.kind in ("INT", "REAL") or _is_sparse(node)):
        yield Part(path, node, tuple(map(int, shape)))
    elif {"data.frame", "DFrame", "DataFrame"}.intersection(node.classes):
        yield Part(path, node, _table(node).shape)
    else:
        for name, child in node.attributes.items() if node.kind == "S4" else node.elements():
            yield from _parts(child, (*path, name), seen)


def _is_sparse(node: RObject) -> bool:
    return "dgCMatrix" in node.classes


def _table(node: RObject) -> pd.DataFrame:
    """Convert a data frame or Bioconductor DataFrame to pandas, dropping non-vector columns."""
    holder = node if node.kind == "VEC" else node.attribute("listData")
    columns = [
        x.rename(title) for title, each in holder.elements() if (x := each.column()) is not None
    ]
    table = pd.concat(columns, axis=1) if columns else pd.DataFrame()
    names = node.attribute("row.names").texts() or node.attribute("rownames").texts()
    return table.reindex(range(len(names))).set_axis(names) if names else table


def _dataset(
    chosen: Part, beside: list[Part], holder: RObject, options: ReadOptions, findings: Findings
) -> Dataset:
    """Build a dataset from the R matrix `chosen` and the annotation tables `beside` it.

    In a container the genes are the rows; a bare matrix's orientation is guessed.
    """
    values = _values(chosen)
    dimnames = chosen.node.attribute("Dimnames" if _is_sparse(chosen.node) else "dimnames")
    rows, columns = [x.texts() for _, x in dimnames.elements()] or ([], [])
    of_rows, of_columns = (
        _annotations(beside, slots, count)
        for slots, count in zip((_OF_GENES, _OF_SAMPLES), values.shape, strict=True)
    )
    # A SummarizedExperiment keeps the names once, and not on each assay.
    kept = (("NAMES",), ("rowRanges", "partitioning", "NAMES"), ("rowRanges", "ranges", "NAMES"))
    rows = rows or next(filter(None, (holder.attribute(*path).texts() for path in kept)), [])
    columns = columns or (
        [] if isinstance(of_columns.index, pd.RangeIndex) else list(of_columns.index)
    )
    objects = options.objects or ("columns" if beside or sparse.issparse(values) else None)
    objects = objects or guess_objects(values, rows, columns, "", [], False, findings)
    findings.used["objects"] = objects
    dataset = Dataset(values.T, columns, rows, of_columns, of_rows, expression=True)
    return dataset if objects == "columns" else replace(dataset.transposed(), expression=None)


def _values(part: Part) -> Matrix:
    if not _is_sparse(part.node):
        limits.check_shape(*part.shape)
        return part.node.numbers().reshape(part.shape, order="F")
    data, rows, starts = (part.node.attribute(slot).numbers() for slot in "xip")
    limits.check_shape(part.shape[0], part.shape[1], len(data))
    matrix = sparse.csc_array((data, rows.astype(int), starts.astype(int)), shape=part.shape)
    matrix.check_format(full_check=True)  # SciPy's loops trust the indices.
    return matrix


def _annotations(parts: list[Part], slots: set[str], count: int) -> pd.DataFrame:
    tables = [x for x in parts if slots.intersection(x.path[1:]) and x.shape[0] == count]
    tables = [x for x in tables if x.node.kind in ("VEC", "S4") and x.path[-1] != "varMetadata"]
    return _table(max(tables, key=lambda x: x.shape[1]).node) if tables else pd.DataFrame()
