"""Byte sources: a file on disk, an upload, or a member of an archive."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePath, PurePosixPath
from typing import IO, Any

from ..errors import DataError
from . import limits

_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_BLOCK = 2**20


@dataclass(frozen=True)
class Source:
    """A named stream of bytes that can be read more than once."""

    name: str
    open: Callable[[], Any]
    """Returns a context manager that gives a binary file."""

    @classmethod
    def of_path(cls, path: Path) -> "Source":
        """A file on disk."""
        limits.check_bytes(path.name, path.stat().st_size)
        return cls(path.name, partial(path.open, "rb"))

    @classmethod
    def of_bytes(cls, name: str, content: bytes) -> "Source":
        """An upload."""
        limits.check_bytes(name, len(content))
        return cls(name, partial(io.BytesIO, content))

    @property
    def suffix(self) -> str:
        """The extension, in lower case."""
        return PurePosixPath(self.name).suffix.lower()

    def head(self, size: int = 4096) -> bytes:
        """The first bytes."""
        with self.open() as stream:
            return bytes(stream.read(size))

    def blocks(self) -> Iterator[bytes]:
        """All the bytes, a block at a time, up to the limit."""
        total = 0
        with self.open() as stream:
            while block := stream.read(_BLOCK):
                total += len(block)
                limits.check_bytes(self.name, total, unpacked=True)
                yield block


def unpack(source: Source) -> list[Source]:
    """The files that `source` holds, decompressed: itself, unless it is a zip archive."""
    source = _decompressed(source)
    if source.head(4) != b"PK\x03\x04":
        return [source]
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
    limits.check_bytes(source.name, sum(member.file_size for member in members), unpacked=True)
    if any(member.filename in ("[Content_Types].xml", "mimetype") for member in members):
        return [source]  # A workbook.
    if any(member.flag_bits & 1 for member in members):
        raise DataError(f"{source.name} has a password. Unpack it, and open what it holds.")
    members = [member for member in members if PurePosixPath(member.filename).name[:1] != "."]
    names = distinct_names([PurePosixPath(member.filename) for member in members])
    files = [
        Source(name, partial(_open_member, source, member))
        for name, member in zip(names, members, strict=True)
    ]
    if not 0 < len(files) <= limits.MAX_FILES:
        raise DataError(
            f"{source.name} holds {len(files):,} files: give 1 to {limits.MAX_FILES:,}."
        )
    return [_decompressed(file) for file in files]


def distinct_names(paths: Sequence[PurePath]) -> list[str]:
    """Each file's name, after that of its folder if another file has the same."""
    counts = Counter(path.name for path in paths)
    return [
        f"{path.parent.name}/{path.name}" if counts[path.name] > 1 else path.name for path in paths
    ]


def _decompressed(source: Source) -> Source:
    head = source.head(8)
    for magic, opener in _COMPRESSIONS.items():
        if head.startswith(magic):
            packed_name = source.suffix in (".gz", ".bz2", ".xz")
            name = source.name.rpartition(".")[0] if packed_name else source.name
            return Source(name, partial(_open_compressed, source, opener))
    return source


@contextmanager
def _open_compressed(source: Source, opener: Callable[[IO[bytes]], Any]) -> Iterator[IO[bytes]]:
    with source.open() as packed, opener(packed) as stream:
        yield stream


@contextmanager
def _open_member(source: Source, member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with (
        source.open() as packed,
        zipfile.ZipFile(packed) as archive,
        archive.open(member) as stream,
    ):
        yield stream
