"""GEO's series matrix, DataSet SOFT and family SOFT files, with their sample annotations."""

import csv
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...dataset import Dataset
from ...errors import DataError
from ...runtime.progress import checkpoint
from ...wording import listed, numbered_repeats
from .. import limits
from ..inference.orientation import oriented
from ..options import Findings, ReadOptions
from ..tables.cells import Cell, annotation_column, parse_texts
from ..tables.parsing import parse_table
from ..tables.records import Grid, padded, split_records
from ..tables.table import Table

_NO_VALUES = (
    "This GEO record holds no values, as is usual for sequencing studies. Download the count table "
    "from its supplementary files and open that."
)
_CUT_OFF = "The file ends before its table does, so it was cut off. Download it again."
_KEPT_FIELDS = re.compile(
    r"title|source_name_ch\d|description|organism_ch\d|label_ch\d|platform_id"
)


def read(text: Grid, options: ReadOptions, findings: Findings) -> Table | Dataset:
    """Read a series matrix, DataSet SOFT or family SOFT file."""
    preamble: list[str] = []
    lines = text.lines()
    for line in lines:
        marker = line.strip('" \t\n').lower()
        if marker in ("!platform_table_begin", "!sample_table_begin"):
            return _read_family(text, options, findings)
        preamble.append(line)
        if marker in ("!series_matrix_table_begin", "!dataset_table_begin"):
            break
    else:
        raise DataError(f"{_NO_VALUES} If it should hold them, it was cut off.")
    titles = [title.strip('" \n') for title in next(lines, "").split("\t")]
    n_rows = next((at for at, line in enumerate(lines) if line.lstrip('"').startswith("!")), None)
    if not n_rows:
        raise DataError(_CUT_OFF if n_rows is None else _NO_VALUES)
    samples = [title for title in titles[1:] if title.startswith("GSM")] or titles[1:]
    is_series = "series" in marker
    findings.notes.append(f"Read as a GEO {'series matrix' if is_series else 'DataSet'}.")
    table = parse_table(
        text,
        options,
        findings,
        objects="columns",
        delimiter="\t",
        decimal=".",
        skip_rows=len(preamble),
        header=True,
        id_column=titles[0],
        annotation_columns=[title for title in titles[1:] if title and title not in samples],
        annotation_rows=0,
    )
    metadata = _series_metadata(preamble, samples) if is_series else _subset_metadata(preamble)
    return replace(table, annotation_rows=_annotations(metadata, table.titles, findings))


SampleMetadata = dict[str, dict[str, str]]
"""For each sample, its annotations."""


def _add_annotation(metadata: dict[str, str], key: str, value: str) -> None:
    if key.startswith("characteristics") and value:
        name, colon, rest = value.partition(":")
        # On two-colour arrays, the second channel is often a common reference.
        channel = "" if key.endswith("_ch1") else f" ({key.rpartition('_')[2]})"
        key, value = (name.strip() + channel, rest.strip()) if colon else (key, value)
    elif not _KEPT_FIELDS.fullmatch(key):
        return
    metadata[key] = f"{metadata[key]}; {value}" if key in metadata else value


def _series_metadata(preamble: list[str], samples: list[str]) -> SampleMetadata:
    metadata: SampleMetadata = defaultdict(dict)
    about_samples = (line for line in preamble if line.lstrip('"').startswith("!Sample_"))
    for record in split_records(enumerate(about_samples), "\t"):
        key, *values = record.texts
        for sample, value in zip(samples, values, strict=False):
            _add_annotation(metadata[sample], key.removeprefix("!Sample_"), value)
    return metadata


def _subset_metadata(preamble: list[str]) -> SampleMetadata:
    metadata: SampleMetadata = defaultdict(dict)
    subset: dict[str, str] = {}
    for line in preamble:
        key, _, value = (part.strip() for part in line.partition("="))
        if key.startswith("#GSM"):
            metadata[key[1:]]["title"] = value.partition(": ")[2].partition("; src:")[0]
        elif key in ("!subset_description", "!subset_sample_id", "!subset_type"):
            subset[key.removeprefix("!subset_")] = value
        if len(subset) == 3:
            for sample in subset["sample_id"].split(","):
                metadata[sample.strip()][subset["type"]] = subset["description"]
            subset = {}
    return metadata


