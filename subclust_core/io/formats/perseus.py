"""Perseus's tables, whose rows such as `#!{Type}` say what each column is."""

import re
from dataclasses import replace
from itertools import takewhile

import pandas as pd

from ...dataset import Dataset
from ...errors import DataError
from ...wording import numbered_repeats
from ..delimited.columns import side_column
from ..delimited.records import padded, records, tidy
from ..delimited.table import read_table
from ..options import Findings, ReadOptions
from ..text import Text

_MARK = re.compile(r"#!\{(?:\w:)?(.*?)\}")


def read(text: Text, options: ReadOptions, findings: Findings) -> Dataset:
    """Read the main columns, of type E, and keep the other marked rows as annotations."""
    rows = (list(map(tidy, record.cells())) for record in records(enumerate(text.lines()), "\t"))
    titles, marked = next(rows), {}
    for row in takewhile(lambda row: _MARK.match(row[0]), rows):
        _, name, first = _MARK.split(row[0], maxsplit=1)
        marked[name] = padded([first, *row[1:]], len(titles))
    n_marked, types = len(marked), marked.pop("Type", None)
    if types is None or "E" not in types:
        raise DataError("This Perseus table has no main columns. Export it again, with its types.")
    texts = [title for title, kind in zip(titles, types, strict=True) if kind == "T"]
    known = options.with_defaults_from(
        objects="columns",
        delimiter="\t",
        skip_rows=0,
        header=True,
        id_column=next(iter(texts), ""),
        annotation_columns=[x for x, kind in zip(titles, types, strict=True) if kind != "E" and x],
        annotation_rows=n_marked,
    )
    findings.notes.append("Read as a Perseus table.")
    dataset = read_table(text, known, findings)
    if known.objects == "rows":
        return dataset
    findings.notes[:] = [note for note in findings.notes if not note.startswith("Rows kept")]
    places = [at for at, role in enumerate(findings.column_roles) if role == "values"]
    columns = [side_column([cells[at] for at in places]) for cells in marked.values()]
    annotations = pd.DataFrame(dict(zip(numbered_repeats(list(marked)), columns, strict=True)))
    return replace(dataset, object_annotations=annotations)
