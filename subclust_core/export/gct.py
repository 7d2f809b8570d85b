"""The matrix that was analysed, as GCT 1.3 for Morpheus and GenePattern."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..io.vocabulary import unescaped
from ..plot_data.overview import Overview
from ..runtime.progress import checkpoint
from ..wording import numbered_repeats
from .annotations import annotated_axes


def as_gct(shown: Overview) -> bytes:
    """Write normalised, unscaled values as GCT, with clusters and weights as annotations."""
    samples, genes = map(_with_distinct_ids, annotated_axes(shown))
    values = shown.result.prepared.measured
    values = values if shown.result.settings.preparation.cluster == "features" else values.T
    lines = [
        "#1.3",
        _line([*values.shape, genes.shape[1], samples.shape[1]]),
        _line(["id", *genes, *samples.index]),
        *(_line([title, *["na"] * genes.shape[1], *cells]) for title, cells in samples.items()),
    ]
    for described, row in zip(genes.itertuples(name=None), values, strict=True):
        checkpoint(len(lines) / (len(values) + 3 + samples.shape[1]))
        numbers = "\t".join(map("{:.8g}".format, row.tolist())).replace("nan", "NaN")
        lines.append(f"{_line(described)}\t{numbers}")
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


def _line(cells: Iterable[Any]) -> str:
    return "\t".join("na" if pd.isna(cell) else _text(str(cell)) for cell in cells)


def _text(cell: str) -> str:
    """Put `cell` on one line, and escape it if a reader would strip its quote or apostrophe."""
    cell = _on_one_line(cell)
    if cell.lstrip().startswith('"'):
        return '"' + cell.replace('"', '""') + '"'
    return cell if unescaped(cell) == cell else f"'{cell}"