def _annotations(
    metadata: SampleMetadata, samples: list[str], findings: Findings
) -> list[tuple[str, Sequence[Cell]]]:
    """Each annotation's title, and its text for each of `samples`."""
    keys = dict.fromkeys(key for sample in samples for key in metadata[sample])
    if any(key.endswith(("_ch2", "(ch2)")) for key in keys):
        findings.notes.append(
            "These arrays have two channels, so each value is a ratio of the two. The annotations "
            "of the second are marked ch2."
        )
    # The submitter's own characteristics first: they hold the classes.
    ordered = sorted(keys, key=lambda key: bool(_KEPT_FIELDS.fullmatch(key)))
    return [(key, [metadata[sample].get(key, "") for sample in samples]) for key in ordered]


def _read_family(text: Grid, options: ReadOptions, findings: Findings) -> Dataset:
    """Read a family SOFT file: a platform's table, and a table for each sample."""
    metadata: SampleMetadata = defaultdict(dict)
    values: dict[str, pd.Series] = {}
    platform, sample = pd.DataFrame(), ""
    lines = enumerate(text.lines(), 1)
    for number, line in lines:
        key, _, value = (part.strip() for part in line.partition("="))
        if key == "^SAMPLE":
            sample = value
        elif key.startswith("!Sample_"):
            _add_annotation(metadata[sample], key.removeprefix("!Sample_"), value)
        elif key.lower().endswith("_table_begin"):
            checkpoint(number / text.most_lines)
            table = _next_table(row for _, row in lines)
            if key.lower().startswith("!platform"):
                platform = table
            elif key.lower().startswith("!sample") and "VALUE" in table:
                cells = table[findings.choose("matrix", options.matrix, list(table), "VALUE")]
                values[sample] = _numbers(cells, sample, options, findings)
                limits.check_shape(len(cells), len(values))
    if not values:
        raise DataError(_NO_VALUES)
    if len(platforms := {metadata[sample].get("platform_id", "") for sample in values}) > 1:
        raise DataError(
            f"The samples were measured on several platforms ({listed(sorted(platforms))}). "
            "Download the series matrix of one platform and open that."
        )
    probes = list(dict.fromkeys(probe for each in values.values() for probe in each.index))
    limits.check_shape(len(probes), len(values))
    column = findings.used["matrix"]
    findings.notes.append(f"Read as a GEO family file: the {column} column of each sample.")
    about = _annotations(metadata, list(values), findings)
    dataset = Dataset(
        np.array([each.reindex(probes) for each in values.values()]),
        list(values),
        probes,
        pd.DataFrame({title: annotation_column(cells) for title, cells in about}),
        platform.reindex(probes),
        expression=True,
    )
    return oriented(dataset, "columns", options, findings)


def _next_table(lines: Iterator[str]) -> pd.DataFrame:
    """The table up to the next line that starts with "!". SOFT does not quote its cells."""
    rows = []
    for row in csv.reader(lines, delimiter="\t", quoting=csv.QUOTE_NONE):
        if row and row[0].startswith("!"):
            break
        rows.append(row or [""])
    else:
        raise DataError(_CUT_OFF)
    if len(rows) < 2:
        return pd.DataFrame()
    titles = numbered_repeats(rows[0])
    table = pd.DataFrame([padded(row, len(titles)) for row in rows[1:]], columns=titles)
    table = table.set_index(titles[0])
    if repeated := list(table.index[table.index.duplicated()]):
        raise DataError(f"A table lists {listed(repeated, 3)} twice. Download the file again.")
    return table


def _numbers(cells: pd.Series, sample: str, options: ReadOptions, findings: Findings) -> pd.Series:
    findings.used["bad_cells"] = options.bad_cells or "refuse"
    numbers, is_irregular = parse_texts(cells.tolist(), options.decimal or ".")
    if len(words := cells[is_irregular & np.isnan(numbers)]):
        if options.bad_cells != "missing":
            raise DataError(
                f"{listed(words.iloc[:1])} is not a number (sample {sample}, row "
                f"{words.index[0]!r}). Correct it, or have bad cells read as missing (option "
                "bad_cells)."
            )
        findings.notes.append("Cells that are not numbers were taken as missing.")
    return pd.Series(numbers, cells.index)
