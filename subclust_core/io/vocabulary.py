"""Patterns that recognise common column titles, gene ids and sample names."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..metadata.symbols import share_of_symbols


def _titles(pattern: str) -> Callable[[str], bool]:
    """A test of a whole title, in any case and with any separator between its words."""
    compiled = re.compile(pattern)
    return lambda title: bool(compiled.fullmatch(_words(title)))


def words_of(title: str) -> str:
    """`title` in lower case, with one space for each separator or change of case."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=FC)(?=[A-Z][a-z])|(?<=\d)(?=LFQ)", " ", title)
    return re.sub(r"[\W_]+", " ", spaced.lower()).strip()


@lru_cache(2**16)  # Each title of a wide table meets many tests.
def _words(title: str) -> str:
    return re.sub(r"[\W_]+", " ", title.lower()).strip()


_GENE = (
    r"(gene|probe|probe ?set|transcript|protein|feature|target|tracking|peptide|mirna|metabolite)s?"
    r" ?(ids?|names?|symbols?|stable id)?|id ref|y?orf|uniqid|symbol|(hugo|hgnc|mgi) ?(symbol|id)?"
    r"|(ensembl|entrez|refseq|uniprot|ncbi)( ?gene)? ?(id)?|locus( tag)?|gene accession number"
    r"|(otu|asv|cpg|compound|assay|analyte|taxon|lipid|entrez gene)s?( ?(ids?|names?))?|accession"
)
_SAMPLE = (
    r"(sample|patient|subject|cell|donor|array|specimen|individual|mouse|run|library)s?"
    r" ?(ids?|names?|number|no)?|barcodes?"
)
names_genes = _titles(rf"(?!target$)({_GENE})")
names_samples = _titles(_SAMPLE)
names_rows = _titles(
    rf"(?!target$)({_GENE}|{_SAMPLE}|(.* )?ids?|name|index|row ?(names?|id)?|unnamed 0|)"
)
is_class = _titles(
    r"class(es)?( ?label)?|labels?|target|group|cluster|batch|condition|treatment|diagnosis|species"
    r"|(cell |sub|tumou?r )?type|phenotype|genotype|tissue|outcome|replicate|category|status"
)
describes_gene = _titles(
    rf"(?!target$)({_GENE})|(gene )?(description|title|(bio)?type)|identifier|gid|gweight|gorder"
    r"|(gene )?(chr(om(osome)?)?( name)?|strand|(start|end|stop)( position| bp)?)|seqnames?"
    r"|((gene|transcript|eff|effective|exon) ?)?length|width|gc( content)?|tax ?id|gi"
)
_P_VALUE = re.compile(r"\b(adj(usted)? )?(p ?val(ue)?s?( adj)?|p ?adj|fdr|q ?val(ue)?)(?![a-z])")
_FOLD_CHANGE = re.compile(
    r"\b((avg|mean) )?(log ?(2|10)? ?(fc|fold ?changes?)|fold ?changes?|l2?fc)"
    r"(?! ?se(?![a-z]))(?![a-z])"
)
_is_test_statistic = _titles(
    r"[tbfzpq]|lr|(test )?stat(istic)?|lfc ?se|ave ?expr|log ?cpm|ci [lr]|base ?mean ?.*"
    r"|scores?|pct (\d|nz .*)|value [12]|se b|(mean|var) obs|fc|se|rank"
)
summarises_samples = _titles(
    r"(row |base ?)?(total|sum|mean|average|median|sd|stdev|variance)|lfcse|aveexpr|logcpm"
)
describes_sample = _titles(
    r"eweight|eorder|class|labels?|group|cluster|batch|condition|treatment|replicate|sex|gender"
    r"|age|time ?(point)?|dose|day|stage|grade|rin|lane|visit"
    r"|rna (amount|input|conc(entration)?|yield)( .*)?"
    r"|.* (status|score|batch|group|stage|grade|age)"
)
is_id = _titles(
    r"(.* )?id|\w*(sample|patient|subject|participant|animal|case|study|record) ?(id|no)"
)
is_bookkeeping = _titles(
    r"date|(.* )?qc( ?\d*| .*)|qc ?(flag|pass|status|warning)\w*|quality( .*)?"
)
_is_other_fact = _titles(
    r"(plate|well|cartridge|chip|slide|pool|site|cent(er|re)|week|month|year|hour|passage|cohort|arm"
    r"|participant|animal|cage|operator|study)s? ?(id|no|number)?"
    r"|(body )?weight|height|bmi|binding density|fov count(ed)?|dv200|library size|purity"
    r"|(is |(neg|pos)(ative|itive)? )?(control|ctrl|case)s?( (control|flag|sample|type))?|treated"
    r"|disease|healthy|(run|injection) ?order|(norm\w*|size|scal\w+|dilution) ?factor"
    r"|(.* )?(flag|warning|outlier|excluded?|pass(ed)?|fail(ed)?)"
    r"|(os|pfs|dfs|rfs|survival|follow ?up)( (time|days|months|years|event))?|event|censor\w*"
    r"|dead|death|relapse|recurrence|respon(se|der)|smok\w+|race|ethnicity|(fe)?male"
)
_is_total = _titles(r"(grand |column )?totals?|sum|mean|average|median|library size")

