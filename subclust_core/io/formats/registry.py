"""Every format that subclust knows, told by how its files start. The first that fits is used.

To add a format, write its reader and give it a row in `FORMATS`, or in `_TABLE_FORMATS` if it is
text that could also be pasted into a workbook.
"""

import codecs
import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

from ...dataset import Dataset
from ...errors import DataError, RefusalError
from ..inference.interpretation import interpret
from ..limits import FORMAT_PARSERS, refusing_damage
from ..options import Findings, ReadOptions
from ..source import Source
from ..tables.parsing import parse_table
from ..tables.records import Grid, Sheet
from ..tables.table import Table
from ..tables.text import Text, likely_encodings
from . import arff, excel, gct, geo, hdf5, nanostring, parquet, perseus
from .r import reading as r

_AGAIN = "Download or export it again."
_AS_TABLE = "Save the table as CSV, TSV or an Excel workbook."
_UNPACK = "Unpack it, and open what it holds."
_PROCESS = "Open the table of values that was made from such files."

# A pattern for the first lines, and the reader.
_TABLE_FORMATS: dict[str, Callable[[Grid, ReadOptions, Findings], Table | Dataset]] = {
    r'"?#1\.[23]\b': gct.read,
    r'"?(![Ss](eries|ample)_|\^(DATABASE|DATASET|SERIES|PLATFORM|SAMPLE)\b)': geo.read,
    r"(?i)\s*@relation\b": arff.read,
    r'.*\n"?#!\{': perseus.read,
    r'"?<Header>[\s,;"]*FileVersion': nanostring.read_rcc,
    r'(?i)(.*\n){0,20}[ "]*file.?name[ "]*([,;\t][ "]*){3}': nanostring.read_nsolver,
    r"": parse_table,
}


class Format(NamedTuple):
    """How to tell a format, and how to read it."""

    name: str
    signature: bytes
    """A pattern for the file's first bytes."""
    read: Callable[[Source, ReadOptions, Findings], Table | Dataset] | None = None
    """Gives a table, or a dataset where the file says what each part is. None refuses the file."""
    remedy: str = _AS_TABLE
    """What to do with a file that is refused or damaged."""
    as_sheet: Callable[[Source], Sheet] | None = None
    """Gives a binary format's table, for use as a sample sheet or id table."""


def _read_grid(grid: Grid, options: ReadOptions, findings: Findings) -> Table | Dataset:
    lines = (line for line in grid.lines() if line.strip()[:1] not in ("", "%"))
    start = "".join(islice(lines, 8))
    read = next(read for pattern, read in _TABLE_FORMATS.items() if re.match(pattern, start))
    return read(grid, options, findings)


def _read_text(source: Source, options: ReadOptions, findings: Findings) -> Table | Dataset:
    return _read_grid(Text.of(source, options.encoding, findings), options, findings)


def _read_workbook(source: Source, options: ReadOptions, findings: Findings) -> Table | Dataset:
    return _read_grid(excel.as_sheet(source, options.sheet, findings), options, findings)


