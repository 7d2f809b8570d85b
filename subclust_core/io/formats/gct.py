"""GenePattern's GCT 1.2 and 1.3, and the CLS files that give each sample a class or a number."""

import re
from dataclasses import replace
from itertools import compress, islice

import numpy as np

from ...dataset import Dataset
from ...errors import DataError
from ...wording import listed
from .. import limits
from ..options import Findings, ReadOptions
from ..tables.cells import parse_cells
from ..tables.parsing import parse_table
from ..tables.records import Grid, split_records
from ..tables.table import Table, numbered_titles


def read(grid: Grid, options: ReadOptions, findings: Findings) -> Table:
    """Read the table, and check it against the size that its second line declares."""
    lines = list(islice((x for x in enumerate(grid.lines(), 1) if x[1].strip()), 3))
    counts = list(map(int, re.findall(r"\d{1,15}", lines[1][1]))) if len(lines) == 3 else []
    if len(counts) not in (2, 4):
        raise DataError(
            "A GCT file's second line must give its size, and its third the header. Export it "
            "again."
        )
    n_rows, n_columns, n_annotation_columns, n_annotation_rows = [*counts, 1, 0][:4]
    limits.check_shape(n_rows, n_columns)
    delimiter = options.delimiter or max("\t,;", key=lines[2][1].count)
    header = next(split_records(lines[2:], delimiter), None)
    titles = numbered_titles(header.texts if header else [""])
    findings.notes.append("Read as a GCT file.")
    table = parse_table(
        grid,
        options,
        findings,
        objects="columns",
        delimiter=delimiter,
        skip_rows=lines[2][0] - 1,
        header=True,
        id_column=titles[0],
        annotation_columns=titles[1 : 1 + n_annotation_columns],
        annotation_rows=n_annotation_rows,
        summary_rows="keep",
    )
    columns = list(zip(table.given_titles, table.kinds, strict=True))[1 + n_annotation_columns :]
    n_found = len(columns) - columns.count(("", "blank"))
    if (len(table), n_found) != (n_rows, n_columns):
        mismatch = (
            f"The file declares {n_rows:,} rows by {n_columns:,} columns, but has {len(table):,} "
            f"by {n_found:,}."
        )
        is_corrected = options.annotation_rows is not None or options.annotation_columns is not None
        if (len(table) < n_rows or n_found < n_columns) and not is_corrected:
            raise DataError(
                f"{mismatch} Get it again if it was cut off, or correct its second line."
            )
        findings.notes.append(mismatch)
    return table


def add_classes(dataset: Dataset, text: Grid, findings: Findings) -> Dataset:
    """Add the annotation "class", or one for each profile of a `#numeric` file."""
    name = text.name
    lines = [line.strip() for line in text.lines() if line.strip()]
    if len(lines) < 3 or not lines[1].startswith("#"):
        raise DataError(
            f"{name} is no CLS file: it needs a line of counts, one of class names and one of "
            "labels."
        )
    is_numeric = lines[0].lower().replace(" ", "") == "#numeric"
    columns = (
        _profiles(lines[1:], name) if is_numeric else {"class": _labels(lines, name, findings)}
    )
    for cells in columns.values():
        if len(cells) != len(dataset.object_names):
            raise DataError(
                f"{name} has {len(cells):,} labels for {len(dataset.object_names):,} samples. Use "
                "the CLS file that belongs to this matrix, or move it away."
            )
    findings.notes.append(f"Took {listed(columns) if is_numeric else 'the classes'} from {name}.")
    return replace(dataset, object_annotations=dataset.object_annotations.assign(**columns))


def _profiles(lines: list[str], name: str) -> dict[str, np.ndarray]:
    cells: dict[str, list[str]] = {}
    for line in lines:
        if line.startswith("#"):
            profile = cells.setdefault(line[1:].strip() or "profile", [])
        else:
            profile += line.split()
    profiles = {}
    for title, texts in cells.items():
        profiles[title], is_irregular = parse_cells(texts, ".")
        if words := list(compress(texts, is_irregular)):
            raise DataError(f"{name} is numeric, but holds {listed(words, 3)}. Correct that.")
    return profiles


def _labels(lines: list[str], name: str, findings: Findings) -> np.ndarray:
    names = lines[1][1:].split()
    labels = [label for line in lines[2:] if not line.startswith("#") for label in line.split()]
    distinct, numbers = list(dict.fromkeys(labels)), list(map(str, range(len(names))))
    is_numbered = set(distinct) <= set(numbers)
    if set(distinct) <= set(names) or not (is_numbered or len(distinct) == len(names)):
        return np.array(labels, dtype=object)
    meaning = dict(zip(numbers if is_numbered else distinct, names, strict=True))
    note = f"In {name}, " + ", ".join(f"{label} is {title}" for label, title in meaning.items())
    if is_numbered and distinct != numbers[: len(distinct)]:
        note += (
            f", as GenePattern reads it. GSEA would call the first label, {distinct[0]}, {names[0]}"
        )
    findings.notes.append(f"{note}.")
    return np.array([meaning[label] for label in labels], dtype=object)
