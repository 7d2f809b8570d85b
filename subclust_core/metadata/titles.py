"""What the words of a column's title suggest. Titles settle only what the values leave open."""

import re

_TECHNICAL = (
    r"batch|lane|flow ?cell|plate|chip|slide|sentrix|run|pool|library|depth|reads|rin|date|operator"
    r"|instrument|platform|kit|cent(er|re)|lab|experiment|missing|detected|mito|mt|umis?"
    r"|[nt](otal)? ?(counts?|genes|features?)|size ?factors?"
)
_CLINICAL = r"mutat\w+|invasion|status|death|birth|diagnosis|seen|follow ?up|remission|cr|relapse"
_DONORS = r"donor|patient|subject|individual|participant|person|animal|mouse|case"
_CODES = (
    rf"{_DONORS}|batch|lane|flow ?cell|plate|chip|slide|run|pool|cent(er|re)|site|lab|experiment"
    r"|pair|rep(licate)?|group|class|clusters?|type|ids?"
)
_MEASURES = (
    r"age|(minute|hour|day|week|month|year)s?|time|duration|weight|height|bmi|dose|score|counts?"
    r"|size|depth|reads|length|percent|pct|purity|rin|total|n|(number|num|no) of"
)
_NUMBERING = r"( (submitter|ids?|identifier|no|nr|num|number|code|barcode|name|uuid|\d+))*"
_CLASSES = r"class(es)?|label|group|condition|(cell ?|sub)?type|diagnosis|species|.*labels"
_CELL_SAMPLES = r"orig ident|sample|specimen|biopsy|gsm|rep(licate)?|hash(tag)?|hto"
_CELL_TYPES = (
    r"cell ?(types?|states?|ontology|cycle)|(sub)?(class|cluster)(es|s)?|sub ?type|labels?|leiden"
    r"|louvain|res|anno(t|tations?)?|lineage|phase|\w+ cells?|\w+(cyte|blast|phage)s?|neurons?"
)
_CONDITIONS = (
    r"conditions?|treat(ment|ed)|stim(ulus|ulation|ulated)?|genotype|disease|diagnosis|infection"
    r"|drug|diet|sex|gender|age|dose|time ?(point)?|day|stage|grade|response|tissue"
)
_CONDITION_VALUES = (
    r"ctrl|control|(un)?(treated|stim(ulated)?|infected)|wt|wild ?type|ko|mock|vehicle|dmso|sham"
    r"|healthy|normal|case|disease|(fe)?male|pre|post|baseline"
)


def words_of(title: str) -> str:
    """The title's words and numbers, in lower case and with single spaces between them."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced)).lower()


def has_word(title: str, pattern: str) -> bool:
    """Whether `pattern` matches whole words of the title."""
    return bool(re.search(rf"\b({pattern})\b", words_of(title)))


def names_technique(title: str) -> bool:
    """Whether the title names a technical factor, such as a batch or a library size."""
    return has_word(title, _TECHNICAL) and not has_word(title, _CLINICAL)


def names_measurement(title: str) -> bool:
    """Whether the title names a quantity, as "patient_age" does and "age_group" does not."""
    return has_word(title, _MEASURES) and not names_code(title)


def names_code(title: str) -> bool:
    """Whether the title ends in a thing that gets numbered, as "seq_batch" and "donor id" do."""
    is_a_quantity_of = has_word(title, rf"({_MEASURES}) (at|of|per|in)")
    return _ends_in(title, _CODES) and not is_a_quantity_of


def names_donor(title: str) -> bool:
    """Whether the title names the person or animal that a sample came from."""
    return _ends_in(title, _DONORS) and names_code(title) and not has_word(title, "of")


def names_class(title: str) -> bool:
    """Whether the title is a usual name for known classes, such as "class" or "cell type"."""
    return bool(re.fullmatch(_CLASSES, words_of(title)))


def names_sample_of_cells(title: str) -> bool:
    """Whether the title names the sample that a cell came from, as Seurat's "orig.ident" does."""
    return _ends_in(title, _CELL_SAMPLES) and not has_word(title, "of|per")


def names_cell_type(text: str) -> bool:
    """Whether a title or a value speaks of clusters, or of types or states of cells."""
    return has_word(text, _CELL_TYPES)


def names_condition(title: str) -> bool:
    """Whether the title names something that holds for a whole sample, such as a treatment."""
    return has_word(title, _CONDITIONS)


def is_condition(value: str) -> bool:
    """Whether a value is a usual name of a condition, such as "ctrl" or "WT"."""
    return bool(re.fullmatch(rf"(\D* )?({_CONDITION_VALUES})", words_of(value)))


def _ends_in(title: str, pattern: str) -> bool:
    return bool(re.search(rf"\b({pattern}){_NUMBERING}$", words_of(title)))
