"""MaxQuant's proteinGroups.txt, in which several blocks of columns could be the matrix."""

import re
from dataclasses import replace

from ...dataset import Dataset
from ...errors import DataError
from ...wording import listed
from ..delimited.records import guess_delimiter, records, tidy
from ..delimited.table import read_table
from ..options import Findings, ReadOptions
from ..text import Text

# What follows each quantity's name in the title of a sample's column; the most useful first.
_QUANTITIES = {
    "Reporter intensity corrected": r"\d.*",
    "LFQ intensity": r".+",
    "Ratio H/L normalized": r".+",
    "Reporter intensity": r"\d.*",
    "Intensity": r".+",
    "iBAQ": r"(?!peptides$).+",
}


def recognises(start: str) -> bool:
    """Whether `start` is the header of a MaxQuant table."""
    return "majority protein ids" in start.lower()


def read(text: Text, options: ReadOptions, findings: Findings) -> Dataset:
    """Read one block. Zeros and flagged rows stay as they are; preparation deals with them."""
    header = [(1, text.start())]
    delimiter = options.delimiter or guess_delimiter(header, by_numbers=False)
    titles = list(map(tidy, next(records(enumerate(text.lines()), delimiter)).cells()))
    blocks = {
        name: columns
        for name, rest in _QUANTITIES.items()
        if (
            columns := [
                title for title in titles if re.fullmatch(f"{name} {rest}", title, re.IGNORECASE)
            ]
        )
    }
    if not blocks and options.annotation_columns is None:
        return read_table(text, options, findings)
    findings.choices["matrix"] = list(blocks)
    quantity = findings.used["matrix"] = options.matrix or next(iter(blocks), "")
    if blocks and quantity not in blocks:
        raise DataError(f"This file has no matrix {quantity!r}. It has {listed(blocks)}.")
    findings.notes.append(f"Read as a MaxQuant table, taking the columns {quantity!r}.")
    known = options.or_else(
        objects="columns",
        delimiter=delimiter,
        skip_rows=0,
        header=True,
        id_column=titles[0],
        annotation_columns=[
            title for title in titles[1:] if title and title not in blocks.get(quantity, ())
        ],
        annotation_rows=0,
    )
    dataset = read_table(text, known, findings)
    annotations = dataset.feature_annotations
    if "Fasta headers" in annotations and "Gene names" not in annotations:
        genes = annotations["Fasta headers"].astype("string").str.extract(r"\bGN=([^\s;]+)")[0]
        dataset = replace(dataset, feature_annotations=annotations.assign(**{"Gene names": genes}))
    return dataset
