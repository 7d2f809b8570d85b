"""GEO's series matrix, DataSet SOFT and family SOFT files, with their sample annotations."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...dataset import Dataset
from ...errors import DataError
from ...runtime.progress import checkpoint
from ...wording import listed, numbered_repeats
from .. import limits
from ..delimited.columns import annotation_column
from ..delimited.numbers import parse_number
from ..delimited.records import records
from ..delimited.table import read_table
from ..options import Findings, ReadOptions
from ..orientation import oriented
from ..text import Text

_NO_VALUES = (
    "This GEO record holds no values, as is usual for sequencing studies. Download the count table "
    "from its supplementary files and open that."
)
_CUT_OFF = "The file ends before its table does, so it was cut off. Download it again."
_BAD_CELLS = "Cells that are not numbers were taken as missing."
_KEPT_FIELDS = re.compile(
    r"title|source_name_ch\d|description|organism_ch\d|label_ch\d|platform_id"
)


def read(text: Text, options: ReadOptions, findings: Findings) -> Dataset:
    """Read a series matrix, DataSet SOFT or family SOFT file."""
    preamble: list[str] = []
    lines = text.lines()
    for line in lines:
        marker = line.strip('" \t\n').lower()
        if marker in ("!platform_table_begin", "!sample_table_begin"):
            return oriented(_read_family(text, options, findings), "columns", options, findings)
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
    known = options.with_defaults_from(
        objects="columns",
        delimiter="\t",
        decimal=".",
        skip_rows=len(preamble),
        header=True,
        id_column=titles[0],
        annotation_columns=[title for title in titles[1:] if title and title not in samples],
        annotation_rows=0,
    )
    is_series = "series" in marker
    findings.notes.append(f"Read as a GEO {'series matrix' if is_series else 'DataSet'}.")
    dataset = read_table(text, known, findings)
    if known.objects == "rows":
        return dataset
    metadata = _series_metadata(preamble, samples) if is_series else _subset_metadata(preamble)
    return replace(
        dataset, object_annotations=_annotations(metadata, dataset.object_names, findings)
    )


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
    for record in records(enumerate(about_samples), "\t"):
        key, *values = record.cells()
        for sample, value in zip(samples, values, strict=False):
            _add_annotation(metadata[sample], key.removeprefix("!Sample_"), value.strip())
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


def _annotations(metadata: SampleMetadata, samples: list[str], findings: Findings) -> pd.DataFrame:
    keys = dict.fromkeys(key for sample in samples for key in metadata[sample])
    if any(key.endswith(("_ch2", "(ch2)")) for key in keys):
        findings.notes.append(
            "These arrays have two channels, so each value is a ratio of the two. The annotations "
            "of the second are marked ch2."
        )
    # The submitter's own characteristics first: they hold the classes.
    keys = dict.fromkeys(sorted(keys, key=lambda key: bool(_KEPT_FIELDS.fullmatch(key))))
    return pd.DataFrame(
        {
            key: annotation_column([metadata[each].get(key, "") for each in samples], ".")
            for key in keys
        }
    )


@dataclass
class _Family:
    """The contents of a GEO family SOFT file: a platform table, and a table for each sample."""

    metadata: SampleMetadata = field(default_factory=lambda: defaultdict(dict))
    values: dict[str, pd.Series] = field(default_factory=dict)
    platform: pd.DataFrame = field(default_factory=pd.DataFrame)


def _read_family(text: Text, options: ReadOptions, findings: Findings) -> Dataset:
    family, sample = _Family(), ""
    lines = enumerate(text.lines(), 1)
    for number, line in lines:
        key, _, value = (part.strip() for part in line.partition("="))
        if key == "^SAMPLE":
            sample = value
        elif key.startswith("!Sample_"):
            _add_annotation(family.metadata[sample], key.removeprefix("!Sample_"), value)
        elif key.lower().endswith("_table_begin"):
            checkpoint(number / text.most_lines)
            rows = []
            for _, row in lines:
                if row.startswith("!"):
                    break
                rows.append(row.rstrip("\n").split("\t"))
            else:
                raise DataError(_CUT_OFF)
            if len(rows) > 1:
                _add_table(family, key.lower(), sample, rows, options, findings)
    if not family.values:
        raise DataError(_NO_VALUES)
    platforms = {sample: family.metadata[sample].get("platform_id", "") for sample in family.values}
    if len(set(platforms.values())) > 1:
        raise DataError(
            "The samples were measured on several platforms "
            f"({listed(sorted(set(platforms.values())))}). Download the series matrix of one "
            "platform and open that."
        )
    probes = pd.Index(
        list(dict.fromkeys(probe for each in family.values.values() for probe in each.index))
    )
    limits.check_shape(len(probes), len(family.values))
    values = np.array([each.reindex(probes) for each in family.values.values()])
    column = findings.used["matrix"]
    findings.notes.append(f"Read as a GEO family file: the {column} column of each sample.")
    samples = list(family.values)
    annotations = _annotations(family.metadata, samples, findings), family.platform.reindex(probes)
    return Dataset(values, samples, list(probes), *annotations, expression=True)


def _add_table(
    family: _Family,
    kind: str,
    sample: str,
    rows: list[list[str]],
    options: ReadOptions,
    findings: Findings,
) -> None:
    width = max(map(len, rows[1:]))
    table = pd.DataFrame([row + [None] * (width - len(row)) for row in rows[1:]])
    table = table.iloc[:, : len(rows[0])]
    table.columns = numbered_repeats(rows[0][: table.shape[1]])
    table = table.set_index(table.columns[0])
    if table.index.has_duplicates:
        raise DataError(
            f"A table lists {listed(table.index[table.index.duplicated()], 3)} twice. Download the "
            "file again."
        )
    if kind.startswith("!platform"):
        family.platform = table
    elif kind.startswith("!sample") and "VALUE" in table:
        cells = table[findings.choose("matrix", options.matrix, list(table), "VALUE")]
        family.values[sample] = _numbers(cells, sample, options, findings)
        limits.check_shape(len(cells), len(family.values))


def _numbers(cells: pd.Series, sample: str, options: ReadOptions, findings: Findings) -> pd.Series:
    findings.used["bad_cells"] = options.bad_cells or "refuse"
    numbers = pd.to_numeric(cells, errors="coerce").astype(float)
    for probe, cell in cells[numbers.isna()].dropna().items():
        if (number := parse_number(cell, options.decimal or ".")) is None:
            if options.bad_cells != "missing":
                raise DataError(
                    f"{listed([cell])} is not a number (sample {sample}, row {probe!r}). Correct "
                    "it, or have bad cells read as missing (option bad_cells)."
                )
            if _BAD_CELLS not in findings.notes:
                findings.notes.append(_BAD_CELLS)
        elif np.isfinite(number):
            numbers[probe] = number
    return numbers
