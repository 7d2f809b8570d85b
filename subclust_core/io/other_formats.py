"""Formats that subclust does not read, so that it can name them and say what to do."""

import re

from ..errors import DataError
from .source import Source

_AS_TABLE = "Save the matrix as CSV, TSV or an Excel workbook."
_UNPACK = "Unpack it, and open what it holds."
_PROCESS = "Open the table of values that was made from such files."
# The start of the file: what it is, and what to do.
_SIGNATURES = {
    rb"%PDF": ("a PDF document", _AS_TABLE),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": ("a picture", _AS_TABLE),
    rb"7z\xbc\xaf": ("a 7-Zip archive", _UNPACK),
    rb"Rar!": ("a RAR archive", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("compressed with Zstandard", _UNPACK),
    rb"SQLite format 3": ("an SQLite database", _AS_TABLE),
    rb"ARROW1|FEA1": ("a Feather file", "Save it as Parquet or CSV."),
    rb"MATLAB \d": ("a MATLAB file", "Save the matrix as CSV, with writematrix."),
    rb"\x93NUMPY": ("a NumPy array", "Save it as CSV, or in Python use Dataset(numpy.load(...))."),
    rb"\x80[\x02-\x05][\x95c}\]]": ("a Python pickle, which is never opened", _AS_TABLE),
    rb"\$FL[23]": ("an SPSS file", _AS_TABLE),
    rb"<stata_dta>": ("a Stata file", _AS_TABLE),
    rb"\x00{12}\xc2\xea\x81\x60": ("a SAS file", _AS_TABLE),
    rb"FCS\d\.\d {4}": ("an FCS file of flow cytometry", "Export its events as CSV."),
    rb"BAM\x01|CRAM[\x01-\x04]|@HD\tVN": ("aligned reads", _PROCESS),
    rb"@\S+.*\r?\n[ACGTN]{20,}\r?\n\+|>\S+.*\r?\n[A-Z]{20,}": ("sequences", _PROCESS),
    rb"\[CEL\]|@\x00\x00\x00\x04\x00\x00\x00|;\x01\x00\x00|IDAT\x03": (
        "a raw array scan",
        _PROCESS,
    ),
    rb"##fileformat=VCF": ("a list of variants", _PROCESS),
    rb"(?i:(\xef\xbb\xbf)?\s*<(\?xml|!doctype html|html))": (
        "a web page or XML, as a failed download can be",
        _AS_TABLE,
    ),
    rb'\s*(\[\s*)?\{\s*"[^"]*"\s*:': ("JSON", _AS_TABLE),
}


def refuse_other_format(source: Source) -> None:
    """Raise a `DataError` that names the format, if `source` has a known unsupported one."""
    head = source.head()
    for signature, (name, remedy) in _SIGNATURES.items():
        if re.match(signature, head):
            raise DataError(f"{source.name} is {name}: subclust does not read that. {remedy}")
