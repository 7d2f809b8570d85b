"""Match names as people and programs write them. Sheets, ids, gene sets and new samples use this.

Names are compared exactly first, and then by looser and looser rules. A loose rule never chooses
between two names that it cannot tell apart.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Integers

Words = tuple[str, ...]


class Rule(NamedTuple):
    """A way in which two spellings of one name may differ."""

    ignores: str
    """What is ignored, in words for a note."""
    key: Callable[[str], str]
    is_abbreviation: bool = False
    """Whether only one of two names may be shortened: AAAC-1 is AAAC, but it is not AAAC-2."""
    is_shared: bool = False
    """Whether several names may match one, as a patient's samples match the patient."""
    is_part: bool = False
    """Whether one name may be a part of the other. This is tried only if nothing else matches."""


class NameMatch(NamedTuple):
    """The outcome of `match_names`."""

    places: Integers
    """For each name that was wanted, the place of its first match among those offered, or -1."""
    ignored: list[str]
    """What had to be ignored."""

    @property
    def n_matched(self) -> int:
        """How many names found a match."""
        return int((self.places >= 0).sum())


_FILE_PARTS = re.compile(
    r"^.*[/\\]|^((lfq[ ._])?intensity|ibaq)[ ._]"
    r"|(\.(bam|sam|cram|cel|fastq|fq|gz|txt|tsv|csv|tab|sf|raw|d|dia|mzx?ml|wiff|rcc|idat|fcs)"
    r"|[._]?aligned\.(sortedbycoord|totranscriptome)\.out|[._]?(aligned|readspergene)\.out"
    r"|\.rna_seq\.augmented_star_gene|\.(genes|isoforms)\.results"
    r"|[ ._](sorted|markdup|dedup|trimmed|htseq|(raw_)?counts?|fpkm|tpm|(maxlfq )?intensity"
    r"|avg_signal))+$"
)
_WHOLE_NUMBER = re.compile(r"x?0*(\d+?)(\.0+)?")
_VERSIONED_ID = re.compile(r"(ens[a-z]+\d+|[nx][mrp]_\d+)\.\d+")
_SIGNS = (("+",), ("−",))
# A minus is a sign where it ends a word, and else a hyphen.
_MINUS = re.compile(r"(?<=[^\W_])[-−–](?![^\W_])|(?<=cd\d)-(?=cd)|(?<=cd\d\d)-(?=cd)")


def _plain(name: str) -> str:
    """Lower case, without what R and spreadsheets do to numbers: X7, 007 and 7.0 are all 7."""
    name = name.strip().casefold()
    if number := _WHOLE_NUMBER.fullmatch(name):
        return number[1]
    return name[1:] if name[:1] == "x" and name[1:2].isdigit() else name


def _without_file_parts(name: str) -> str:
    return _plain(_FILE_PARTS.sub("", name.strip().casefold()) or name)


@lru_cache(maxsize=2**16)  # Several rules start from it.
def _words(name: str) -> str:
    """The words, numbers and signs of a sample's name. Numbers lose their leading zeros."""
    name = _MINUS.sub("−", _without_file_parts(name))
    return " ".join(re.findall(r"[^\W\d_]+|[+−]|(?:[1-9]\d*|0(?!\d))|[^\W0-9_]", name)) or name


def _shortened(pattern: str, replacement: str = "") -> Callable[[str], str]:
    """A key that rewrites the `_words` of a name."""
    compiled = re.compile(pattern)
    return lambda name: compiled.sub(replacement, _words(name))


def _with_dots_for_signs(name: str) -> str:
    """The `_words` of CD4+ or of CD4., but never those of a plain CD4."""
    dotted = re.sub(r"[+−-]", ".", _without_file_parts(name))
    return _words(dotted) if re.search(r"\.(?![^\W_])", dotted) else name


def _tcga_prefix(length: int) -> Callable[[str], str]:
    return lambda name: _words(name[:length] if name[:4].upper() == "TCGA" else name)


def gene_key(name: str) -> str:
    """A gene's name or id in lower case, without a version and with numbers written plainly."""
    name = name.strip().casefold()
    if versioned := _VERSIONED_ID.fullmatch(name):
        return versioned[1]
    # X12345 is also an accession, so R's X is dropped only before a probe's name.
    return _plain(name) if name[:1] != "x" or "_" in name else name


