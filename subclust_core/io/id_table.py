"""Gene symbols from the user's own table of ids, or from a GEO platform file."""

import re
from dataclasses import replace
from itertools import islice

import pandas as pd

from ..annotation.symbols import SYMBOL_TITLE, find_symbols, texts_of
from ..dataset import Dataset
from ..errors import DataError
from ..wording import listed
from . import limits, vocabulary
from .delimited.columns import distinct_titles
from .delimited.records import guess_delimiter, padded, records, tidy
from .options import Findings
from .text import Text

_NAME_TITLE = re.compile(r"(external.)?(gene.?)?name|gene|common.?name|standard.?name", re.I)


def add_id_table(dataset: Dataset, text: Text, findings: Findings) -> Dataset:
    """Give each feature the symbol in the table's row for its id, as the annotation "symbol"."""
    name, table = text.source.name, _table(text)
    ids = pd.Index(_without_version_or_prefix(pd.Series(dataset.feature_names, dtype=object)))
    key = max(
        table,
        key=lambda title: ids.isin(_without_version_or_prefix(table[title])).sum(),
        default=None,
    )
    if key is None or not ids.isin(_without_version_or_prefix(table[key])).any():
        raise DataError(
            f"No column of {name} holds the data's ids, such as "
            f"{listed(dataset.feature_names[:3])}. Give it a row for each gene, with the id as the "
            "matrix has it, and its symbol."
        )
    table = table[_without_version_or_prefix(table[key]).isin(ids)]
    source, symbols = _symbols(table.drop(columns=key), name)
    by_id = pd.Series(symbols, _without_version_or_prefix(table[key]), dtype=object)
    by_id = by_id[by_id != ""]
    column = by_id[~by_id.index.duplicated()].reindex(ids).to_numpy()
    findings.notes.append(
        f"Found symbols for {pd.notna(column).sum():,} of {len(ids):,} ids in {name}, from "
        f"{source}."
    )
    others = dataset.feature_annotations.reset_index(drop=True)
    both = pd.concat([pd.DataFrame({"symbol": column}), others], axis=1)
    titles = distinct_titles(list(map(str, both)))
    return replace(dataset, feature_annotations=both.set_axis(titles, axis=1))


def _table(text: Text) -> pd.DataFrame:
    """Parse an id table, skipping GEO's comment lines. The header row is optional."""
    lines = [x for x in enumerate(text.lines(), 1) if not x[1].startswith(("#", "!", "^"))]
    delimiter = guess_delimiter(lines[:50], by_numbers=False)
    rows = [list(map(tidy, x.cells())) for x in islice(records(lines, delimiter), limits.MAX_NAMES)]
    if not rows:
        return pd.DataFrame()
    width = max(map(len, rows[:50]))
    limits.check_shape(len(rows), width, most=limits.MAX_SHEET_CELLS)
    titles = ["", *rows[0]] if len(rows[0]) == width - 1 else padded(rows[0], width)
    has_header = any(x and (vocabulary.names_rows(x) or SYMBOL_TITLE.fullmatch(x)) for x in titles)
    titles = [x if has_header and x else f"column {at}" for at, x in enumerate(titles, 1)]
    cells = [padded(row, width) for row in rows[has_header:]]
    return pd.DataFrame(cells, columns=distinct_titles(titles), dtype=object)


def _symbols(table: pd.DataFrame, name: str) -> tuple[str, list[str]]:
    """Return a description of the symbols' source column, and the symbol of each row."""
    if "gene_assignment" in table:  # Affymetrix's "accession // symbol // description // ..."
        fields = table["gene_assignment"].str.extract(r"^[^/]*// *([^/]*?) *//")[0]
        return "its column 'gene_assignment'", texts_of(fields)
    # Of a platform's "Gene Symbol" and "Gene Name", the name is a description.
    table = table[sorted(table, key=lambda title: "symbol" not in str(title).lower())]
    found = find_symbols([""] * len(table), table, are_genes=False)
    if found.n_matched:
        return f"its {found.source}" if found.looked_up else found.source, found.names
    named = [title for title in table if _NAME_TITLE.fullmatch(str(title))]
    if named or table.shape[1] == 1:
        title = next(iter(named or table))
        return f"its column {title!r}", texts_of(table[title])
    raise DataError(
        f"{name} has no column of gene symbols: beside the ids it has "
        f"{listed(table) or 'nothing'}. Title the one to use 'symbol'."
    )


def _without_version_or_prefix(ids: pd.Series) -> pd.Series:
    """Strip Ensembl version suffixes from `ids`, and the X that R puts before a digit."""
    return ids.str.replace(r"^X(?=\d.*_)|(?<=\d{11})\.\d+$", "", regex=True)
