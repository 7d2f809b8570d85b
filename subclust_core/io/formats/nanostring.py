"""NanoString's nCounter: an RCC file for each sample, or nSolver's export of many."""

import re
from dataclasses import replace
from itertools import dropwhile

from ...errors import DataError
from ...metadata.value_kinds import Declaration
from ..options import Findings, ReadOptions
from ..tables.parsing import parse_table
from ..tables.records import Grid, Row, Sheet, guess_delimiter, padded, records_of
from ..tables.table import Table

_CODE_CLASS = re.compile(
    r"(endogenous|housekeeping|positive|negative|spike.?in|ligation|control|protein|binding)\w*",
    re.IGNORECASE,
)
_FILE_NAME = re.compile(r"file.?name", re.IGNORECASE)
_PROBE_TITLES = ["Code Class", "Name", "Accession"]
_ABOUT_LANE = ("CartridgeID", "FovCounted", "BindingDensity")


def read_rcc(text: Grid, options: ReadOptions, findings: Findings) -> Table:
    """Read the counts of one lane, as a sample that is named after the file."""
    name, rows = text.name, _rows(text, options)
    marks = [row[0] for row in rows]
    if not {"<Code_Summary>", "</Code_Summary>"} <= set(marks):
        raise DataError(f"{name} is an RCC file that ends before its counts do. Get it again.")
    start, stop = marks.index("<Code_Summary>"), marks.index("</Code_Summary>")
    probes = rows[start + 2 : stop]
    if any(re.fullmatch(r"Endogenous\ds", row[0]) for row in probes):
        raise DataError(
            f"{name} is a PlexSet lane, which holds eight samples. Export the counts from nSolver."
        )
    sample = re.sub(r"(?i)\.rcc$", "", name.rpartition("/")[2])
    findings.notes.append("Read as NanoString's RCC: the section Code_Summary.")
    lane = [row[:2] for row in rows[:start] if row[0] in _ABOUT_LANE and row[1:]]
    table = _read_probes(name, [sample], probes, lane, options, findings)
    return replace(table, declared_kind=Declaration("counts", "an RCC file holds those"))


def read_nsolver(text: Grid, options: ReadOptions, findings: Findings) -> Table:
    """Read nSolver's table: a row of file names, rows about the lanes, and then the probes."""
    table = list(dropwhile(lambda row: not _FILE_NAME.match(row[0]), _rows(text, options)))
    header, *rows = table or [[""]]
    start = next((at for at, row in enumerate(rows) if _CODE_CLASS.fullmatch(row[0])), None)
    if start is None:
        return parse_table(text, options, findings)
    findings.notes.append("Read as an export of NanoString's nSolver.")
    samples = [re.sub(r"(?i)\.rcc$", "", title) for title in header[3:] if title]
    about = [[row[0], *row[3:]] for row in rows[:start] if row[0] and any(row[3:])]
    return _read_probes(text.name, samples, rows[start:], about, options, findings)


def _rows(text: Grid, options: ReadOptions) -> list[Row]:
    lines = list(enumerate(text.lines(), 1))
    # Only the probes' rows have the table's width.
    probes = [x for x in lines if _CODE_CLASS.match(x[1].lstrip('" '))]
    delimiter = options.delimiter or guess_delimiter((probes or lines)[:400])
    return [record.texts for record in records_of(text, delimiter)]


def _read_probes(
    name: str,
    samples: list[str],
    probes: list[Row],
    about_samples: list[Row],
    options: ReadOptions,
    findings: Findings,
) -> Table:
    """Read rows of a class, a name, an accession and counts. `about_samples` start with a title."""
    table = parse_table(
        Sheet(name, [[*_PROBE_TITLES, *samples], *probes], len(probes) + 1),
        replace(options, skip_rows=0, header=True),
        findings,
        objects="columns",
        id_column="Name",
        annotation_columns=["Code Class", "Accession"],
        annotation_rows=0,
    )
    about = [
        (title, padded(["", "", "", *cells], len(table.titles))) for title, *cells in about_samples
    ]
    return replace(table, annotation_rows=about)
