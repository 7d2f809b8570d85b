"""Tables from formats that store their columns' types, read as any other table would be."""

from dataclasses import replace

import pandas as pd

from ...dataset import Dataset
from .. import limits
from ..delimited.table import read_table
from ..options import Findings, ReadOptions
from ..text import Text


def read_frame(frame: pd.DataFrame, name: str, options: ReadOptions, findings: Findings) -> Dataset:
    """Read `frame` by way of text, so that all the table reader's guesses and options apply."""
    limits.check_shape(len(frame), len(frame.columns), most=limits.MAX_SHEET_CELLS)
    has_names = not isinstance(frame.index, pd.RangeIndex)
    content = frame.to_csv(sep="\t", index=has_names, lineterminator="\n").encode(errors="replace")
    known = replace(options, delimiter="\t", decimal=".", skip_rows=0, header=True)
    dataset = read_table(Text.of_content(name, content), known, findings, typed=True)
    for option in ("delimiter", "decimal", "skip_rows", "header"):
        del findings.used[option]
    return dataset