_GENE_ID = re.compile(
    r"ENS[A-Z]*[GTP]\d{6,}.*|.+_(at|st)|ILMN_\d+|A_\d+_P\d+|FBgn\d+|WBGene\d+|AT[1-5CM]G\d{5}.*"
    r"|Y[A-P][LR]\d{3}[WC].*|[NX][MRP]_\d+.*|cg\d{8}|\w{3}-(miR|let)-.+|Hsa\.\d+.*",
    re.IGNORECASE,
)
_NUMBERED_FEATURE = re.compile(
    r"(g|gene|probe|feature|feat|f|var|v|x|attr|dim|pc|protein)[ _.-]?\d+", re.IGNORECASE
)
_GENE_SYMBOL = re.compile(
    r"TP53|EGFR|MYC|KRAS|BRCA[12]|ACTB|GAPDH|PTEN|ESR1|CD\d+[A-Z]?|RP[LS]\d+[A-Z]?|IL\d+[A-Z]*"
    r"|(SLC|ZNF|TMEM|HLA-|CCL|CXCL|KRT|COL|ABC|MT-|FOX|SOX|HOX|CYP)\w+|A1BG|A2M",
    re.IGNORECASE,
)
_SAMPLE_ID = re.compile(
    r"GSM\d+.*|[SED]RR\d+.*|TCGA[-.].+|.*[ACGT]{12,}(-\d+)?|.+\.(bam|cel|sam|fastq)(\.gz)?"
    r"|(s|sample|patient|subject|cell|donor|obs|object|case|mouse|array)[ _.-]?\d+.*"
    r"|(.*[ _.-])?(ctrl|control|(un)?treated|wt|ko|tumou?r|normal|mock|rep(licate)?)([ _.\d-].*)?",
    re.IGNORECASE,
)
_MOST_CONTRASTS = 50
_PRECISE = re.compile(r"\d[.,]\d\d")
_EXCEL_DATE = re.compile(
    r"\d{1,2}[-/ ](jan|feb|mar|apr|sept?|oct|nov|dec)([-/ ]\d{2,4})?|(feb|mar|sep|oct|nov|dec)-\d\d"
    r"|\d{4}-\d\d-\d\d( 00:00:00)?|\d{1,2}[/.]\d{1,2}[/.]\d{4}",
    re.IGNORECASE,
)


_MONTH = r"(jan(uary)?|feb(ruary)?|mar(ch?)?|apr(il)?|may|june?|july?|aug(ust)?|sept?(ember)?"
_MONTH += r"|oct(ober)?|nov(ember)?|dec(ember)?)"
CONVERTED = re.compile(
    rf"'*\s*([=+@]|-(?![\d.]+$)|({_MONTH}[-/ ]?\d{{1,4}}|\d{{1,2}}[-/ ]{_MONTH}([-/ ]\d{{2,4}})?"
    r"|\d{1,4}[-/]\d{1,2}([-/]\d{1,4})?|\d+e\d+)$)",
    re.IGNORECASE,
)
"""Matches text that a spreadsheet would run or convert to a date or number, even if escaped."""
FILE_ENDINGS = re.compile(
    r"([._-]?(htseq|counts?|txt|tsv|csv|tab|out|sf|ReadsPerGene|(genes|isoforms)\.results"
    r"|rna_seq\.augmented_star_gene|(genes\.)?fpkm_tracking))+$"
)
"""Matches the file endings that counting tools put after a sample's name."""


