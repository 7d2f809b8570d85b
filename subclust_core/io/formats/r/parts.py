"""Find the matrices and tables in R objects, and put first the one that holds the measurements."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ...declarations import names_counts
from ...vocabulary import ResultTitles, describes_gene
from .serialisation import RObject, Type
from .tables import is_table, names_of, numeric_titles, shape_of

_DEEPEST = 8
# Slots that only wrap the values, and so are no part of a matrix's name.
_WRAPPERS = {"assayData", "assays", "data", "listData", "layers", ".xData", ".->data"}
_PLAINEST = ("counts", "exprs", "E", "M")
_VALUE_SLOTS = {*_WRAPPERS, *_PLAINEST, "scale.data"}
# A table that is called "counts", but is far smaller than another, is only a tally.
_LEAST_SHARE = 0.05
_ANNOTATION_SLOTS = {
    *("phenoData", "colData", "samples", "targets", "meta.data", "protocolData"),
    *("featureData", "elementMetadata", "genes", "meta.features"),
}
_TEST_CLASSES = {"DESeqResults", "MArrayLM", "DGELRT", "DGEExact", "TopTags"}


class Part(NamedTuple):
    """A matrix or a table in an R file."""

    path: tuple[str, ...]
    """Its object's name, then the slots down to it."""
    owners: tuple[RObject, ...]
    """The objects that hold it, the outermost first."""
    pieces: dict[str, RObject]
    """The matrix by its name, or the layers that Seurat has split it into."""
    shape: tuple[int, int]

    @property
    def node(self) -> RObject:
        """The matrix or table, or its first piece."""
        return next(iter(self.pieces.values()))

    @property
    def name(self) -> str:
        """The part's name, as the option `matrix` takes it."""
        steps = [x for x in self.path[1:-1] if x not in _WRAPPERS] + list(self.path[1:][-1:])
        return "$".join(filter(None, [self.path[0], *steps])) or "matrix"

    @property
    def names(self) -> tuple[list[str], list[str]]:
        """The names of the rows and of the columns, of its first piece if it has several."""
        if self.path[-2:-1] != ("layers",):
            return names_of(self.node)
        assay, layer = self.owners[-2], next(iter(self.pieces))
        return names_in_layer(assay, "features", layer), names_in_layer(assay, "cells", layer)

    @property
    def n_measurements(self) -> int:
        """How many cells could be measurements, as genes' positions and correlations are not."""
        if is_table(self.node):
            return self.shape[0] * sum(not describes_gene(x) for x in numeric_titles(self.node))
        rows, columns = names_of(self.node) if self.shape[0] == self.shape[1] else ([], [])
        return 0 if rows and rows == columns else self.shape[0] * self.shape[1]

    @property
    def container(self) -> RObject | None:
        """The innermost Seurat, SummarizedExperiment or ExpressionSet that holds the part."""
        return next(
            (x for x in self.owners[::-1] if {"assays", "assayData"} & {*x.attributes}), None
        )

    @property
    def is_test_result(self) -> bool:
        """Whether the part holds fold changes and p-values."""
        classes = {name for each in (*self.owners, self.node) for name in each.classes}
        is_narrow = self.shape[1] <= 100
        return bool(classes & _TEST_CLASSES) or (
            is_narrow and ResultTitles.of(names_of(self.node)[1]).are_refused
        )

    @property
    def is_derived(self) -> bool:
        """Whether the part lies in a model, or in a container but outside its assays."""
        return any(
            bool(owner.classes)
            and owner.type != Type.ENVIRONMENT
            # In a list with a class, such as a model or a plot, "data" is a copy of its input.
            and step not in (_PLAINEST if owner.type == Type.LIST else _VALUE_SLOTS)
            for owner, step in zip(self.owners, self.path[1:], strict=True)
        )

    @property
    def is_inactive(self) -> bool:
        """Whether the part belongs to another of Seurat's assays than the active one."""
        active = self.container.child("active.assay").texts() if self.container else []
        return bool(active) and active[0] not in self.path[1:]


def ranked_parts(objects: dict[str, RObject]) -> list[Part]:
    """All the matrices and tables: measurements first, and of those counts, then the largest."""
    found = (x for name, node in objects.items() for x in _parts(node, (name,), (), set()))
    parts = [part for part in found if min(part.shape) > 0]
    largest = max((x.n_measurements for x in parts if not x.is_derived), default=0)

    def rank(part: Part) -> tuple[object, ...]:
        name, size = part.path[-1], part.n_measurements
        are_counts = names_counts(name) and (part.container or size >= _LEAST_SHARE * largest)
        flaws = part.is_test_result, part.is_derived, part.is_inactive, name == "scale.data"
        return *flaws, not are_counts, -size, (*_PLAINEST, "data", name).index(name)

    return sorted(parts, key=rank)


def _parts(
    node: RObject, path: tuple[str, ...], owners: tuple[RObject, ...], seen: set[int]
) -> Iterator[Part]:
    if id(node) in seen or len(path) > _DEEPEST:
        return
    seen.add(id(node))
    if shape := shape_of(node):
        if not (is_table(node) and _ANNOTATION_SLOTS.intersection(path[1:])):
            yield Part(path, owners, {path[-1]: node}, shape)
        return
    if {"layers", "cells", "features"} <= node.attributes.keys():
        yield from _joined_layers(node, path, owners)
    for name, child in node.attributes.items() if node.type == Type.S4 else node.elements():
        yield from _parts(child, (*path, name), (*owners, node), seen)


def _joined_layers(
    assay: RObject, path: tuple[str, ...], owners: tuple[RObject, ...]
) -> Iterator[Part]:
    """Yield "counts" for Seurat 5's "counts.a" and "counts.b", if they hold different cells."""
    layers = assay.child("layers")
    by_kind: dict[str, dict[str, RObject]] = defaultdict(dict)
    for name, layer in layers.elements():
        if (split := re.fullmatch(r"(counts|data)\..+", name)) and shape_of(layer):
            by_kind[split[1]][name] = layer
    for kind, pieces in by_kind.items():
        cells, genes = (
            [x for name in pieces for x in names_in_layer(assay, slot, name)]
            for slot in ("cells", "features")
        )
        if len(set(cells)) == len(cells) and layers.child(kind).type == Type.NULL:
            shape = len(set(genes)), len(cells)
            yield Part((*path, "layers", kind), (*owners, assay, layers), pieces, shape)


def names_in_layer(assay: RObject, slot: str, layer: str) -> list[str]:
    """The "cells" or "features" of a layer, which Seurat 5 marks in a table of names by layers."""
    marks = assay.child(slot)
    names, layers = names_of(marks)
    if layer not in layers:
        return []
    is_in = marks.numbers().reshape(len(layers), len(names))[layers.index(layer)]
    return [name for name, mark in zip(names, is_in, strict=True) if mark]
