"""Perseus's tables, whose rows such as `#!{Type}` say what each column is."""

import re
from dataclasses import replace
from itertools import takewhile

from ...errors import DataError
from ..options import Findings, ReadOptions
from ..tables.parsing import parse_table
from ..tables.records import Grid, padded, records_of
from ..tables.table import Table

_MARK = re.compile(r"#!\{(?:\w:)?(.*?)\}")


def read(grid: Grid, options: ReadOptions, findings: Findings) -> Table:
    """Read the main columns, of type E, and keep the other marked rows as annotations."""
    rows = (record.texts for record in records_of(grid, "\t"))
    titles, marked = next(rows), {}
    for row in takewhile(lambda row: _MARK.match(row[0]), rows):
        _, name, first = _MARK.split(row[0], maxsplit=1)
        marked[name] = padded([first, *row[1:]], len(titles))
    n_marked, types = len(marked), marked.pop("Type", None)
    if types is None or "E" not in types:
        raise DataError("This Perseus table has no main columns. Export it again, with its types.")
    texts = [title for title, kind in zip(titles, types, strict=True) if kind == "T"]
    findings.notes.append("Read as a Perseus table.")
    table = parse_table(
        grid,
        options,
        findings,
        objects="columns",
        delimiter="\t",
        skip_rows=0,
        header=True,
        id_column=next(iter(texts), ""),
        annotation_columns=[x for x, kind in zip(titles, types, strict=True) if kind != "E" and x],
        annotation_rows=n_marked,
    )
    width = len(table.titles)
    return replace(
        table, annotation_rows=[(x, padded(cells, width)) for x, cells in marked.items()]
    )