class ResultTitles(NamedTuple):
    """The titles that belong to the results of tests, of one contrast or of several."""

    fold_changes: list[str]
    statistics: list[str]
    """P-values, and what stands beside them, also as in "t_studyB"."""
    has_no_samples: bool
    """Whether there are results, and the other titles only describe the genes."""

    @classmethod
    def of(cls, titles: Sequence[str]) -> "ResultTitles":
        """Sort `titles`. Only beside a p-value are "t", "B" and "F" statistics, and not samples."""
        words = {title: words_of(title) for title in titles}
        p_values = [title for title in words if _P_VALUE.search(words[title])]
        changes = [x for x in words if _FOLD_CHANGE.search(words[x]) and x not in p_values]
        if not (p_values or changes):
            return cls([], [], False)
        contrasts = {_FOLD_CHANGE.sub("", words[title]).strip() for title in changes}
        contrasts |= {_P_VALUE.sub("", words[title]).strip() for title in p_values}
        names = "|".join(sorted(contrasts - {""}, key=len, reverse=True)[:_MOST_CONTRASTS]) or "$^"
        contrast = re.compile(rf"^({names})\b|(\b|(?=\d))({names})$")
        # Each other title without its contrast: "t" for "t_studyB".
        stems = {
            x: contrast.sub("", words[x], 1).strip() for x in words.keys() - {*p_values, *changes}
        }
        p_values += [title for title in stems if stems[title] in ("p", "adj p")]
        statistics = [x for x in stems if _is_test_statistic(stems[x]) or _is_test_statistic(x)]
        statistics = list({*p_values, *statistics}) if p_values else []
        others = stems.keys() - set(statistics)
        others = {x for x in others if not (describes_gene(x) or summarises_samples(x))}
        # Samples would outnumber the contrasts, and would not each be a word beside a contrast.
        are_results = len(others) <= len(changes) or all(
            stems[x] != words[x] and re.fullmatch(r"[a-z ]{2,}", stems[x]) for x in others
        )
        if changes and statistics and are_results:
            return cls(changes, [*statistics, *others], True)
        return cls(changes, statistics, not others)

    @property
    def are_refused(self) -> bool:
        """Whether these are one or two whole tables of results, and no matrix of fold changes."""
        n_changes = len(self.fold_changes)
        if not (self.has_no_samples and self.statistics):
            return False
        return n_changes < 2 or (n_changes == 2 and len(self.statistics) > n_changes)


def is_summary_row(name: str, *, at_edge: bool) -> bool:
    """Whether a row counts reads or adds up the others, rather than measuring something."""
    counters = ("no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique")
    of_star = ("N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous")
    return name.removeprefix("__") in counters or name in of_star or (at_edge and _is_total(name))


def is_fact_about_sample(title: str) -> bool:
    """Whether a title among those of genes is no gene, but such as "QC" or "Age (years)"."""
    name = re.sub(r"\s*[(\[].*", "", title)
    tests = describes_sample, _is_other_fact, is_bookkeeping, is_id, is_class, names_samples
    return any(test(name) for test in tests)


def is_gene_id(name: str) -> bool:
    """Whether `name` is an id of a gene or a probe, such as Ensembl's or Affymetrix's."""
    return bool(_GENE_ID.fullmatch(name))


def are_labels(cells: Sequence[str]) -> bool:
    """Whether `cells` could describe samples, as they repeat or are round; measurements are not."""
    return 2 * len(set(cells)) <= len(cells) or not any(map(_PRECISE.search, cells))


def looks_like_date(name: str) -> bool:
    """Whether `name` is what a spreadsheet makes of a gene such as SEPT2 or MARCH1."""
    return bool(_EXCEL_DATE.fullmatch(name))


def gene_likeness(names: Sequence[str]) -> float:
    """Score `names` from 1 (clearly gene names) to -1 (clearly sample names)."""
    names = names[:: len(names) // 500 + 1]

    def share(pattern: re.Pattern[str]) -> float:
        return sum(bool(pattern.fullmatch(name)) for name in names) / max(len(names), 1)

    # A few well-known symbols give away a whole list of them.
    return min(1, share(_GENE_ID) + share(_NUMBERED_FEATURE) + 10 * share(_GENE_SYMBOL)) - share(
        _SAMPLE_ID
    )


def share_of_genes(names: Sequence[str]) -> float:
    """The share of `names` that are genes' ids or known symbols. Wells such as C3 do not count."""
    names = names[:: len(names) // 300 + 1]
    if sum(map(is_gene_id, names)) > len(names) / 2:
        return 1.0
    long = [name for name in names if not re.fullmatch(r"[A-Za-z]{0,2}\d*", name)]
    return share_of_symbols(long) * len(long) / len(names) if len(long) >= 5 else 0.0


def unescaped(cell: str) -> str:
    """Remove the leading apostrophe that keeps a spreadsheet from converting a name."""
    return cell[1:] if cell.startswith("'") and CONVERTED.match(cell, 1) else cell
