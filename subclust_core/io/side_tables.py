"""Tables that come with a matrix: finding their column of names, and tables of gene ids."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice

import pandas as pd

from ..dataset import Dataset
from ..errors import DataError
from ..metadata.names import GENE_RULES, NameMatch, Rule, match_names
from ..metadata.symbols import SYMBOL_TITLE, find_symbols, texts_of
from ..wording import listed, numbered_repeats
from . import limits, vocabulary
from .options import Findings, ReadOptions
from .tables.cells import text_of
from .tables.records import Grid, Record, Sheet, guess_delimiter, padded, records_of, split_records

_FRACTION = re.compile(r"-?\d*\.\d*[1-9]\d*(e[+-]?\d+)?", re.IGNORECASE)
_COUNTER = re.compile(r"|x(\.1)?|unnamed: 0|\.+1|index|row|n[or]?\.?|s\.? ?no\.?|#", re.IGNORECASE)
_MANY_ROWS = 5000

_NAME_TITLE = re.compile(r"(external.)?(gene.?)?name|gene|common.?name|standard.?name", re.I)


def rows_of(
    grid: Grid, most: int = limits.MAX_NAMES, comments: tuple[str, ...] = ()
) -> list[Record]:
    """Up to `most` records, without the lines that start like `comments`."""

    def lines() -> Iterable[tuple[int, str]]:
        return (x for x in enumerate(grid.lines(), 1) if not x[1].startswith(comments))

    if isinstance(grid, Sheet):
        records = (x for x in records_of(grid, "") if not text_of(x.cells[0]).startswith(comments))
        rows = list(islice(records, most))
    else:
        delimiter = guess_delimiter(list(islice(lines(), 50)), by_numbers=False)
        rows = list(islice(split_records(lines(), delimiter), most))
    width = max((row.width for row in rows), default=0)
    limits.check_shape(len(rows), width, most=limits.MAX_SHEET_CELLS)
    return rows


def matching_columns(
    names: Sequence[str], columns: Sequence[Sequence[str]], rules: Sequence[Rule]
) -> dict[int, NameMatch]:
    """The columns that hold at least half as many of `names` as any does, the best first.

    A column that only numbers the rows comes last: samples 1 to 12 match it by accident.
    """
    matches = {at: match_names(names, cells, ()) for at, cells in enumerate(columns)}
    is_settled = any(2 * match.n_matched > len(names) for match in matches.values())
    for at, cells in enumerate(columns):
        is_costly = len(cells) > _MANY_ROWS and (
            (is_settled and not matches[at].n_matched) or _FRACTION.fullmatch(cells[-1])
        )
        if not is_costly:
            matches[at] = match_names(names, cells, rules)
    least = max(1, max((match.n_matched for match in matches.values()), default=0) / 2)

    def rank(at: int) -> tuple[bool, int, int]:
        return _numbers_rows(columns[at]), -matches[at].n_matched, len(matches[at].ignored)

    return {at: matches[at] for at in sorted(matches, key=rank) if matches[at].n_matched >= least}


def _numbers_rows(cells: Sequence[str]) -> bool:
    """Whether a column holds whole numbers, untitled or titled as row numbers are."""
    return bool(_COUNTER.fullmatch(cells[0])) and all(map(str.isdecimal, cells[1:]))


def add_id_table(dataset: Dataset, text: Grid, _: ReadOptions, findings: Findings) -> Dataset:
    """Give each feature the symbol in the table's row for its id, as the annotation "symbol"."""
    name, table, ids = text.name, _id_table(text), dataset.feature_names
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


def _id_table(text: Grid) -> pd.DataFrame:
    """Parse an id table, skipping GEO's comment lines. The header row is optional."""
    rows = [record.texts for record in rows_of(text, comments=("#", "!", "^"))]
    if not rows:
        return pd.DataFrame()
    width = max(map(len, rows[:50]))
    titles = ["", *rows[0]] if len(rows[0]) == width - 1 else padded(rows[0], width)
    has_header = any(x and (vocabulary.names_rows(x) or SYMBOL_TITLE.fullmatch(x)) for x in titles)
    titles = [x if has_header and x else f"column {at}" for at, x in enumerate(titles, 1)]
    cells = [padded(row, width) for row in (rows[1:] if has_header else rows)]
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
