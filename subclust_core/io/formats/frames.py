"""Tables from formats that store their columns' types, read as any other table would be."""

from dataclasses import replace

import pandas as pd

from ...dataset import Dataset
from .. import limits
from ..delimited.table import read_table
from ..options import Findings, ReadOptions
from ..text import Text

# Numbers above this are ids, such as Entrez's, even beside a column of names.
_HIGHEST_ROW_NUMBER = 100_000


def read_frame(frame: pd.DataFrame, name: str, options: ReadOptions, findings: Findings) -> Dataset:
    """Read `frame` by way of text, so that all the table reader's guesses and options apply."""
    known = replace(options, decimal=".", skip_rows=0, header=True)
    if has_row_names(frame) and frame.index.dtype.kind in "iu":
        known = known.with_defaults_from(id_column=str(frame.index.name or "column 1"))
    dataset = read_table(frame_as_text(frame, name), known, findings)
    for option in ("decimal", "skip_rows", "header"):
        del findings.used[option]
    return dataset


def frame_as_text(frame: pd.DataFrame, name: str) -> Text:
    """`frame` as tab-separated text that knows which columns were stored as categories."""
    limits.check_shape(len(frame), len(frame.columns), most=limits.MAX_SHEET_CELLS)
    content = frame.to_csv(sep="\t", index=has_row_names(frame), lineterminator="\n")
    factors = frozenset(map(str, frame.select_dtypes("category")))
    text = Text.of_content(name, content.encode(errors="replace"))
    return replace(text, is_typed=True, factors=factors)


def has_row_names(frame: pd.DataFrame) -> bool:
    """Whether the index names the rows, and is not what filtering or sorting left of numbers."""
    index = frame.index
    if isinstance(index, pd.RangeIndex) or index.name or index.dtype.kind not in "iu":
        return not isinstance(index, pd.RangeIndex)
    if name_column(frame) is not None:
        return bool(index.max() > _HIGHEST_ROW_NUMBER)
    return not (index.is_monotonic_increasing and index.max() < 3 * len(index))


def name_column(frame: pd.DataFrame) -> int | None:
    """The place of the first column of text that differs from row to row."""
    are_texts = (not pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes)
    texts = (at for at, is_text in enumerate(are_texts) if is_text)
    return next((at for at in texts if frame.iloc[:, at].nunique() > 0.9 * len(frame)), None)
