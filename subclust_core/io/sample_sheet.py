"""Sample annotations from a second file, matched by name."""

import re
from collections import Counter
from dataclasses import replace
from itertools import islice

import pandas as pd

from ..dataset import Dataset
from ..errors import DataError
from ..wording import listed
from . import limits, vocabulary
from .delimited.columns import distinct_titles, side_column
from .delimited.records import guess_delimiter, padded, records, tidy
from .options import Findings
from .text import Text

_RUN_COLUMN = re.compile(r"(fastq|fq|lane|run|file|bam|read|r)([ _.]?(\d|name|id))?", re.IGNORECASE)
_RUN_FILE = re.compile(
    r"^.*[/\\]|(\.(sorted|bam|sam|cel|fastq|fq|gz|txt|raw|d|dia|mzx?ml|wiff|rcc|idat))+$"
    r"|\.rna_seq\.augmented_star_gene_counts\.tsv$"
)
_TCGA_LENGTHS = (16, 15, 12)  # Of the barcodes of a vial, a sample and a patient.


def looks_like_sheet(dataset: Dataset, text: Text) -> bool:
    """Whether a column of `text` names samples of `dataset`."""
    wanted = set(map(_normalised, dataset.object_names))
    rows = _rows(text, 2000)[1:]
    return (
        len(wanted) > 1 and sum(bool(wanted & set(map(_normalised, row[:20]))) for row in rows) > 1
    )


def add_sample_sheet(dataset: Dataset, text: Text, findings: Findings) -> Dataset:
    """Add the sheet's other columns as annotations, and report the names that found no match."""
    name = text.source.name
    rows = _rows(text, limits.MAX_NAMES)
    width = max(map(len, rows), default=0)
    limits.check_shape(len(rows), width, most=limits.MAX_SHEET_CELLS)
    samples = _as_in_sheet(dataset.object_names, rows, findings)
    wanted = set(map(_normalised, samples))
    if _is_transposed(rows, wanted):
        rows = list(map(list, zip(*(padded(row, width) for row in rows), strict=True)))
        width = len(rows[0])
    hits = Counter(
        column
        for row in rows
        for column, cell in enumerate(row)
        if cell and _normalised(cell) in wanted
    )
    if not hits:
        raise DataError(
            f"No column of {name} holds the samples' names, such as {listed(samples, 3)}. Give it "
            "a row for each sample, with the name as the matrix has it."
        )
    key = min(hits, key=lambda column: (-hits[column], column))
    first = next(
        at for at, row in enumerate(rows) if _normalised(padded(row, width)[key]) in wanted
    )
    top = _header(rows[:first], key, width)
    titles = [] if top is None else rows[top]
    if top is not None and len(titles) == width - 1:  # R omits the header's corner cell.
        titles = ["", *titles]
    titles = distinct_titles(
        [title or f"column {at}" for at, title in enumerate(padded(titles, width), 1)]
    )
    body = [padded(row, width) for row in rows[0 if top is None else top + 1 :]]

    # Normalised names are only used if they are still unique.
    form = (
        _normalised
        if len(wanted) == len(set(samples)) and not set(samples) <= {row[key] for row in body}
        else str
    )
    by_name: dict[str, list[str]] = {}
    formed = set(map(form, samples))
    run_columns = set()
    for row in body:
        known = by_name.setdefault(form(row[key]), row)
        if known is not row and form(row[key]) in formed:
            different = {at for at in range(width) if known[at] != row[at]}
            if not all(_RUN_COLUMN.fullmatch(titles[at]) for at in different):
                raise DataError(
                    f"{name} has different rows for {row[key]!r}. Keep one row for each sample."
                )
            run_columns |= different
    matched = [by_name.get(form(sample)) for sample in samples]
    added = pd.DataFrame(
        {
            title: side_column([row[at] if row else "" for row in matched])
            for at, title in enumerate(titles)
            if at != key and at not in run_columns and any(row[at] for row in body)
        },
        index=range(len(samples)),
    )
    findings.notes.append(
        f"Matched {sum(map(bool, matched)):,} of {len(samples):,} samples to {name} by its column "
        f"{titles[key]!r}"
        + (
            ", ignoring case, punctuation, folders and file endings."
            if form is _normalised
            else "."
        )
    )
    if run_columns:
        findings.notes.append(
            "Left out columns that differ between a sample's rows: "
            f"{listed(titles[at] for at in sorted(run_columns))}."
        )
    if absent := [sample for sample, row in zip(samples, matched, strict=True) if not row]:
        findings.notes.append(f"Not in the sample sheet: {listed(absent, 20)}.")
    if extra := [by_name[each][key] for each in sorted(by_name.keys() - formed)]:
        findings.notes.append(f"In the sample sheet but not in the matrix: {listed(extra, 20)}.")
    both = pd.concat([added, dataset.object_annotations.reset_index(drop=True)], axis=1)
    return replace(
        dataset, object_annotations=both.set_axis(distinct_titles(list(map(str, both))), axis=1)
    )


def _as_in_sheet(samples: list[str], rows: list[list[str]], findings: Findings) -> list[str]:
    """The samples' names, with TCGA's barcodes cut to the length that the sheet has them."""
    if not all(sample.startswith("TCGA") for sample in samples):
        return samples
    cells = {_normalised(cell) for row in rows for cell in row if cell.startswith("TCGA")}
    for length in (None, *_TCGA_LENGTHS):
        names = [sample[:length] for sample in samples]
        if cells.intersection(map(_normalised, names)):
            if length:
                findings.notes.append(f"Matched barcodes by their first {length} characters.")
            return names
    return samples


def _is_transposed(rows: list[list[str]], wanted: set[str]) -> bool:
    """Whether the sheet is transposed, with one row that names all the samples."""
    named = [found for row in rows[:50] if (found := wanted.intersection(map(_normalised, row)))]
    return len(named) == 1 and len(named[0]) > 1


def _header(above: list[list[str]], key: int, width: int) -> int | None:
    """Find the header: the last row that titles column `key` as samples, or else the fullest."""
    named = [
        at
        for at, row in enumerate(above)
        if len(row) == width and vocabulary.names_samples(row[key])
    ]
    # R leaves out the header's corner.
    fill = [min(sum(map(bool, row)), width - 1) for row in above]
    return named[-1] if named else max(range(len(above)), key=fill.__getitem__, default=None)


def _rows(text: Text, most: int) -> list[list[str]]:
    delimiter = guess_delimiter(list(islice(enumerate(text.lines(), 1), 50)), by_numbers=False)
    rows = islice(records(enumerate(text.lines(), 1), delimiter), most)
    return [list(map(tidy, record.cells())) for record in rows]


def _normalised(name: str) -> str:
    """Normalise a sample name by removing what instruments, aligners and R add to it."""
    name = _RUN_FILE.sub("", name.lower())
    name = re.sub(
        r"^((lfq )?intensity|ibaq) |[ _.]((raw_)?counts?|fpkm|tpm|(maxlfq )?intensity|avg_signal)$",
        "",
        name,
    )
    return re.sub(r"[\W_]+", ".", re.sub(r"^x(?=\d)", "", name))
