"""GenePattern's GCT 1.2 and 1.3, and the CLS files of their classes."""

import re
from dataclasses import replace
from itertools import islice

from ...dataset import Dataset
from ...errors import DataError
from .. import limits
from ..delimited.records import records, tidy
from ..delimited.table import read_table
from ..options import Findings, ReadOptions
from ..text import Text


def recognises(start: str) -> bool:
    """Whether `start` is the first line of a GCT file."""
    return bool(re.match(r'"?#1\.[23]\b', start))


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
    known = options.or_else(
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


def add_classes(dataset: Dataset, text: Text, findings: Findings) -> Dataset:
    """Add a CLS file's labels as the annotation "class". They are matched by position."""
    name = text.source.name
    lines = [line.strip() for line in text.lines() if line.strip()]
    if len(lines) < 3 or not lines[1].startswith("#"):
        raise DataError(
            f"{name} is no CLS file: it needs a line of counts, one of class names and one of "
            "labels."
        )
    names = lines[1][1:].split()
    labels = [label for line in lines[2:] if not line.startswith("#") for label in line.split()]
    if len(labels) != len(dataset.object_names):
        raise DataError(
            f"{name} has {len(labels):,} labels for {len(dataset.object_names):,} samples. Use the "
            "CLS file that belongs to this matrix, or move it away."
        )
    distinct = list(dict.fromkeys(labels))
    if not set(distinct) <= set(names) and len(distinct) == len(names):
        # Labels 0, 1, ... count through the names; any others take them in order of appearance.
        counting = sorted(distinct) == sorted(map(str, range(len(names))))
        meaning = dict(
            zip(map(str, range(len(names))) if counting else distinct, names, strict=True)
        )
        labels = [meaning[label] for label in labels]
    findings.notes.append(f"Took the classes from {name}.")
    return replace(
        dataset, object_annotations=dataset.object_annotations.assign(**{"class": labels})
    )