_BARCODE = r"[acgt]{12,}"
SAMPLE_RULES = (
    Rule("case and how numbers are written", _plain),
    Rule("folders and file endings", _without_file_parts),
    Rule("punctuation and leading zeros", _words),
    Rule("signs that R turned into dots", _with_dots_for_signs, True),
    Rule("the number after a barcode", _shortened(rf"({_BARCODE})( \d+)+$", r"\1"), True),
    Rule("the text before a barcode", _shortened(rf"^.* (?={_BARCODE})"), True),
    Rule("all but the barcode", _shortened(rf"^(?:.* )?({_BARCODE})( \d+)*$", r"\1"), True),
    Rule("the sequencer's numbering", _shortened(r" s \d+( l \d+)?( r [12])?( 1)?$"), True),
    Rule("what follows a GEO accession", _shortened(r"^(gsm \d+) .*", r"\1"), True, True),
    Rule("the GEO accession before a name", _shortened(r"^gsm \d+ "), True),
    *(
        Rule(
            f"all but the first {length} characters of a barcode", _tcga_prefix(length), True, True
        )
        for length in (16, 15, 12)  # Of TCGA's vial, sample and patient.
    ),
    Rule("the words that the longer names share", _words, is_part=True),
)
GENE_RULES = (
    Rule("case, versions and how numbers are written", gene_key, is_shared=True),
    Rule("punctuation", lambda name: re.sub(r"[-_ ]", ".", gene_key(name))),
)


def match_names(wanted: Sequence[str], offered: Sequence[str], rules: Iterable[Rule]) -> NameMatch:
    """Find each of the `wanted` names among those `offered`. An empty name matches nothing.

    `rules` are `SAMPLE_RULES` or `GENE_RULES`.
    """
    first = {name: at for at, name in reversed(list(enumerate(offered))) if name}
    found = {name: name for name in wanted if name in first}
    left, ignored = {name for name in wanted if name} - found.keys(), []
    for rule in rules:
        free = first.keys() if rule.is_shared else first.keys() - found.values()
        pair = _pairs_by_part if rule.is_part else _pairs
        if left and free and not (rule.is_part and found) and (pairs := pair(rule, left, free)):
            found |= pairs
            left -= pairs.keys()
            ignored.append(rule.ignores)
    return NameMatch(np.array([first.get(found.get(x, ""), -1) for x in wanted], int), ignored)


def _pairs(rule: Rule, wanted: Iterable[str], offered: Iterable[str]) -> dict[str, str]:
    """The offered name for each wanted name that has exactly one under `rule`."""
    ours, theirs = _by_key(rule.key, wanted), _by_key(rule.key, offered)
    pairs = {}
    for key in ours.keys() & theirs.keys():
        if len(theirs[key]) == 1 and (rule.is_shared or len(ours[key]) == 1):
            other = theirs[key][0]
            for name in ours[key]:
                if not rule.is_abbreviation or key in (_words(name), _words(other)):
                    pairs[name] = other
    return pairs


def _pairs_by_part(rule: Rule, wanted: Iterable[str], offered: Iterable[str]) -> dict[str, str]:
    """Pair names that differ by the same words throughout, as "a1" and "a1_quant" would."""
    ours, theirs = (
        {tuple(key.split()): x[0] for key, x in _by_key(rule.key, names).items() if len(x) == 1}
        for names in (wanted, offered)
    )
    pairs = {ours[short]: theirs[long] for short, long in _wrapped(ours, theirs).items()}
    return pairs or {ours[long]: theirs[short] for short, long in _wrapped(theirs, ours).items()}


def _wrapped(shorts: Collection[Words], longs: Iterable[Words]) -> dict[Words, Words]:
    """For each short name, the only long one that holds it, if that adds the usual words."""
    # A bare number is part of too many names, and CD4 is not CD4+.
    lengths = {len(short) for short in shorts if any(map(str.isalpha, short))}
    firsts, holders = {short[:1] for short in shorts}, defaultdict(list)
    for long in longs:
        for start in (at for at in range(len(long)) if long[at : at + 1] in firsts):
            for stop in (start + x for x in lengths if start + x <= len(long)):
                part, after = long[start:stop], long[stop:]
                if part in shorts and any(map(str.isalpha, part)) and after[:1] not in _SIGNS:
                    holders[part].append((long[:start], after))
    added = {short: found[0] for short, found in holders.items() if len(found) == 1}
    for (before, after), count in Counter(added.values()).most_common(1):
        if count > max(1, len(holders) / 2):
            return {x: before + x + after for x in added if added[x] == (before, after)}
    return {}


def _by_key(key: Callable[[str], str], names: Iterable[str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[key(name)].append(name)
    return groups
