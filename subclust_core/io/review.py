"""The last step of every reader: apply corrections, and flag suspect samples, values and labels."""

import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from ..arrays import Floats
from ..dataset import Dataset, Doubt
from ..errors import DataError
from ..metadata.types import as_numbers, guess_type, without_placeholders
from ..wording import listed
from . import corrections
from .declarations import with_value_kind
from .likeness import Likeness
from .options import Findings, ReadOptions
from .vocabulary import looks_like_date

_MOST_COMPARED = 5000

_MOST_LABELS, _MOST_WORDS = 200, 3


def review(dataset: Dataset, options: ReadOptions, findings: Findings) -> Dataset:
    """Apply the `corrections` to `dataset`, and attach all the notes and doubts."""
    dataset = corrections.of_one_feature_type(dataset, options.feature_type, findings)
    dataset = corrections.without_samples(dataset, options.leave_out or (), findings)
    dataset = corrections.as_expression(dataset, options.expression, findings)
    dataset = corrections.with_gaps(dataset, options.missing_codes, findings)
    dataset = with_value_kind(dataset, options, findings)
    dataset = with_checked_annotations(dataset, options, findings)
    _note_oddities(dataset, findings)
    findings.doubts[:0] = _odd_samples(dataset)
    return findings.attached_to(dataset)


def _odd_samples(dataset: Dataset) -> list[Doubt]:
    """Ask about the samples that are not measurements of the same kind as most."""
    values, names = dataset.values, dataset.object_names
    if not dataset.expression or dataset.levels or len(names) < 2:
        return []
    if sparse.issparse(values) or len(names) > _MOST_COMPARED:
        return []  # Single cells differ too much among themselves for any to be called odd.
    columns = np.arange(len(names))
    reasons = Likeness(values.T).oddities(columns, columns)
    odd = {
        at: x for at, x in enumerate(reasons) if x and (x != "no values" or _is_empty(values, at))
    }
    if not odd:
        return []
    by_reason: dict[str, list[str]] = {}
    for at, reason in odd.items():
        by_reason.setdefault(reason, []).append(names[at])
    parts = "; ".join(f"{listed(these, 8)} ({reason})" for reason, these in by_reason.items())
    message = f"These may not be samples, since they are unlike the others: {parts}."
    remedy = "Leave it out" if len(odd) == 1 else f"Leave these {len(odd)} out"
    return [Doubt(message, remedy, "leave_out", tuple(dict.fromkeys(names[at] for at in odd)))]


def _is_empty(values: Floats, row: int) -> bool:
    """Whether sample `row` is all missing, or all zero in data with no negative values.

    Among log ratios, a sample of zeros is the reference, as at the start of a time course.
    """
    return bool(
        np.isnan(values[row]).all() or not (np.nan_to_num(values[row]).any() or (values < 0).any())
    )


def _note_oddities(dataset: Dataset, findings: Findings) -> None:
    is_sparse = sparse.issparse(dataset.values)
    stored = dataset.values.data if is_sparse else dataset.values
    missing = np.isnan(stored)
    if not is_sparse and missing.all():
        raise DataError("Every value is missing. Check that the file was exported with its values.")
    if missing.any():
        findings.notes.append(f"Missing values: {int(missing.sum()):,}.")
    for kind, names in (("sample", dataset.object_names), ("feature", dataset.feature_names)):
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            findings.notes.append(f"Duplicate {kind} names, all kept: {listed(repeated)}.")
    if dates := _dates(dataset.feature_names) or _dates(dataset.given_labels):
        findings.notes.append(
            f"Gene names that look like dates, as Excel makes of SEPT2 or MARCH1: "
            f"{listed(dates)}. Restore them from the original file."
        )
    if not is_sparse:
        findings.notes += _value_notes(dataset, missing)


def _dates(names: list[str]) -> list[str]:
    dates = [name for name in names if looks_like_date(name)]
    serials = [
        name for name in names if len(name) == 5 and "36500" < name < "55000" and name.isdecimal()
    ]
    mostly_words = 2 * sum(map(str.isdecimal, names)) < len(names)
    return (dates if 2 * len(dates) <= len(names) else []) + (serials if mostly_words else [])


def _value_notes(dataset: Dataset, missing: np.ndarray) -> list[str]:
    values, names, notes = dataset.values, dataset.object_names, []
    if empty := [names[row] for row in np.flatnonzero((missing | (values == 0)).all(axis=1))]:
        notes.append(f"Samples with no values, or only zeros: {listed(empty)}.")
    n_constant = int((np.fmax.reduce(values) == np.fmin.reduce(values)).sum())
    if n_constant and len(names) > 1:
        notes.append(f"Constant features, which analyses leave out: {n_constant:,}.")
    if pairs := [f"{names[first]} = {names[copy]}" for first, copy in _identical_rows(values)]:
        notes.append(f"Duplicate samples with identical values, all kept: {listed(pairs, 3)}.")
    return notes


def _identical_rows(values: Floats) -> list[tuple[int, int]]:
    # Hashing a subset of the columns distinguishes most rows.
    subset = np.ascontiguousarray(values[:, :: values.shape[1] // 500 + 1])
    seen: dict[int, int] = {}
    pairs = ((seen.setdefault(hash(cells.tobytes()), row), row) for row, cells in enumerate(subset))
    return [
        (a, b) for a, b in pairs if a != b and np.array_equal(values[a], values[b], equal_nan=True)
    ]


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


def corrected(dataset: Dataset, doubt: Doubt) -> Dataset | None:
    """Apply the correction that `doubt` offers, or return None if the file must be reread."""
    others = replace(dataset, doubts=tuple(each for each in dataset.doubts if each != doubt))
    if doubt.option == "leave_out":
        findings = Findings(list(dataset.notes))
        return replace(
            corrections.without_samples(others, doubt.value, findings), notes=tuple(findings.notes)
        )
    if doubt.option == "merge_spellings":
        findings = Findings(list(others.notes), list(others.doubts))
        merged = with_checked_annotations(others, ReadOptions(merge_spellings=True), findings)
        return findings.attached_to(merged)
    if doubt.option == "objects":
        return replace(dataset.transposed(), expression=doubt.value == "columns" or None)
    return replace(others, expression=True) if doubt.option == "expression" else None
