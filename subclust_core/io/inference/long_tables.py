"""Long tables, which have a row for each pair of a gene and a sample, turned into a matrix."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...dataset import Dataset, Doubt
from ...errors import DataError
from ...wording import listed, numbered_repeats
from .. import limits, vocabulary
from ..options import Findings, ReadOptions
from ..tables.table import Table
from .quantities import Title, name_of, rank_of

_MOST_COLUMNS = 60
_FEATURE_TITLE = re.compile(
    r"(assay|target|detector|variable|analyte|marker|compound|taxon|molecule|peptide)\b|.* name$",
    re.I,
)
_RUN_TITLE = re.compile(r"replicate.?name|(r\.)?file.?name", re.I)
_REPEAT_TITLE = re.compile(r"(tech(nical)?.?)?rep|well|pos|chamber|plate|run|inj|file", re.I)
_QUANTITY_TITLE = re.compile(r"quantity|measure(ment)?|metric|unit|isotope.*|channel|dye", re.I)
_DESIGN_TITLE = re.compile(r"rep(licate)?\b|time|day|hour|dose", re.I)
# Skyline has a row for each ion of a molecule. Their areas add up to the molecule's.
_ION_TITLE = re.compile(r"fragment|precursor|product|transition", re.I)
_MOST_CHANNELS = 3  # More are samples, as those of TMT are.
_FAILED_WELL = 999
# The share of all pairs that must have a row, unless the titles leave no doubt.
_LEAST_FILLED = 0.5


class Keys(NamedTuple):
    """The titles of the columns that name the gene, the sample and, best first, the value."""

    gene: str
    sample: list[str]
    values: list[str]
    quantity: str | None
    """The column that says which quantity a row's value is, where each pair has several."""


def as_long_table(
    table: Table, options: ReadOptions, findings: Findings
) -> tuple[Dataset, int] | None:
    """The pivoted table and its column of values. None if it is wide, as `objects` implies."""
    is_asked, titles = options.layout == "long", table.titles
    if options.layout == "wide" or (options.objects and not is_asked):
        return None
    if table.has_header and 2 < len(titles) <= _MOST_COLUMNS:
        findings.used["layout"] = "wide"
        if table.upper_titles:
            titles = [" ".join(x).strip() for x in zip(table.upper_titles, titles, strict=False)]
        titles = numbered_repeats(titles)
        columns = dict(zip(table.number_columns, table.numbers.T, strict=True))
        for at, cells in table.other_columns.items():
            columns[at] = cells if cells.dtype.kind in "fi" else cells.astype(object)
        frame = pd.DataFrame({title: columns[at] for at, title in enumerate(titles)})
        if keys := _long_keys(frame, options):
            dataset = _pivoted(frame, keys, options, findings)
            return dataset, titles.index(
                keys.values[0] if keys.quantity else findings.used["matrix"]
            )
    if is_asked:
        raise DataError(
            "This is no long table: that needs a header, a column of genes, one of samples and one "
            "of values. Title them gene, sample and value."
        )
    return None


