"""Parquet files."""

import io

from ...dataset import Dataset
from ...errors import DataError
from .. import limits
from ..options import Findings, ReadOptions
from ..source import Source
from .frames import read_frame


def recognises(source: Source) -> bool:
    """Whether `source` is a Parquet file."""
    return source.head(5) == b"PAR1\x15"  # That byte starts every page.


def read(source: Source, options: ReadOptions, findings: Findings) -> Dataset:
    """Read the table, after checking the size that it declares."""
    import pyarrow  # Slow to import.
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(source.content()))
        about, schema = file.metadata, file.schema_arrow
        groups = [about.row_group(at) for at in range(about.num_row_groups)]
        n_rows = max(about.num_rows, sum(group.num_rows for group in groups))
        size = sum(group.total_byte_size for group in groups) + 8 * n_rows * about.num_columns
        limits.check_expansion(source.name, size, source.size)
        if any(pyarrow.types.is_nested(field.type) for field in schema):
            raise DataError(f"{source.name} has lists or records in its cells. Save a flat table.")
        # As categories, a long text that many cells repeat is held once, and can be measured.
        texts = [x.name for x in schema if "string" in str(x.type) or "binary" in str(x.type)]
        table = parquet.ParquetFile(io.BytesIO(source.content()), read_dictionary=texts).read(
            use_threads=False
        )
        chunks = (x for name in texts for x in table[name].chunks if hasattr(x, "dictionary"))
        size = sum(len(x) * max(map(len, x.dictionary.to_pylist()), default=0) for x in chunks)
        limits.check_expansion(source.name, size, source.size)
        frame = table.to_pandas(use_threads=False)
    except DataError:
        raise
    except (pyarrow.ArrowException, OSError, LookupError, TypeError, ValueError) as error:
        raise DataError(
            f"{source.name} is a Parquet file that is damaged or cut off. Export it again."
        ) from error
    findings.notes.append("Read as a Parquet file.")
    return read_frame(frame, source.name, options, findings)
