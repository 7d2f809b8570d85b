"""The matrix that was analysed, as GCT 1.3 for Morpheus and GenePattern."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..io.vocabulary import unescaped
from ..plot_data.overview import Overview
from ..runtime.progress import checkpoint
from .annotations import annotated_axes


def as_gct(shown: Overview) -> bytes:
    """Write normalised, unscaled values as GCT, with clusters and weights as annotations."""
    samples, genes = annotated_axes(shown)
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


def _line(cells: Iterable[Any]) -> str:
    return "\t".join("na" if pd.isna(cell) else _text(str(cell)) for cell in cells)


def _text(cell: str) -> str:
    """Put `cell` on one line, and escape it if a reader would strip its quote or apostrophe."""
    cell = re.sub(r"[\t\r\n]", " ", cell)
    if cell.lstrip().startswith('"'):
        return '"' + cell.replace('"', '""') + '"'
    return cell if unescaped(cell) == cell else f"'{cell}"
