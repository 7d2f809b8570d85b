"""Tables with several quantities for each sample, such as counts and FPKM, of which one is read."""

import re

from ...errors import DataError
from ...wording import listed
from ..options import Findings, ReadOptions

# The most useful first.
_QUANTITIES = {
    "counts": r"((raw|read|est|expected) ?)?counts?|numreads",
    "unstranded": r"unstranded",
    "TPM": r"tpm( unstranded)?",
    "CPM": r"cpm",
    "FPKM": r"[fr]pkm( unstranded)?",
    "FPKM-UQ": r"fpkm uq( unstranded)?",
    "normalised counts": r"norm(ali[sz]ed)? ?counts?",
    "scaled estimate": r"scaled estimate",
    "first strand": r"stranded first",
    "second strand": r"stranded second",
    "coverage": r"cov(erage)?",
    "isoform share": r"isopct",
}
_PATTERNS = {
    name: re.compile(rf"^({pattern})\b|\b({pattern})$") for name, pattern in _QUANTITIES.items()
}


def unwanted_quantities(
    titles: dict[int, str], options: ReadOptions, findings: Findings
) -> set[int]:
    """The columns to leave out, if `titles` fall into equal blocks of different quantities."""
    blocks: dict[str, set[int]] = {}
    for column, title in titles.items():
        if not (quantity := quantity_of(title)):
            return set()
        blocks.setdefault(quantity, set()).add(column)
    if len(blocks) < 2 or len(set(map(len, blocks.values()))) > 1:
        return set()
    names = findings.choices["matrix"] = [name for name in _QUANTITIES if name in blocks]
    chosen = findings.used["matrix"] = options.matrix or names[0]
    if chosen not in blocks:
        raise DataError(f"This file has no matrix {chosen!r}. It has {listed(names, 20)}.")
    findings.notes.append(f"Took {chosen!r} of the quantities {listed(names, 20)}.")
    return set(titles) - blocks[chosen]


def quantity_of(title: str) -> str:
    """The quantity that the longest part of `title`, at either end, names; or ""."""
    words = re.sub(r"[\W_]+", " ", title.lower()).strip()
    found = {
        name: len(match[0])
        for name, pattern in _PATTERNS.items()
        if (match := pattern.search(words))
    }
    return max(found, key=found.__getitem__, default="")
