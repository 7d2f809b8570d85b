"""Slips of typing in the samples' annotations: a word among numbers, or one label spelt twice."""

import re
from collections import defaultdict
from dataclasses import replace

import pandas as pd

from ..dataset import Dataset, Doubt
from ..metadata.types import as_numbers, guess_type, without_placeholders
from ..wording import listed
from .options import Findings, ReadOptions

_MOST_LABELS, _MOST_WORDS = 200, 3


def with_checked_annotations(dataset: Dataset, options: ReadOptions, findings: Findings) -> Dataset:
    """Raise a doubt for each slip. With `merge_spellings`, the commonest spelling is kept."""
    table, settled = dataset.object_annotations.copy(), {title for title, _ in dataset.treated}
    twice = []
    for at, (title, stored) in enumerate(dataset.object_annotations.items()):
        if pd.api.types.is_numeric_dtype(stored):
            continue
        cells = without_placeholders(stored).dropna()
        if title not in settled:
            findings.doubts += _words_among_numbers(str(title), cells)
        if usual := _usual_spellings(cells):
            twice += [f"{other!r} and {label!r} in {title!r}" for other, label in usual.items()]
            table.isetitem(at, stored.astype(object).map(lambda x, usual=usual: usual.get(x, x)))
    if not twice:
        return dataset
    findings.used["merge_spellings"], pairs = bool(options.merge_spellings), "; ".join(twice[:5])
    if options.merge_spellings:
        findings.notes.append(f"Took as one label: {pairs}.")
        return replace(dataset, object_annotations=table)
    if options.merge_spellings is None:
        message = f"These were kept as different labels, though spelt almost alike: {pairs}."
        findings.doubts.append(Doubt(message, "They are the same", "merge_spellings", True))
    return dataset


def _words_among_numbers(title: str, cells: pd.Series) -> list[Doubt]:
    labels = pd.Series(cells.unique(), name=title, dtype=object)
    numbers = as_numbers(labels)
    words = labels[numbers.isna()]
    are_few = 0 < len(words) <= _MOST_WORDS and 4 * cells.isin(words).sum() <= len(cells)
    if not are_few or numbers.count() < 2 * len(words):
        return []
    found = f"{title!r} holds numbers, but also {listed(words)}"
    if guess_type(title, cells).value == "numeric":
        message = f"{found}, which was taken as missing."
        return [Doubt(message, "They are categories", "treat", {title: "categorical"})]
    message = f"{found}, so each value was taken as a category."
    return [Doubt(message, "They are numbers", "treat", {title: "numeric"})]


def _usual_spellings(cells: pd.Series) -> dict[str, str]:
    """For each label that differs from a commoner one only in case or spacing, that other label."""
    counts = cells.value_counts()
    if len(counts) > _MOST_LABELS:
        return {}
    by_key = defaultdict(list)
    for label in counts.index[counts > 0]:
        if isinstance(label, str):
            by_key[re.sub(r"[\s_]+", " ", label.casefold()).strip()].append(label)
    return {other: usual for usual, *others in by_key.values() for other in others}
