"""Detect a file's encoding and read it as lines of text. All decoding happens here."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

from ..errors import DataError
from ..runtime.progress import checkpoint
from . import limits
from .options import Findings
from .source import Source

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f\ufffd]")
_RUNS = re.compile(rb"[\x80-\xff]{3,}")
_LONGEST_START = 2**18
_WINDOWS_FALLBACK = "subclust-cp1252"


def _decode_as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_WINDOWS_FALLBACK, _decode_as_windows_1252)


@dataclass(frozen=True)
class Text:
    """A text file, checked once and then read line by line, as often as needed."""

    source: Source
    encoding: str
    most_lines: int
    is_typed: bool = False
    """Whether it was made from stored cells, so that tabs separate them and points are decimal."""
    factors: frozenset[str] = frozenset()
    """The titles of the columns that were stored as categories."""

    @classmethod
    def of(cls, source: Source, encoding: str | None, findings: Findings) -> "Text":
        """Find the encoding and count the lines, in one pass that keeps nothing in memory."""
        head = source.head()
        chosen = encoding or _detect_encoding(head)
        try:
            start = head.decode(chosen, _WINDOWS_FALLBACK)
        except LookupError:
            raise DataError(
                f"There is no encoding called {chosen!r}. Try 'utf-8' or 'cp1252'."
            ) from None
        if len(_CONTROL.findall(start)) > 2 + len(start) / 50:
            raise DataError(
                f"{source.name} is a binary file of a kind that subclust cannot read. Save the "
                "matrix as CSV, TSV or an Excel workbook."
            )
        decoder, valid = codecs.getincrementaldecoder(chosen)(), True
        n_lines = since_line_end = 0
        for block in source.blocks():
            checkpoint()
            ends = block.count(b"\n")
            if b"\r" in block:
                ends += block.count(b"\r") - block.count(b"\r\n")
            n_lines, since_line_end = n_lines + ends, 0 if ends else since_line_end + len(block)
            if since_line_end > limits.MAX_LINE_BYTES or n_lines > 2 * limits.MAX_CELLS:
                raise DataError(
                    f"{source.name} is over the limit on the length or number of lines."
                )
            try:
                valid = valid and decoder.decode(block) is not None
            except UnicodeError:
                valid = False
            if not (valid or encoding) and chosen == "utf-8" and _is_other_script(block):
                raise DataError(
                    f"{source.name} is not UTF-8, and its code page cannot be told from its bytes. "
                    "Set the encoding, for instance gbk, shift-jis or cp1251, or save it as UTF-8."
                )
        findings.used["encoding"] = chosen if valid or encoding else "cp1252"
        if not valid:
            findings.notes.append(
                f"{source.name} is not valid {chosen}; the bytes that are not "
                "were read as Windows-1252. If names look wrong, set the encoding."
            )
        return cls(source, chosen, n_lines + 1)

    @classmethod
    def of_rows(cls, name: str, rows: Iterable[Iterable[str]]) -> "Text":
        """Make tab-separated text from rows of cells that were read from another format."""
        buffer = io.StringIO()
        csv.writer(buffer, delimiter="\t", lineterminator="\n").writerows(rows)
        return cls.of_content(name, buffer.getvalue().encode(errors="replace"))

    @classmethod
    def of_content(cls, name: str, content: bytes) -> "Text":
        """Wrap UTF-8 `content` that subclust generated, with a newline after each row."""
        content = content.replace(b"\r", b" ")
        return cls(
            Source(name, partial(io.BytesIO, content), len(content)),
            "utf-8",
            content.count(b"\n") + 1,
        )

    def lines(self) -> Iterator[str]:
        """Every line, ending in a newline whatever the file's own line ends."""
        with (
            self.source.open() as stream,
            io.TextIOWrapper(stream, self.encoding, _WINDOWS_FALLBACK) as text,
        ):
            for line in iter(partial(text.readline, limits.MAX_LINE_BYTES), ""):
                yield line.replace("\0", "").removeprefix("\ufeff")


def _is_other_script(block: bytes) -> bool:
    """Whether `block` looks like a non-Latin script in an encoding other than UTF-8.

    Such scripts give runs of undecodable bytes, whereas Western text has isolated accents.
    """
    runs = _RUNS.findall(block.strip(bytes(range(0x80, 0x100))))  # The ends may cut a character.
    return any("\ufffd" in run.decode(errors="replace") for run in runs)


def start_of(source: Source) -> bytes:
    """The start of a text file in UTF-8, less blank lines and % comments, to tell its format."""
    head = source.head(_LONGEST_START)
    text = head.decode(_detect_encoding(head[:4096]), "replace").replace("\0", "")
    lines = (x for x in text.removeprefix("\ufeff").splitlines() if x.strip()[:1] not in ("", "%"))
    return "\n".join(islice(lines, 8)).encode()


def is_unicode(source: Source) -> bool:
    """Whether the file says its encoding, or is valid UTF-8, as other code pages seldom are."""
    decoder = codecs.getincrementaldecoder(_detect_encoding(source.head()))()
    try:
        return all(decoder.decode(block) is not None for block in source.blocks())
    except UnicodeError:
        return False


def _detect_encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero in every other byte.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.05 * len(head):
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"
