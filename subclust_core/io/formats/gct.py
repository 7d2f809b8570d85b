"""GenePattern's GCT 1.2 and 1.3."""

import re
from itertools import islice

from ...dataset import Dataset
from ...errors import DataError
from .. import limits
from ..delimited.records import records, tidy
from ..delimited.table import read_table
from ..options import Findings, ReadOptions
from ..text import Text


def read(text: Text, options: ReadOptions, findings: Findings) -> Dataset:
    """Read the table, and check it against the size that its second line declares."""
    lines = list(
        islice(((number, line) for number, line in enumerate(text.lines(), 1) if line.strip()), 3)
    )
    counts = list(map(int, re.findall(r"\d{1,15}", lines[1][1]))) if len(lines) == 3 else []
    if len(counts) not in (2, 4):
        raise DataError(
            "A GCT file's second line must give its size, and its third the header. Export it "
            "again."
        )
    n_rows, n_columns, n_annotation_columns, n_annotation_rows = [*counts, 1, 0][:4]
    limits.check_shape(n_rows, n_columns)
    delimiter = options.delimiter or max("\t,;", key=lines[2][1].count)
    header = next(records(lines[2:], delimiter), None)
    titles = list(map(tidy, header.cells())) if header else [""]
    known = options.with_defaults_from(
        objects="columns",
        delimiter=delimiter,
        skip_rows=lines[2][0] - 1,
        header=True,
        id_column=titles[0] or "column 1",
        annotation_columns=[
            title or f"column {at}"
            for at, title in enumerate(titles[1 : 1 + n_annotation_columns], 2)
        ],
        annotation_rows=n_annotation_rows,
        summary_rows="keep",
    )
    findings.notes.append("Read as a GCT file.")
    dataset = read_table(text, known, findings)
    found = dataset.values.shape[:: 1 if known.objects == "rows" else -1]
    if found != (n_rows, n_columns):
        mismatch = (
            f"The file declares {n_rows:,} rows by {n_columns:,} columns, but has {found[0]:,} by "
            f"{found[1]:,}."
        )
        corrected = (options.annotation_rows, options.annotation_columns, options.summary_rows)
        if (found[0] < n_rows or found[1] < n_columns) and corrected == (None, None, None):
            raise DataError(
                f"{mismatch} Get it again if it was cut off, or correct its second line."
            )
        findings.notes.append(mismatch)
    return dataset
