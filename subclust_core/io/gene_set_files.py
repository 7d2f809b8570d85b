"""GMT files: a gene set on each line, as its name, a description and its genes."""

import csv
import os
import re
from pathlib import Path

from ..errors import DataError
from .delimited.records import tidy
from .formats.registry import as_text
from .options import Findings
from .reading import as_data_error
from .source import Source, unpack

_DELIMITERS = "\t,;"


def _cells(line: str, delimiter: str) -> list[str]:
    """Split a GMT line. GMT has no quoting, so only quotes round a whole cell are removed."""
    cells = line.split("\t") if delimiter == "\t" else next(csv.reader([line], delimiter=delimiter))
    return [re.sub(r'^"([^"]*)"$', r"\1", tidy(cell)) for cell in cells]


def read_gene_sets(
    file: Source | str | os.PathLike[str], encoding: str | None = None
) -> dict[str, list[str]]:
    """Read a GMT file as a mapping of set names to genes. Duplicate names get a number."""
    name = file.name if isinstance(file, Source) else Path(file).name
    with as_data_error(name):
        source = file if isinstance(file, Source) else Source.of_path(Path(file))
        text = as_text(unpack(source)[0], encoding, Findings())
        lines = [line for line in text.lines() if line.strip()[:1] not in ("", "#")]
        # A spreadsheet may have saved it with another delimiter than the tab.
        delimiter = next((each for each in _DELIMITERS if any(each in x for x in lines)), "\t")
        rows = [_cells(line, delimiter) for line in lines]
    sets: dict[str, list[str]] = {}
    for title, *rest in rows:
        # Enrichr's files put a weight after each gene.
        genes = [re.sub(r",[\d.]+$", "", gene) for gene in rest[1:] if gene]
        if genes:
            sets[f"{title} ({len(sets) + 1})" if title in sets else title] = genes
    if not sets:
        raise DataError(
            f"{name} has no gene sets. Each line of a GMT file needs a name, a description and "
            "then the genes, separated by tabs."
        )
    return sets
