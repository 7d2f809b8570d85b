"""Gene symbols from the user's own table of ids, or from a GEO platform file."""

import re
from dataclasses import replace

import pandas as pd

from ..dataset import Dataset
from ..errors import DataError
from ..metadata.names import GENE_RULES, match_names
from ..metadata.symbols import SYMBOL_TITLE, find_symbols, texts_of
from ..wording import listed, numbered_repeats
from . import vocabulary
from .delimited.records import padded
from .options import Findings, ReadOptions
from .side_tables import matching_columns, rows_of
from .text import Text

_NAME_TITLE = re.compile(r"(external.)?(gene.?)?name|gene|common.?name|standard.?name", re.I)


def add_id_table(dataset: Dataset, text: Text, _: ReadOptions, findings: Findings) -> Dataset:
    """Give each feature the symbol in the table's row for its id, as the annotation "symbol"."""
    name, table, ids = text.source.name, _table(text), dataset.feature_names
    headed = [["" if title == "column 1" else title, *cells] for title, cells in table.items()]
    if not (found := matching_columns(ids, headed, GENE_RULES)):
        raise DataError(
            f"No column of {name} holds the data's ids, such as {listed(ids[:3])}. Give it a row "
            "for each gene, with the id as the matrix has it, and its symbol."
        )
    at, match = next(iter(found.items()))
    key = table.columns[at]
    table = table[table[key].isin([headed[at][row] for row in match.places if row >= 0])]
    source, symbols = _symbols(table.drop(columns=key), name)
    # An id may have several rows, of which only one gives a symbol.
    named = [each if symbol else "" for each, symbol in zip(table[key], symbols, strict=True)]
    match = match_names(ids, named, GENE_RULES)
    column = [symbols[row] if row >= 0 else None for row in match.places]
    findings.notes.append(
        f"Found symbols for {match.n_matched:,} of {len(ids):,} ids in {name}, from {source}."
    )
    others = dataset.feature_annotations.reset_index(drop=True)
    both = pd.concat([pd.DataFrame({"symbol": column}), others], axis=1)
    titles = numbered_repeats(list(map(str, both)))
    return replace(dataset, feature_annotations=both.set_axis(titles, axis=1))


def _table(text: Text) -> pd.DataFrame:
    """Parse an id table, skipping GEO's comment lines. The header row is optional."""
    if not (rows := rows_of(text, comments=("#", "!", "^"))):
        return pd.DataFrame()
    width = max(map(len, rows[:50]))
    titles = ["", *rows[0]] if len(rows[0]) == width - 1 else padded(rows[0], width)
    has_header = any(x and (vocabulary.names_rows(x) or SYMBOL_TITLE.fullmatch(x)) for x in titles)
    titles = [x if has_header and x else f"column {at}" for at, x in enumerate(titles, 1)]
    cells = [padded(row, width) for row in rows[has_header:]]
    return pd.DataFrame(cells, columns=numbered_repeats(titles), dtype=object)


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
