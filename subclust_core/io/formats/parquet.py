"""Parquet files."""

import base64
import io
from typing import Any

import pandas as pd

from ...errors import DataError
from .. import limits
from ..options import Findings, ReadOptions
from ..source import Source
from ..tables.frames import sheet_of_frame, table_of_frame
from ..tables.records import Sheet
from ..tables.table import Table


def read(source: Source, options: ReadOptions, findings: Findings) -> Table:
    """Read the table, with its columns' types."""
    findings.notes.append("Read as a Parquet file.")
    return table_of_frame(_frame(source), source.name, options, findings)


def as_sheet(source: Source) -> Sheet:
    """The table, to be used as a side table."""
    return sheet_of_frame(_frame(source), source.name)


def _frame(source: Source) -> pd.DataFrame:
    """Load the table, after checking the size that it declares."""
    import pyarrow  # Slow to import.
    from pyarrow import parquet

    content = source.content()
    file = parquet.ParquetFile(io.BytesIO(content))
    about, schema = file.metadata, file.schema_arrow
    groups = [about.row_group(at) for at in range(about.num_row_groups)]
    n_rows = max(about.num_rows, sum(group.num_rows for group in groups))
    limits.check_shape(n_rows, about.num_columns)
    size = sum(group.total_byte_size for group in groups) + 8 * n_rows * about.num_columns
    limits.check_expansion(source.name, size, source.size)
    if any(pyarrow.types.is_nested(field.type) for field in schema):
        raise DataError(f"{source.name} has lists or records in its cells. Save a flat table.")
    # As categories, a long text that many cells repeat is held once, and can be measured.
    texts = [x.name for x in schema if "string" in str(x.type) or "binary" in str(x.type)]
    table = parquet.ParquetFile(io.BytesIO(content), read_dictionary=texts).read(use_threads=False)
    chunks = (x for name in texts for x in table[name].chunks if hasattr(x, "dictionary"))
    size = sum(len(x) * max(map(len, x.dictionary.to_pylist()), default=0) for x in chunks)
    limits.check_expansion(source.name, size, source.size)
    frame = table.to_pandas(use_threads=False)
    types = dict.fromkeys(texts, "object") | dict.fromkeys(_dictionary_columns(about), "category")
    return frame.astype({title: kind for title, kind in types.items() if title in frame})


def _dictionary_columns(about: Any) -> list[str]:
    """The columns that were categories. Of numbers, only Arrow's own schema still says so."""
    import pyarrow

    if not (stored := (about.metadata or {}).get(b"ARROW:schema")):
        return []
    schema = pyarrow.ipc.read_schema(pyarrow.py_buffer(base64.b64decode(stored)))
    return [field.name for field in schema if pyarrow.types.is_dictionary(field.type)]
