"""Patterns that recognise common column titles, gene ids and sample names."""

import re
from collections.abc import Callable, Sequence

from ..metadata.symbols import share_of_symbols


def _titles(pattern: str) -> Callable[[str], bool]:
    """A test of a whole title, in any case and with any separator between its words."""
    compiled = re.compile(pattern)
    return lambda title: bool(compiled.fullmatch(_words(title)))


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
_P_VALUE = r"(adj(usted)? )?(p ?val(ue)?s?( adj)?|p ?adj|fdr|q ?val(ue)?)"
_is_p_value = _titles(rf"(.* )?{_P_VALUE}( .*)?")
is_fold_change = _titles(r"(.* )?(log2? ?(fc|fold ?changes?)|fold ?change)( .*)?")
_is_test_statistic = _titles(
    r"[tbfz]|lr|(test )?stat(istic)?|lfc ?se|ave ?expr|log ?cpm|ci [lr]|base ?mean ?.*"
    r"|scores?|pct (\d|nz .*)|value [12]|se b|(mean|var) obs"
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
_names_lab_fact = _titles(
    r"(plate|well|cartridge|chip|slide|pool|site|week|month|year|hour|passage)s?( id| no| number)?"
    r"|(body )?weight|height|bmi|binding density|fov count(ed)?|dv200|library size"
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


def statistic_titles(titles: Sequence[str]) -> set[str]:
    """The titles of p-values and of the statistics beside them, also as in "t_studyB".

    Only beside a p-value are "t", "B" and "F" statistics, and not samples.
    """
    p_values = set(filter(_is_p_value, titles))
    contrasts = {re.sub(rf"\b{_P_VALUE}\b", "", _words(title)).strip() for title in p_values}
    return p_values | {
        title
        for title in titles
        for contrast in ["", *sorted(contrasts)[:_MOST_CONTRASTS]] * bool(p_values)
        if _is_test_statistic(
            _words(title).removeprefix(f"{contrast} ").removesuffix(f" {contrast}")
        )
    }


def are_test_results(titles: Sequence[str]) -> bool:
    """Whether the titles are those of one test's results, with no samples beside them."""
    tests = statistic_titles(titles)
    others = [x for x in titles if not (x in tests or describes_gene(x) or summarises_samples(x))]
    return bool(tests) and len(others) < 2 and all(map(is_fold_change, others))


def is_summary_row(name: str, *, at_edge: bool) -> bool:
    """Whether a row counts reads or adds up the others, rather than measuring something."""
    counters = ("no_feature", "ambiguous", "too_low_aQual", "not_aligned", "alignment_not_unique")
    of_star = ("N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous")
    return name.removeprefix("__") in counters or name in of_star or (at_edge and _is_total(name))


def describes_sample_in_panel(title: str) -> bool:
    """Whether a title among those of genes is no gene, but such as "Lane" or "Age (years)"."""
    name = re.sub(r"\s*[(\[].*", "", title)
    return (describes_sample(name) or _names_lab_fact(name)) and not share_of_symbols([name])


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
    if sum(bool(_GENE_ID.fullmatch(name)) for name in names) > len(names) / 2:
        return 1.0
    long = [name for name in names if not re.fullmatch(r"[A-Za-z]{0,2}\d*", name)]
    return share_of_symbols(long) * len(long) / len(names) if len(long) >= 5 else 0.0


def unescaped(cell: str) -> str:
    """Remove the leading apostrophe that keeps a spreadsheet from converting a name."""
    return cell[1:] if cell.startswith("'") and CONVERTED.match(cell, 1) else cell
