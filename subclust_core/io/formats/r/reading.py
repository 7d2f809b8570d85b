"""Read the measurements of an R file, with the names and annotations that its container keeps."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from ....arrays import Floats, Matrix
from ....dataset import Dataset, Doubt
from ....errors import DataError
from ....wording import listed
from ...declarations import declared_by_name
from ...inference.column_roles import FOLD_CHANGES
from ...options import Findings, ReadOptions
from ...source import Source
from ...tables.frames import sheet_of_frame, table_of_frame
from ...tables.records import Sheet
from ...tables.table import Table
from .parts import Part, names_in_layer, ranked_parts
from .serialisation import RObject, parse
from .tables import as_column, as_frame, as_matrix, is_table, names_of, shape_of

Paths = Sequence[tuple[str, ...]]
_OF_SAMPLES: Paths = (
    ("colData",),
    ("phenoData", "data"),
    ("meta.data",),
    ("samples",),
    ("targets",),
)
_OF_GENES: Paths = (
    ("rowRanges", "elementMetadata"),
    ("elementMetadata",),
    ("featureData", "data"),
    ("meta.features",),
    ("genes",),
)
# A SummarizedExperiment keeps the genes' names once, and not on each assay.
_GENE_NAMES: Paths = (
    ("NAMES",),
    ("rowRanges", "partitioning", "NAMES"),
    ("rowRanges", "ranges", "NAMES"),
)
_SAVE_ALONE = "In R, save the matrix of counts or expression values with saveRDS or write.csv."


def read(source: Source, options: ReadOptions, findings: Findings) -> Table | Dataset:
    """Read the matrix that `options` name, or else the one that holds the measurements."""
    by_name: dict[str, Part] = {}
    for each in _parts_of(source):
        by_name.setdefault(each.name, each)
    names = list(by_name)
    wants_changes = options.matrix == FOLD_CHANGES
    given = None if wants_changes else options.matrix
    part = by_name[findings.choose("matrix", given, names) if names[1:] else names[0]]
    is_asked = wants_changes or given == part.name
    if part.is_test_result and not (is_asked or options.annotation_columns is not None):
        raise DataError(f"{source.name} holds the results of a test, but no samples. {_SAVE_ALONE}")
    if part.is_derived and part.container and not is_asked:
        raise DataError(
            f"{source.name} does not hold its assays' values, which may lie in other files. It "
            f"has only {listed(names)}. {_SAVE_ALONE}"
        )
    findings.notes.append(
        f"Read {part.name!r} of the R objects {listed(names)}."
        if names[1:]
        else "Read as an R file."
    )
    if not is_asked and (others := _with_other_samples(part, list(by_name.values()))):
        message = f"Only {part.name!r} was read. The file has other samples in {listed(others)}."
        findings.doubts.append(Doubt(message, f"Read {others[0]}", "matrix", others[0]))
    if is_table(part.node) and not part.container:
        return table_of_frame(as_frame(part.node), source.name, options, findings)
    return _dataset(part, options, findings)


def as_sheet(source: Source) -> Sheet:
    """The file's largest data frame, to be used as a side table."""
    tables = [part for part in _parts_of(source) if is_table(part.node)]
    if not tables:
        raise DataError(f"{source.name} holds no data frame. In R, save the table with write.csv.")
    best = min(tables, key=lambda x: (x.is_test_result, x.is_derived, -x.shape[0] * x.shape[1]))
    return sheet_of_frame(as_frame(best.node), source.name)


def _parts_of(source: Source) -> list[Part]:
    objects = parse(source.content())
    if parts := ranked_parts(objects):
        return parts
    classes = [each for node in objects.values() for each in node.classes]
    held = f" (it holds {listed(classes)})" if classes else ""
    raise DataError(f"{source.name} is an R file with no matrix or data frame{held}. {_SAVE_ALONE}")


def _with_other_samples(part: Part, parts: list[Part]) -> list[str]:
    """The names of the `parts` that have the genes of `part` but other samples, as in a list."""
    others = [x for x in parts if x is not part and not (x.is_derived or is_table(x.node))]
    if part.container:
        others = [x for x in others if x.container is not part.container]
        others = [x for x in others if x.path[-1] == part.path[-1]]
    genes, samples = map(set, part.names if others else ([], []))

    def are_other_samples(rows: list[str], columns: list[str]) -> bool:
        has_the_genes = 2 * len(genes.intersection(rows)) > len(rows)
        return has_the_genes and 2 * len(samples.intersection(columns)) < len(columns)

    measured = (x for x in others if x.n_measurements and not x.is_test_result)
    return [x.name for x in measured if are_other_samples(*x.names)]