_TEXT = Format("text", rb"", _read_text)
FORMATS = (
    Format("an HDF5 file", rb"\x89HDF\r\n\x1a\n", hdf5.read, _AGAIN),
    Format("a Parquet file", rb"PAR1\x15", parquet.read, _AGAIN, parquet.as_sheet),
    Format(
        "an R file",
        rb"RD[XAB][23]\r?\n|X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n",
        r.read,
        "If R can open it, save the matrix alone there, with saveRDS or write.csv.",
        r.as_sheet,
    ),
    Format(
        "a workbook",
        rb"PK\x03\x04|\xd0\xcf\x11\xe0",  # Other zip archives have been unpacked by now.
        _read_workbook,
        "Save it again from Excel, without a password, or as CSV.",
        excel.as_sheet,
    ),
    Format("a PDF document", rb"%PDF"),
    Format("a picture", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*"),
    Format("a 7-Zip archive", rb"7z\xbc\xaf", remedy=_UNPACK),
    Format("a RAR archive", rb"Rar!", remedy=_UNPACK),
    Format("compressed with Zstandard", rb"\x28\xb5\x2f\xfd", remedy=_UNPACK),
    Format("an SQLite database", rb"SQLite format 3"),
    Format("a Feather file", rb"ARROW1|FEA1", remedy="Save it as Parquet or CSV."),
    Format("a MATLAB file", rb"MATLAB \d", remedy="Save the matrix as CSV, with writematrix."),
    Format(
        "a NumPy array",
        rb"\x93NUMPY",
        remedy="Save it as CSV, or in Python use Dataset(numpy.load(...)).",
    ),
    Format("a Python pickle, which is never opened", rb"\x80[\x02-\x05][\x95c}\]]"),
    Format("an SPSS file", rb"\$FL[23]"),
    Format("a Stata file", rb"<stata_dta>"),
    Format("a SAS file", rb"\x00{12}\xc2\xea\x81\x60"),
    Format("an FCS file of flow cytometry", rb"FCS\d\.\d {4}", remedy="Export its events as CSV."),
    Format("aligned reads", rb"BAM\x01|CRAM[\x01-\x04]|@HD\tVN", remedy=_PROCESS),
    Format("sequences", rb"@\S+.*\r?\n[ACGTN]{20,}\r?\n\+|>\S+.*\r?\n[A-Z]{20,}", remedy=_PROCESS),
    Format("a raw array scan", rb"\[CEL\]|@\0\0\0\x04\0\0\0|;\x01\0\0|IDAT\x03", remedy=_PROCESS),
    Format("a list of variants", rb"##fileformat=VCF", remedy=_PROCESS),
    Format(
        "a web page or XML, as a failed download can be", rb"(?i)\s*<(\?xml|!doctype html|html)"
    ),
    Format("JSON", rb'\s*(\[\s*)?\{\s*"[^"]*"\s*:'),
    _TEXT,
)


def _format_of(source: Source) -> Format:
    """The format of a file that has been unpacked. Its name plays no part."""
    start = source.head().removeprefix(codecs.BOM_UTF8)
    return next(known for known in FORMATS if re.match(known.signature, start))


def read_file(source: Source, options: ReadOptions, findings: Findings) -> Dataset:
    """Read one file as a matrix."""
    known = _format_of(source)
    if known.read is None:
        raise DataError(
            f"{source.name} is {known.name}: subclust does not read that. {known.remedy}"
        )
    if known is _TEXT:  # If it is cut off, the archive round it says so.
        found = known.read(source, options, findings)
    else:
        with _refusing_damage(source, known):
            found = known.read(source, options, findings)
    return interpret(found, options, findings) if isinstance(found, Table) else found


def open_side_table(source: Source, encoding: str | None, findings: Findings) -> Grid:
    """Open a file that comes with a matrix. Unless it is Unicode, `encoding` applies to it too."""
    known = _format_of(source)
    if known is _TEXT:
        if encoding and likely_encodings(source)[0].startswith("utf"):
            encoding = None
        return Text.of(source, encoding, Findings(findings.notes, findings.doubts))
    if known.as_sheet is None:
        raise DataError(
            f"{source.name} is {known.name}: subclust does not read a table from that. {_AS_TABLE}"
        )
    with _refusing_damage(source, known):
        return known.as_sheet(source)


@contextmanager
def _refusing_damage(source: Source, known: Format) -> Iterator[None]:
    """Explain why a binary file, which can hold objects of any shape, could not be read."""
    damaged = f"{source.name} is {known.name} that is damaged or cut off. {known.remedy}"
    try:
        with refusing_damage(damaged, FORMAT_PARSERS):
            yield
    except RefusalError:
        raise
    except (ValueError, LookupError, AttributeError, TypeError) as error:
        logging.getLogger("subclust").error("An unexpected error", exc_info=error)
        raise DataError(
            f"subclust failed on what it found in {source.name} ({type(error).__name__}). The "
            "fault may be subclust's: the log has the details. Try the matrix as CSV."
        ) from error
