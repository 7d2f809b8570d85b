"""The matrix that was analysed, as GCT 1.3 for Morpheus and GenePattern."""

import re
from collections.abc import Iterable
from functools import partial
from numbers import Number
from typing import Any

import numpy as np
import pandas as pd

from ..io.vocabulary import CONVERTED, unescaped
from ..plot_data.gene_values import values_of
from ..plot_data.overview import Overview
from ..plot_data.view_state import with_name_column
from ..runtime.progress import checkpoint
from ..wording import numbered_repeats
from .tables import hidden_group_masks, with_columns, with_symbols


def as_gct(shown: Overview, *, exact_names: bool = False) -> bytes:
    """Write the measured, normalised values as GCT, with clusters and weights as annotations.

    Text that a spreadsheet would run as a formula gets an apostrophe, unless `exact_names`.
    """
    line = partial(_line, exact_names=exact_names)
    samples, genes = map(_with_distinct_ids, _annotated_axes(shown))
    prepared = shown.result.prepared
    values = values_of(shown.result, prepared.expressed.measured, prepared.features.indices).values
    values = values if shown.result.settings.preparation.cluster == "features" else values.T
    lines = [
        "#1.3",
        line([*values.shape, genes.shape[1], samples.shape[1]]),
        line(["id", *genes, *samples.index]),
        *(line([title, *["na"] * genes.shape[1], *cells]) for title, cells in samples.items()),
    ]
    for described, row in zip(genes.itertuples(name=None), values, strict=True):
        checkpoint(len(lines) / (len(values) + 3 + samples.shape[1]))
        numbers = "\t".join(map("{:.8g}".format, row.tolist())).replace("nan", "NaN")
        lines.append(f"{line(described)}\t{numbers}")
    return "\n".join([*lines, ""]).encode(errors="replace")


def _with_distinct_ids(annotations: pd.DataFrame) -> pd.DataFrame:
    """Number any repeated ids and titles, which cmapPy refuses. The names become an annotation."""
    names = list(map(_on_one_line, annotations.index))
    if len(set(names)) < len(names):
        given = pd.DataFrame({"name": annotations.index}, annotations.index)
        annotations = pd.concat([given, annotations], axis=1)
        annotations.index = pd.Index(numbered_repeats(names))
    titles = numbered_repeats(["id", *map(_on_one_line, annotations)])[1:]
    return annotations.set_axis(titles, axis=1)


def _on_one_line(cell: object) -> str:
    return re.sub(r"[\t\r\n]", " ", str(cell))


def _line(cells: Iterable[Any], *, exact_names: bool) -> str:
    return "\t".join("na" if pd.isna(cell) else _text(cell, exact_names) for cell in cells)


def _text(cell: object, exact_names: bool) -> str:
    """`cell` on one line. A formula is escaped, as is a leading quote that a reader would drop."""
    if isinstance(cell, Number):
        return str(cell)
    cell = _on_one_line(cell)
    if not exact_names and cell.lstrip().startswith(tuple("=+-@")) and CONVERTED.match(cell):
        return f"'{cell}"
    if cell.lstrip().startswith('"'):
        return '"' + cell.replace('"', '""') + '"'
    return cell if unescaped(cell) == cell else f"'{cell}"


def _annotated_axes(shown: Overview) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Annotation tables of the analysed samples and genes, with the result's columns added."""
    result = shown.result
    clusters = with_name_column(pd.DataFrame({"cluster": result.labels}), result)
    found = {str(title): column.to_numpy() for title, column in clusters.items()} | {
        f"group {group.name}": np.isin(result.prepared.objects.indices, group.members)
        for group in shown.groups
        if group.kind == "kept"
    }
    weights = {f"weight in {result.cluster_name(at)}": row for at, row in enumerate(result.weights)}
    objects = with_columns(result.prepared.objects.annotations, found)
    features = with_columns(result.prepared.features.annotations, weights)
    of_genes = result.settings.preparation.cluster == "features"
    samples, genes = (features, objects) if of_genes else (objects, features)
    rows = (result.prepared.features if of_genes else result.prepared.objects).indices
    hidden = {name: inside[rows] for name, inside in hidden_group_masks(shown.discovery).items()}
    columns = (result.prepared.objects if of_genes else result.prepared.features).indices
    return with_columns(samples, hidden), with_symbols(genes, result.dataset, columns)
