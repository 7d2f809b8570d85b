"""DataFrames, as pandas, Parquet and R hold them. Their columns keep the stored types."""

from typing import Any

import numpy as np
import pandas as pd

from ...errors import DataError
from .. import limits
from ..options import Findings, ReadOptions
from .cells import Cell, is_missing, is_number, parse_cells, text_of
from .parsing import PREVIEW_ROWS, parse_table
from .records import Sheet
from .table import Table, numbered_titles

# Numbers above this are ids, such as Entrez's, even beside a column of names.
_HIGHEST_ROW_NUMBER = 100_000
_MOST_CODES, _ROWS_TRIED = 8, 400


def table_of_frame(
    frame: pd.DataFrame, name: str, options: ReadOptions, findings: Findings
) -> Table:
    """The columns of `frame`, after its index if that names the rows."""
    declared = {}
    if _has_row_names(frame) and frame.index.dtype.kind in "iu":
        declared["id_column"] = str(frame.index.name or "column 1")
    titles, frame = _flattened(frame)
    if not len(frame):
        raise DataError(f"{name} has no rows. Give a table with rows, and columns of numbers.")
    kinds = np.array([dtype.kind for dtype in frame.dtypes])
    is_number_column = np.isin(kinds, list("fiu")) & frame.notna().any().to_numpy()
    if 2 * (kinds == "b").sum() > len(kinds):  # Then they are features, and not a few flags.
        is_number_column |= kinds == "b"
    if options.annotation_rows or not is_number_column[len(declared) :].any():
        # Rows of text under the header have made text of every column.
        sheet = _sheet(titles, frame, name)
        return parse_table(sheet, options, findings, skip_rows=0, header=True, **declared)

    others = {at: _stored_column(frame[at]) for at in np.flatnonzero(~is_number_column).tolist()}
    spellings = {at: list(map(text_of, frame[at])) for at in {0, *others}}
    irregular: dict[tuple[int, int], str] = {}
    for at in [at for at, cells in others.items() if _holds_measurements(cells)]:
        frame[at], is_irregular = parse_cells(others.pop(at).fillna("").tolist(), ".")
        irregular |= {
            (row, at): spellings[at][row] for row in np.flatnonzero(is_irregular).tolist()
        }
    numeric = [at for at in range(len(titles)) if at not in others]
    numbers = frame[numeric].to_numpy(float, copy=True, na_value=np.nan)
    first_rows = frame.head(PREVIEW_ROWS).to_numpy(object)
    findings.cells = [numbered_titles(titles), *(list(map(text_of, row)) for row in first_rows)]
    findings.row_roles = ["names"]
    findings.used["annotation_rows"] = 0
    lines = range(2, len(frame) + 2)
    return Table(titles, numbers, numeric, others, spellings, irregular, lines, declared=declared)


def sheet_of_frame(frame: pd.DataFrame, name: str) -> Sheet:
    """`frame` as a sample sheet or an id table, in which names are looked for in any direction."""
    titles, frame = _flattened(frame)
    frame = frame.dropna(how="all").reset_index(drop=True)
    sheet = _sheet(titles, frame, name)
    stored = {title: _stored_column(frame[at]) for at, title in enumerate(titles)}
    typed = {title: cells for title, cells in stored.items() if not _holds_measurements(cells)}
    return Sheet(name, sheet.rows, sheet.most_lines, typed)


def _sheet(titles: list[str], frame: pd.DataFrame, name: str) -> Sheet:
    limits.check_shape(len(frame), len(titles), most=limits.MAX_SHEET_CELLS)
    rows: list[list[Cell]] = [
        [cell if isinstance(cell, float) else text_of(cell) for cell in row]
        for row in frame.to_numpy(object)
    ]
    return Sheet(name, [titles, *rows], len(rows) + 1)


def _flattened(frame: pd.DataFrame) -> tuple[list[str], pd.DataFrame]:
    """The titles, and a copy with numbered rows and columns that starts with the rows' names."""
    index, parts, titles = frame.index, [frame], list(map(_name, frame.columns))
    if isinstance(index, pd.MultiIndex):  # Its levels make up the names, and are annotations too.
        parts = [pd.Series(map(_name, index)), index.to_frame().astype("category"), frame]
        titles = ["", *(_name(name or "") for name in index.names), *titles]
    elif _has_row_names(frame):
        parts, titles = [index.to_frame(), frame], [_name(index.name or ""), *titles]
    parts = [part.reset_index(drop=True) for part in parts]
    return titles, pd.concat(parts, axis=1, ignore_index=True).infer_objects()


def _name(label: Any) -> str:
    return " ".join(map(text_of, label if isinstance(label, tuple) else [label])).strip()


def _has_row_names(frame: pd.DataFrame) -> bool:
    """Whether the index names the rows, and is not what filtering or sorting left of numbers."""
    index = frame.index
    if isinstance(index, pd.RangeIndex) or index.name or index.dtype.kind not in "iu":
        return not isinstance(index, pd.RangeIndex)
    texts = frame.select_dtypes(exclude=["number", "bool"]).astype(str)
    if (texts.nunique() > 0.9 * len(frame)).any():
        return bool(index.max() > _HIGHEST_ROW_NUMBER)
    return not (index.is_monotonic_increasing and index.max() < 3 * len(index))


def _stored_column(cells: pd.Series) -> pd.Series:
    """A column as numbers, flags, categories of text, or else text."""
    if cells.dtype.kind in "fiub":
        return cells
    as_text = cells.astype(str) if cells.dtype.kind == "M" else cells.astype(object).map(text_of)
    as_text = as_text.astype(object).mask(cells.isna() | (as_text == ""))
    if isinstance(cells.dtype, pd.CategoricalDtype):
        return as_text.astype(pd.CategoricalDtype(pd.unique(cells.cat.categories.map(text_of))))
    return as_text


def _holds_measurements(cells: pd.Series) -> bool:
    """Whether text is measurements that a word such as "n.d." kept from being stored as numbers.

    Ids and codes, such as "007", stay the text that they were stored as.
    """
    if cells.dtype != object:
        return False
    texts = [text for text in cells.dropna() if not is_missing(text)][:_ROWS_TRIED]
    numbers = list(filter(is_number, texts))
    if 2 * len(numbers) <= len(texts):
        return False
    has_fractions = not all(map(str.isdecimal, numbers))
    has_words = not cells.dropna().str.isdecimal().all()
    return has_fractions or (has_words and len(set(numbers)) > _MOST_CODES)