def _long_keys(table: pd.DataFrame, options: ReadOptions) -> Keys | None:
    """Find the key columns of a long table, or return None if `table` is not long.

    In a long table genes and samples repeat, but gene-sample pairs seldom do.
    """
    counts, is_asked = table.nunique(), options.layout == "long"
    numbers = [x for x in table if table[x].dtype.kind in "fi" and counts[x]]
    repeats = [x for x in table if 1 < counts[x] <= len(table) / (1 if is_asked else 1.5)]
    named = [x for x in repeats if vocabulary.names_samples(x)]
    named = named or [x for x in repeats if _RUN_TITLE.fullmatch(x)]
    texts = [x for x in repeats if x not in numbers and x not in named]
    genes = [x for x in repeats if x not in named and _names_genes(table[x], x in texts)]
    genes = genes or (texts if len(set(numbers) - set(named)) == 1 or is_asked else [])
    if not genes:
        return None
    gene = max(genes, key=lambda title: counts[title])
    design = [x for x in repeats if x in texts or _DESIGN_TITLE.match(x)]
    # What tells samples apart varies within most genes, which a peptide's protein does not.
    design = [x for x in design if table[x].groupby(table[gene]).nunique().median() > 1]
    design = [x for x in design if not _ION_TITLE.match(x)]
    sample = [max(named, key=lambda title: counts[title])] if named else design
    numbers = [
        x for x in numbers if x not in (gene, *sample) and not _is_determined_by(table, x, gene)
    ]
    if not (sample and numbers):
        return None
    factors = [x for x in design if _splits_pairs(table, x, [gene, *sample])]
    sample = [*sample, *factors]
    quantity = next((x for x in sample if sample[1:] and _names_quantities(table[x])), None)
    sample = [x for x in sample if x != quantity]
    numbers = [x for x in numbers if x not in factors]
    samples = table.groupby(sample, dropna=False).ngroup()
    numbers = [x for x in numbers if not _is_determined_by(table.assign(**{"": samples}), x, "")]
    titled = [x for x in numbers if (part := Title.of(x)).label and not part.sample]
    titled.sort(key=lambda x: (Title.of(x).describes, rank_of(Title.of(x).label)))
    n_pairs = len(pd.DataFrame({0: table[gene], 1: samples}).drop_duplicates())
    is_filled = n_pairs >= _LEAST_FILLED * counts[gene] * samples.nunique()
    is_plain = bool(named) and vocabulary.names_genes(gene)
    is_long = (is_filled or is_plain) and (named or titled or len(numbers) == 1)
    has_few_repeats = len(table) <= 6 * n_pairs or bool(titled and (named or _has_ions(table)))
    if numbers and (is_asked or (is_long and has_few_repeats)):
        return Keys(gene, sample, list(dict.fromkeys([*titled, *numbers])), quantity)
    return None


def _pivoted(table: pd.DataFrame, keys: Keys, options: ReadOptions, findings: Findings) -> Dataset:
    """Pivot a long table to samples x genes, combining repeated pairs.

    Absent pairs are missing values, or zeros if the table holds counts.
    """
    table, value = _chosen_rows(table, keys, options, findings)
    is_named = table[[keys.gene, *keys.sample]].notna().all(axis=1)
    if not (table := table[is_named]).size:
        raise DataError("No row names both a gene and a sample. Check the table's columns.")
    (rows, samples), (columns, genes) = (
        _numbered_names(table[titles]) for titles in (keys.sample, [keys.gene])
    )
    limits.check_shape(
        len(samples), len(genes), most=min(limits.MAX_CELLS, 10**6 + 100 * len(table))
    )
    is_summed = _has_ions(table) and "area" in Title.of(value).label
    cells = _combined(table[value], [rows, columns], is_summed, options)
    values = np.full((len(samples), len(genes)), np.nan)
    values[tuple(map(cells.index.get_level_values, (0, 1)))] = cells["value"]
    findings.used["layout"] = "long"
    findings.notes.append(
        f"Read as a long table: genes from {keys.gene!r}, samples from {listed(keys.sample)} and "
        f"values from {value!r}."
    )
    if n_repeated := int((cells["size"] > 1).sum()):
        summary = "sum" if is_summed else "mean"
        findings.notes.append(f"Took the {summary} of {n_repeated:,} pairs that have several rows.")
    if n_unnamed := int((~is_named).sum()):
        findings.notes.append(f"Dropped rows that name no gene or no sample: {n_unnamed:,}.")
    if keys.values[1:] and not (keys.quantity or options.matrix or Title.of(value).label):
        message = f"The values were taken from {value!r}, the first of {listed(keys.values)}."
        findings.doubts.append(Doubt(message, f"Take {keys.values[1]!r}", "matrix", keys.values[1]))
    # Tables of counts leave out the zeros. Large whole numbers are intensities, with gaps.
    if len(cells) < values.size and table[value].min() == 1 and not (table[value] % 1).any():
        findings.notes.append("Pairs without a row were taken as counts of 0.")
        values = np.nan_to_num(values)
    # Where several columns make up the samples' names, each is kept as an annotation too.
    names = keys.sample if len(keys.sample) == 1 else []
    others = table.drop(columns=[keys.gene, *keys.values, *names])
    annotations = (_constant_within(others, codes) for codes in (rows, columns))
    return Dataset(values, samples, genes, *annotations, expression=True)


