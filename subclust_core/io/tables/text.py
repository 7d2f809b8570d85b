"""Read a file as lines of text. All decoding happens here, and chardet tells the encoding."""

import codecs
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

import chardet

from ...dataset import Doubt
from ...errors import DataError
from ...runtime.progress import checkpoint
from ...wording import listed
from .. import limits
from ..options import Findings
from ..source import Source

ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1251", "mac-roman", "gb18030", "cp932")
"""The encodings that are considered, beside UTF-16 and UTF-32. A few names tell no more apart."""
# One word says little: "naïve" in Windows' Western code page is "naďve" in the Central European.
_ODDS_OF_WESTERN = 2
_WORD = re.compile(rb"[@-~\x80-\xff]+")
_MOST_WORDS, _MOST_BLOCKS = 2000, 8


@dataclass(frozen=True)
class Text:
    """A text file, checked once and then read line by line, as often as needed."""

    source: Source
    encoding: str
    most_lines: int

    @classmethod
    def of(cls, source: Source, encoding: str | None, findings: Findings) -> "Text":
        """Open `source` in `encoding`, or else in the likeliest. A code page raises a doubt."""
        most_lines = _count_lines(source)
        if encoding is None:
            encoding, *others = likely_encodings(source)
            if not encoding.startswith("utf"):
                findings.doubts.append(_doubt_about(source, encoding, others))
        try:
            b"a".decode(encoding, "replace")
        except LookupError:
            raise DataError(
                f"There is no encoding called {encoding!r}. Try 'utf-8' or 'cp1252'."
            ) from None
        findings.used["encoding"] = encoding
        return cls(source, encoding, most_lines)

    @property
    def name(self) -> str:
        """The file's name."""
        return self.source.name

    def lines(self) -> Iterator[str]:
        """Every line, ending in a newline whatever the file's own line ends."""
        with self.source.open() as stream, io.TextIOWrapper(stream, self.encoding) as text:
            try:
                for line in iter(partial(text.readline, limits.MAX_LINE_BYTES), ""):
                    yield line.replace("\0", "").removeprefix("\ufeff")
            except UnicodeError:
                raise DataError(
                    f"{self.name} is not valid {self.encoding} throughout. Set the encoding, or "
                    "save the file again as UTF-8."
                ) from None


def likely_encodings(source: Source) -> list[str]:
    """The encodings that `source` may have, the likeliest first. A binary file is refused."""
    if (of_start := chardet.detect(source.head(), compat_names=False)["encoding"]) is None:
        raise DataError(
            f"{source.name} is a binary file of a kind that subclust cannot read. Save the "
            "matrix as CSV, TSV or an Excel workbook."
        )
    if of_start.startswith(("utf-16", "utf-32")):
        return [of_start]
    words = b" ".join(_words_beyond_ascii(source))
    found = chardet.detect_all(
        words, ignore_threshold=True, include_encodings=ENCODINGS, compat_names=False
    )
    odds = {x["encoding"] or "cp1252": x["confidence"] for x in found}
    if "cp1252" in odds:
        odds["cp1252"] *= _ODDS_OF_WESTERN
    return sorted(odds, key=odds.__getitem__, reverse=True)


def _words_beyond_ascii(source: Source) -> list[bytes]:
    """The first distinct words that are not ASCII. Among a table's numbers they would be lost."""
    unmarked = (block.removeprefix(codecs.BOM_UTF8) for block in source.blocks())
    blocks = islice((block for block in unmarked if not block.isascii()), _MOST_BLOCKS)
    words = (x for block in blocks for x in _WORD.findall(block) if not x.isascii())
    return list(dict.fromkeys(words))[:_MOST_WORDS]


def _doubt_about(source: Source, encoding: str, others: list[str]) -> Doubt:
    """Show a name as `encoding` spells it, and offer the next encoding that spells it otherwise."""
    word = max(_words_beyond_ascii(source)[:20], key=lambda x: sum(byte > 127 for byte in x))
    spelling = {
        each: word.decode(each, "replace") for each in (encoding, *others, *ENCODINGS[1:], "utf-8")
    }
    other = next((each for each in spelling if spelling[each] != spelling[encoding]), "utf-8")
    message = (
        f"{source.name} is not in Unicode, and was read as {encoding}, which gives names such as "
        f"{listed([spelling[encoding]])}."
    )
    return Doubt(message, f"Read it as {other}: {listed([spelling[other]])}", "encoding", other)


def _count_lines(source: Source) -> int:
    """An upper bound on the number of lines, in one pass that keeps nothing in memory."""
    n_lines = since_line_end = 0
    for block in source.blocks():
        checkpoint()
        ends = block.count(b"\n")
        if b"\r" in block:
            ends += block.count(b"\r") - block.count(b"\r\n")
        n_lines += ends
        since_line_end = 0 if ends else since_line_end + len(block)
        if since_line_end > limits.MAX_LINE_BYTES or n_lines > 2 * limits.MAX_CELLS:
            raise DataError(f"{source.name} is over the limit on the length or number of lines.")
    return n_lines + 1
