"""Matrix Market files, with the files of names that 10x Genomics puts beside them."""

import io
import re
from dataclasses import replace
from itertools import islice
from typing import IO, Any

import numpy as np
import pandas as pd
from scipy import sparse

from ...dataset import Dataset
from ...errors import DataError
from ...wording import listed
from .. import limits
from ..options import Findings, ReadOptions
from ..source import Source
from ..tables.records import guess_delimiter, records_of
from ..tables.text import Text
from .registry import open_side_table

_KINDS = {
    "features": r"features|genes|terms|peaks",
    "objects": r"barcodes|cells|samples",
    "classes": r"labels|classes",
}
_NAME_BYTES = 60
_EXPONENTS, _IN_NUMBERS = bytes.maketrans(b"dD", b"ee"), b"0123456789+-.eE \t\r\n"
_NO_NUMBER = re.compile(rb"(?<!\S)(?![+-]?(?:nan|inf)\b)[\d+\-.e]*+[^\d+\-.e\s]\S*", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """Whether `source` is a Matrix Market file."""
    return source.head(14).lower() == b"%%matrixmarket"


def is_companion(rest_of_name: str) -> bool:
    """Whether a file beside a matrix, whose name starts like the matrix's, holds its names."""
    kinds = "|".join(_KINDS.values())
    return bool(re.fullmatch(rf"[._-]?({kinds})\.(tsv|txt|csv)(\.gz)?", rest_of_name.lower()))


def read(files: list[Source], options: ReadOptions, findings: Findings) -> Dataset:
    """Read the one matrix among `files`. It stays sparse."""
    matrices = list(filter(recognises, files))
    if len(matrices) > 1:
        raise DataError(
            f"There are several matrices ({listed(file.name for file in matrices)}). Open one at a "
            "time."
        )
    values = _matrix(matrices[0])
    tables = {
        kind: _rows(file, options, findings)
        for kind, pattern in _KINDS.items()
        for file in files
        if re.search(rf"({pattern})\.(tsv|txt|csv)$", file.name.lower())
    }
    objects = options.objects or _orientation(values.shape, tables)
    findings.used["objects"] = objects
    findings.notes.append(f"Read as a Matrix Market file, with the samples in its {objects}.")
    values = values if objects == "rows" else values.T
    for kind, table in tables.items():
        count = values.shape[1] if kind == "features" else values.shape[0]
        if len(table) not in (count, count + 1):
            raise DataError(
                f"The file of {kind} has {len(table):,} lines, but the matrix has {count:,}. Use "
                "the files that came with this matrix, and check where its samples are."
            )
        tables[kind] = table.iloc[-count:]  # One more line is a header.
    if "features" not in tables:
        findings.notes.append(
            "No features.tsv or genes.tsv came with it, so the features are numbered."
        )
    features, names = (tables.get(kind, pd.DataFrame({0: []})) for kind in ("features", "objects"))
    described = dict(zip(("gene symbol", "feature type"), features.to_numpy().T[1:], strict=False))
    classes = {"class": tables["classes"].iloc[:, -1].to_numpy()} if "classes" in tables else {}
    annotations = pd.DataFrame(classes), pd.DataFrame(described)
    dataset = Dataset(
        values, list(names[0]), list(features[0]), *annotations, name=matrices[0].name
    )
    is_10x = any(file.name.lower().endswith("barcodes.tsv") for file in files)
    return replace(dataset, expression=True) if is_10x else dataset


def _matrix(source: Source) -> sparse.coo_array | np.ndarray:
    text = Text.of(source, "latin-1", Findings())
    lines = text.lines()
    banner = next(lines).lower()
    size = next((line.split() for line in lines if line.strip() and not line.startswith("%")), [])
    if (
        len(size) != 2 + ("coordinate" in banner)
        or not all(map(str.isdecimal, size))
        or "complex" in banner
    ):
        raise DataError(
            f"{source.name} does not declare a matrix of real numbers. Export it again."
        )
    n_rows, n_columns, *stored = map(int, size)
    limits.check_shape(n_rows, n_columns, *stored)
    limits.check_expansion(source.name, _NAME_BYTES * (n_rows + n_columns), source.size)
    if (stored[0] if stored else n_rows * n_columns // 2) > text.most_lines:
        raise DataError(
            f"{source.name} has fewer values than it declares, so it was cut off. Get it again."
        )
    from scipy.io import mmread  # Slow to import.

    with source.open() as stream:
        return mmread(_AsReal(stream, source.name), spmatrix=False)


class _AsReal(io.RawIOBase):
    """A stream that rewrites a Matrix Market file's numbers so that SciPy parses them fully.

    SciPy stops at the first character that it does not expect: it takes the integer 1e3 for 1, and
    Fortran's 1.5D+02 for 1.5.
    """

    def __init__(self, stream: IO[bytes], name: str) -> None:
        self._stream, self._name = stream, name
        banner = stream.readline().lower().replace(b"unsigned-", b"").replace(b"integer", b"real")
        size = next(line for line in stream if line.strip() and not line.startswith(b"%"))
        self._pending = io.BytesIO(banner.replace(b"%%matrixmarket", b"%%MatrixMarket") + size)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not (count := self._pending.readinto(buffer)):
            block = (self._stream.read(2**20) + self._stream.readline()).translate(_EXPONENTS)
            if block.translate(None, _IN_NUMBERS) and (odd := _NO_NUMBER.search(block)):
                raise DataError(
                    f"{listed([odd[0].decode(errors='replace')])} in {self._name} is not a number. "
                    "Correct it."
                )
            self._pending = io.BytesIO(
                block if block.endswith(b"\n") or not block else block + b"\n"
            )
            count = self._pending.readinto(buffer)
        return count


def _rows(source: Source, options: ReadOptions, findings: Findings) -> pd.DataFrame:
    text = open_side_table(source, options.encoding, findings)
    first_lines = list(islice(enumerate(text.lines()), 20))
    delimiter = guess_delimiter(first_lines) if source.suffix == ".csv" else "\t"
    return pd.DataFrame([record.texts[:3] for record in records_of(text, delimiter)])


def _orientation(shape: tuple[int, ...], tables: dict[str, pd.DataFrame]) -> str:
    def fits(n_objects: int, n_features: int) -> bool:
        return all(
            len(table) - (n_features if kind == "features" else n_objects) in (0, 1)
            for kind, table in tables.items()
        )

    if tables:
        return "rows" if fits(*shape) and not fits(*shape[::-1]) else "columns"
    return "rows" if shape[1] > shape[0] else "columns"
