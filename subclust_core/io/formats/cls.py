"""CLS files, which give a class or a number for each sample of a GCT file, by position."""

from dataclasses import replace

import numpy as np

from ...dataset import Dataset
from ...errors import DataError
from ...wording import listed
from ..delimited.numbers import parse_number
from ..options import Findings
from ..text import Text


def add_classes(dataset: Dataset, text: Text, findings: Findings) -> Dataset:
    """Add the annotation "class", or one for each profile of a `#numeric` file."""
    name = text.source.name
    lines = [line.strip() for line in text.lines() if line.strip()]
    if len(lines) < 3 or not lines[1].startswith("#"):
        raise DataError(
            f"{name} is no CLS file: it needs a line of counts, one of class names and one of "
            "labels."
        )
    is_numeric = lines[0].lower().replace(" ", "") == "#numeric"
    columns = (
        _profiles(lines[1:], name) if is_numeric else {"class": _labels(lines, name, findings)}
    )
    for cells in columns.values():
        if len(cells) != len(dataset.object_names):
            raise DataError(
                f"{name} has {len(cells):,} labels for {len(dataset.object_names):,} samples. Use "
                "the CLS file that belongs to this matrix, or move it away."
            )
    findings.notes.append(f"Took {listed(columns) if is_numeric else 'the classes'} from {name}.")
    return replace(dataset, object_annotations=dataset.object_annotations.assign(**columns))


def _profiles(lines: list[str], name: str) -> dict[str, np.ndarray]:
    cells: dict[str, list[str]] = {}
    for line in lines:
        if line.startswith("#"):
            profile = cells.setdefault(line[1:].strip() or "profile", [])
        else:
            profile += line.split()
    if bad := [x for each in cells.values() for x in each if parse_number(x, ".") is None]:
        raise DataError(f"{name} is numeric, but holds {listed(bad, 3)}. Correct that.")
    return {title: np.array([parse_number(x, ".") for x in each]) for title, each in cells.items()}


def _labels(lines: list[str], name: str, findings: Findings) -> np.ndarray:
    names = lines[1][1:].split()
    labels = [label for line in lines[2:] if not line.startswith("#") for label in line.split()]
    distinct, numbers = list(dict.fromkeys(labels)), list(map(str, range(len(names))))
    is_numbered = set(distinct) <= set(numbers)
    if set(distinct) <= set(names) or not (is_numbered or len(distinct) == len(names)):
        return np.array(labels, dtype=object)
    meaning = dict(zip(numbers if is_numbered else distinct, names, strict=True))
    note = f"In {name}, " + ", ".join(f"{label} is {title}" for label, title in meaning.items())
    if is_numbered and distinct != numbers[: len(distinct)]:
        note += (
            f", as GenePattern reads it. GSEA would call the first label, {distinct[0]}, {names[0]}"
        )
    findings.notes.append(f"{note}.")
    return np.array([meaning[label] for label in labels], dtype=object)
