"""Parse a column title into a quantity, such as TPM, and a sample name."""

import re
from typing import NamedTuple

from ..vocabulary import words_of

# The labels of measurements, the most useful first, by the name that `matrix` knows them by.
_RANKED = {
    "counts": r"((raw|read|est|expected) ?)?counts?|num ?reads",
    "unstranded": r"unstranded",
    "TPM": r"tpm( unstranded)?",
    "CPM": r"cpm",
    "FPKM": r"[fr]pkm( unstranded)?",
    "FPKM-UQ": r"fpkm uq( unstranded)?",
    "normalised counts": r"norm(ali[sz]ed)? ?counts?",
    "scaled estimate": r"scaled estimate",
    "Reporter intensity corrected": r"reporter intensity corrected",
    "LFQ intensity": r"(max ?)?lfq( intensity)?",
    "Ratio H/L normalized": r"ratio h l normalized",
    "Reporter intensity": r"reporter intensity",
    "normalised abundance": r"abundances? norm(ali[sz]ed)?|norm(ali[sz]ed)? abundances?",
    "Intensity": r"intensity",
    "iBAQ": r"ibaq",
    "abundance": r"abundances?",
    "beta": r"avg beta|beta value",
    "signal": r"(avg )?signal",
    "Ct": r"c[tqp]( value)?|value",
    "first strand": r"stranded first",
    "second strand": r"stranded second",
}
_RENAMED = {"coverage": r"cov(erage)?", "isoform share": r"isopct"}

_MEASURES = (
    r"(raw|read|est|expected|norm(ali[sz]ed)?)?counts?|num ?reads|[ct]pm|[fr]pkm|intensit(y|ies)"
    r"|abundances?|signal|area|ibaq|(max ?)?lfq|quantity|(un)?stranded|scaled estimate|avg beta"
    r"|beta value|ratio h l normalized|cy[35]|^(c[tqp]( value)?|value|expression)$"
)
# What can only describe a gene, or summarise its measurements.
_DESCRIBES = (
    r"p ?val(ue)?s?|p ?adj|fdr|q ?val(ue)?|probability|variance|variability|st ?d ?(dev|err)|stdev"
    r"|deviation|mean|average|median|conf (lo|hi)|n ?beads|n ?arrays|detection|isopct|^cov$"
    r"|coverage|ratios?|fold ?change|log ?\d* ?fc|grouped"
)
# These tell one quantity from another.
_QUALIFIES = (
    r"spectral|unique|razor|normali[sz]ed|scaled|corrected|expected|est|reporter|uq|first|second"
    r"|ms ms|posterior|pme|precursor|fraction|read"
    # The channels of an array.
    r"|((un)?methylated|ch[12])(?= signal| intensity)|((?<=signal )|(?<=intensity ))ch[12]"
    r"|(?<=\w signal )(?<!avg signal )(?<!raw signal )[ab]$"
)
# These may too, but they are also found in samples' names: SD rats, total RNA, a peptide.
_MAY_DESCRIBE = (
    r"scores?|lengths?|peptides?|sequences?|psms?|aas|kda|weight|mass|mw|pi|sd|se|sem|cv|std|var"
    r"|avg|total|sum|combined|min|max|rt|mz|m z|fc|pep|rank|gc|raw|norm|log ?\d*|number|num|ids?"
    r"|proteins?|spectra|percent|pct|size|charge|error"
)
_FILE_PARTS = re.compile(r"^([A-Za-z]:)?[\\/].*[\\/]|\.raw$", re.IGNORECASE)
_ISOTOPE = r"(?:(?<=intensity )|(?<=ibaq )|(?<=ratio )|(?<=ratio [hm] ))[hlm]"
_TERMS = re.compile(
    rf"\b(?:(?P<measure>{_MEASURES})|(?P<describes>{_DESCRIBES})|(?P<qualifies>{_QUALIFIES})"
    rf"|(?P<maybe>{_MAY_DESCRIBE}|{_ISOTOPE}))(?![a-z])"
)


class Title(NamedTuple):
    """A title in parts, each in lower case with spaces between its words."""

    label: str
    """The title's words about a quantity; "" if it clearly names none."""
    core: str
    """The words of `label` that could not also be part of a sample's name."""
    sample: str
    """The title's remaining words, taken as the sample's name."""
    describes: bool
    """Whether the title names a statistic, such as a p-value or mean, not a measurement."""
    is_suspect: bool
    """Whether the title has an ambiguous word, such as "total", that may mark a statistic."""

    @classmethod
    def of(cls, title: str) -> "Title":
        """Take `title` apart."""
        text = words_of(_FILE_PARTS.sub("", title))
        terms = list(_TERMS.finditer(text))
        kinds = {term.lastgroup for term in terms}
        if not kinds & {"measure", "describes"}:
            return cls("", "", text, False, bool(terms) or "#" in title or "%" in title)
        label = " ".join(term[0] for term in terms)
        core = " ".join(term[0] for term in terms if term.lastgroup != "maybe")
        sample = " ".join(_TERMS.sub(" ", text).split())
        return cls(label, core, sample, "describes" in kinds, "maybe" in kinds)


def name_of(label: str) -> str:
    """What the option `matrix` calls the quantity."""
    known = (name for name, pattern in (_RANKED | _RENAMED).items() if re.fullmatch(pattern, label))
    return next(known, label)


def rank_of(label: str) -> tuple[int, int]:
    """Sort key that puts more useful quantities first, and unknown ones by their word count."""
    names = list(_RANKED)
    return names.index(name) if (name := name_of(label)) in names else len(names), label.count(" ")
