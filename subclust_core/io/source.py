"""Byte sources: a file on disk, an upload, or a member of an archive."""

import bz2
import gzip
import io
import lzma
import tarfile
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
    **{b"BZh%d" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ": lzma.open,
}
_BLOCK = 2**20


@dataclass(frozen=True)
class Source:
    """A named stream of bytes that can be read more than once."""

    name: str
    open: Callable[[], Any]
    """Returns a context manager that gives a binary file."""
    size: int
    """The size in bytes of the original file, before any unpacking."""

    @classmethod
    def of_path(cls, path: Path) -> "Source":
        """Make a source from a file on disk."""
        limits.check_bytes(path.name, size := path.stat().st_size)
        return cls(path.name, partial(path.open, "rb"), size)

    @classmethod
    def of_bytes(cls, name: str, content: bytes) -> "Source":
        """Make a source from bytes in memory, such as an upload."""
        limits.check_bytes(name, len(content))
        return cls(name, partial(io.BytesIO, content), len(content))

    @property
    def suffix(self) -> str:
        """The extension, in lower case."""
        return PurePosixPath(self.name).suffix.lower()

    def head(self, size: int = 4096) -> bytes:
        """The first bytes."""
        with self.open() as stream:
            return bytes(stream.read(size))

    def blocks(self) -> Iterator[bytes]:
        """Yield the content in blocks, refusing a file that unpacks beyond the size limits."""
        total = 0
        with self.open() as stream:
            # Ending at a line's end keeps the bytes of one character together.
            while block := stream.read(_BLOCK) + stream.readline(_BLOCK):
                total += len(block)
                limits.check_expansion(self.name, total, self.size)
                yield block

    def content(self) -> bytes:
        """Read the whole content, refusing a file that unpacks beyond the size limits."""
        return b"".join(self.blocks())


def unpack(source: Source) -> list[Source]:
    """The files that `source` holds, decompressed: itself, unless it is a zip or tar archive."""
    source = _decompressed(source)
    head = source.head(262)
    members = None
    if head.startswith(b"PK\x03\x04"):
        members = _zipped(source)
    elif head[257:] == b"ustar":
        members = _tarred(source)
    if members is None:
        return [source]
    members = [(path, opener) for path, opener in members if path.name[:1] != "."]
    if not 0 < len(members) <= limits.MAX_FILES:
        raise DataError(
            f"{source.name} holds {len(members):,} files: give 1 to {limits.MAX_FILES:,}."
        )
    names = distinct_names([path for path, _ in members])
    return [
        _decompressed(Source(name, opener, source.size))
        for name, (_, opener) in zip(names, members, strict=True)
    ]


Members = list[tuple[PurePosixPath, Callable[[], Any]]]


def _zipped(source: Source) -> Members | None:
    """List a zip archive's files, or return None if the zip is a workbook or other document."""
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
    limits.check_expansion(source.name, sum(member.file_size for member in members), source.size)
    if any(member.filename in ("[Content_Types].xml", "mimetype") for member in members):
        return None
    if any(member.flag_bits & 1 for member in members):
        raise DataError(f"{source.name} has a password. Unpack it, and open what it holds.")
    return [(PurePosixPath(x.filename), partial(_open_member, source, x)) for x in members]


def _tarred(source: Source) -> Members:
    """List a tar archive's files, skipping links. A tar has no index, so all are read at once."""
    members: Members = []
    with source.open() as stream, tarfile.open(fileobj=stream, mode="r|") as archive:
        for count, member in enumerate(archive):
            limits.check_expansion(source.name, member.offset_data + member.size, source.size)
            if count > 3 * limits.MAX_FILES:
                raise DataError(f"{source.name} holds over {limits.MAX_FILES:,} files. Give fewer.")
            if member.isfile() and not member.issparse() and (file := archive.extractfile(member)):
                members.append((PurePosixPath(member.name), partial(io.BytesIO, file.read())))
        while stream.read(_BLOCK):  # A compressed stream's checksum comes at its very end.
            limits.check_expansion(source.name, stream.tell(), source.size)
    return members


def distinct_names(paths: Sequence[PurePath]) -> list[str]:
    """Each file's name, prefixed with its folder if another file has the same name."""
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
            return Source(name, partial(_open_compressed, source, opener), source.size)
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