def _chosen_rows(
    table: pd.DataFrame, keys: Keys, options: ReadOptions, findings: Findings
) -> tuple[pd.DataFrame, str]:
    """Settle the option `matrix`: the rows of one quantity, and the title of their values."""
    if keys.quantity is None:
        return table, findings.choose("matrix", options.matrix, keys.values)
    labels = table[keys.quantity].dropna().astype(str)
    names = sorted(labels.unique(), key=lambda name: rank_of(Title.of(name).label))
    chosen = findings.choose("matrix", options.matrix, names)
    if not options.matrix:
        message = f"Of {listed(names)} in the column {keys.quantity!r}, only {chosen!r} was read."
        findings.doubts.append(Doubt(message, f"Take {names[1]!r}", "matrix", names[1]))
    return table.loc[labels.index[labels == chosen]], keys.values[0]


def _numbered_names(columns: pd.DataFrame) -> tuple[np.ndarray, list[str]]:
    """Each row's number among the distinct rows, and their names: their cells, with spaces."""
    codes, rows = pd.MultiIndex.from_frame(columns).factorize()
    return codes, [
        " ".join(f"{x:.15g}" if isinstance(x, float) else str(x) for x in row) for row in rows
    ]


def _splits_pairs(table: pd.DataFrame, title: str, pair: list[str]) -> bool:
    """Whether a column, such as a time point, splits most gene-sample pairs into several rows.

    Such rows are separate measurements, unless the title names a replicate, a well or a run.
    """
    if title in pair or _REPEAT_TITLE.match(title):
        return False
    in_pair, in_gene = (table.groupby(x)[title].nunique().median() for x in (pair, pair[0]))
    return bool(in_pair > 1 and in_gene > _LEAST_FILLED * table[title].nunique())


def _names_quantities(column: pd.Series) -> bool:
    """Whether a column's few labels are those of quantities or channels, such as count and TPM."""
    labels = column.dropna().astype(str).unique()
    if len(labels) <= _MOST_CHANNELS and _QUANTITY_TITLE.fullmatch(str(column.name)):
        return True
    return all(part.label and not part.sample for part in map(Title.of, labels))


def _combined(
    values: pd.Series, pairs: list[np.ndarray], is_summed: bool, options: ReadOptions
) -> pd.DataFrame:
    """The `value` and the `size` of each pair. A code for "not measured" is never averaged in."""
    codes = options.missing_codes
    if codes is None:
        is_ct = name_of(Title.of(str(values.name)).label) == "Ct"
        codes = [_FAILED_WELL] if is_ct and values[values != _FAILED_WELL].max() < 50 else []
    measured, groups = values.mask(values.isin(codes)).groupby(pairs), values.groupby(pairs)
    combined = measured.sum(min_count=1) if is_summed else measured.mean()
    return pd.DataFrame({"value": combined.fillna(groups.first()), "size": groups.size()})


def _has_ions(table: pd.DataFrame) -> bool:
    return any(map(_ION_TITLE.match, table))


def _names_genes(column: pd.Series, is_text: bool) -> bool:
    title = str(column.name)
    if vocabulary.names_genes(title) or (is_text and _FEATURE_TITLE.match(title)):
        return True
    return is_text and vocabulary.share_of_genes(list(column.dropna().unique())) >= 0.5


def _is_determined_by(table: pd.DataFrame, title: str, key: str) -> bool:
    """Whether each value of `key` has one value of `title`."""
    return title == key or bool((table[title].groupby(table[key]).nunique() <= 1).all())


def _constant_within(table: pd.DataFrame, codes: np.ndarray) -> pd.DataFrame:
    groups = table.groupby(codes)
    return groups.first().loc[:, (groups.nunique() <= 1).all() & (table.nunique() > 1)]
