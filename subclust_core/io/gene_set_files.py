"""GMT files: a gene set on each line, as its name, a description and its genes."""

import csv
import os
import re
from pathlib import Path
from typing import Any

from ..errors import DataError
from .formats.registry import open_side_table
from .options import Findings
from .reading import as_data_error, log_doubts
from .source import Source, unpack
from .tables.cells import text_of

_DELIMITERS = "\t,;"


def _cells(line: str, delimiter: str) -> list[str]:
    """Split a GMT line. GMT has no quoting, so only quotes round a whole cell are removed."""
    quoting: Any = csv.QUOTE_NONE if delimiter == "\t" else csv.QUOTE_MINIMAL
    cells = next(csv.reader([line], delimiter=delimiter, quoting=quoting))
    return [re.sub(r'^"([^"]*)"$', r"\1", text_of(cell)) for cell in cells]


def read_gene_sets(
    file: Source | str | os.PathLike[str], encoding: str | None = None
) -> dict[str, list[str]]:
    """Read a GMT file as a mapping of set names to genes. Duplicate names get a number."""
    name = file.name if isinstance(file, Source) else Path(file).name
    findings = Findings()
    with as_data_error(name):
        source = file if isinstance(file, Source) else Source.of_path(Path(file))
        text = open_side_table(unpack(source)[0], encoding, findings)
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
    log_doubts(findings.doubts)
    return sets