def _dataset(part: Part, options: ReadOptions, findings: Findings) -> Table | Dataset:
    """In a container or a sparse matrix the genes are the rows. Any other matrix is a table."""
    values, rows, columns = _values_and_names(part)
    if part.pieces.keys() != {part.path[-1]}:
        findings.notes.append(f"Joined the layers {listed(part.pieces)}.")
    stored = (owner.child(*path).texts() for owner in part.owners for path in _GENE_NAMES)
    rows = rows or next((x for x in stored if len(x) == values.shape[0]), [])
    # Seurat 5 calls both tables meta.data: that of the genes is the assay's.
    assays = [x for x in part.owners if "layers" in x.attributes]
    others = [x for x in part.owners if x not in assays]
    of_genes = [x.child(*path) for x in others for path in _OF_GENES]
    of_genes += [x.child("meta.data") for x in assays]
    of_samples = [x.child(*path) for x in others for path in _OF_SAMPLES]
    of_rows, rows = _annotations(of_genes, rows, values.shape[0])
    of_columns, columns = _annotations(of_samples, columns, values.shape[1])
    container = part.container or RObject()
    kind = declared_by_name(part.path[-1], is_seurat="active.assay" in container.attributes)
    if not (part.container or of_rows.shape[1] or of_columns.shape[1] or sparse.issparse(values)):
        return replace(Table.of_matrix(values, rows, columns), declared_kind=kind)
    dataset = Dataset(
        values.T,
        columns,
        rows,
        _with_identities(of_columns, container, columns),
        of_rows,
        expression=True,
        maps=_maps(container, columns, values.shape[1]),
        declared_kind=kind,
    )
    findings.used["objects"] = options.objects or "columns"
    return replace(dataset.transposed(), expression=None) if options.objects == "rows" else dataset


def _values_and_names(part: Part) -> tuple[Matrix, list[str], list[str]]:
    """The matrix, and the names of its rows and columns. Split layers are joined."""
    if len(part.pieces) == 1:
        return as_matrix(part.node), *part.names
    assay = part.owners[-2]
    genes, cells = (
        [names_in_layer(assay, slot, layer) for layer in part.pieces]
        for slot in ("features", "cells")
    )
    all_genes, all_cells = (
        (known := pd.Index(names_of(assay.child(slot))[0]))[known.isin(np.concatenate(used))]
        for slot, used in (("features", genes), ("cells", cells))
    )
    blocks = []
    for layer, own in zip(part.pieces.values(), genes, strict=True):
        block = sparse.csc_array(as_matrix(layer))
        entries = block.data, all_genes.get_indexer(own)[block.indices], block.indptr
        blocks.append(sparse.csc_array(entries, shape=(len(all_genes), block.shape[1])))
    order = pd.Index(np.concatenate(cells)).get_indexer(all_cells)
    return sparse.hstack(blocks, "csc")[:, order], list(all_genes), list(all_cells)


def _annotations(
    candidates: list[RObject], names: list[str], count: int
) -> tuple[pd.DataFrame, list[str]]:
    """The widest table that fits `count` rows, put in the order of `names`, and those names."""
    fitting = []
    for table in map(as_frame, filter(is_table, candidates)):
        index = table.index.astype(str)
        is_named = not isinstance(table.index, pd.RangeIndex)
        if names and is_named and index.is_unique and pd.Index(names).isin(index).all():
            fitting.append((table.iloc[index.get_indexer(names)], names))
        elif len(table) == count:
            fitting.append((table, names or (list(index) if is_named else [])))
    return max(fitting, key=lambda pair: pair[0].shape[1], default=(pd.DataFrame(), names))


def _with_identities(table: pd.DataFrame, seurat: RObject, cells: list[str]) -> pd.DataFrame:
    """Add Seurat's identities, often the cell types, unless a column already holds them."""
    stored = seurat.child("active.ident")
    column, names = as_column(stored), stored.child("names").texts()
    if column is None or len(table) != len(cells) or not set(cells) <= set(names):
        return table
    column = column.set_axis(names)[cells]
    is_there = any(list(map(str, x)) == list(map(str, column)) for _, x in table.items())
    return table if is_there else table.assign(ident=column.array)


def _maps(container: RObject, cells: list[str], count: int) -> dict[str, Floats]:
    """The UMAP and t-SNE maps of a Seurat object or a SingleCellExperiment."""
    stored = [(x, y.child("cell.embeddings")) for x, y in container.child("reductions").elements()]
    stored += container.child("int_colData", "listData", "reducedDims", "listData").elements()
    return {
        name.lower(): as_matrix(node)[:, :2]
        for name, node in stored
        if shape_of(node) in ((count, 2), (count, 3))
        and names_of(node)[0] in ([], cells)
        and not re.match("pca", name, re.IGNORECASE)
    }
