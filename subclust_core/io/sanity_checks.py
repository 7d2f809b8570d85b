"""Checks after reading: missing, infinite, constant or duplicate data, and date-like names."""

from collections import Counter
from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..dataset import Dataset
from ..errors import DataError
from ..wording import listed
from .options import Findings
from .vocabulary import looks_like_date


def review(dataset: Dataset, findings: Findings) -> Dataset:
    """Note what is odd about `dataset`. Infinite values become missing; nothing else changes."""
    is_sparse = sparse.issparse(dataset.values)
    stored = dataset.values.data if is_sparse else dataset.values
    if n_infinite := int(np.isinf(stored).sum()):
        findings.notes.append(f"Infinite values, taken as missing: {n_infinite:,}.")
        values = dataset.values.copy()
        stored = values.data if is_sparse else values
        stored[np.isinf(stored)] = np.nan
        dataset = replace(dataset, values=values)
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
    return dataset


def _dates(names: list[str]) -> list[str]:
    dates = [name for name in names if looks_like_date(name)]
    serials = [
        name for name in names if len(name) == 5 and "36500" < name < "55000" and name.isdecimal()
    ]
    mostly_words = 2 * sum(map(str.isdecimal, names)) < len(names)
    return (dates if 2 * len(dates) <= len(names) else []) + (serials if mostly_words else [])


def _value_notes(dataset: Dataset, missing: np.ndarray) -> list[str]:
    values, names, notes = dataset.values, dataset.object_names, []
    if empty := [names[row] for row in np.flatnonzero(missing.all(axis=1))]:
        notes.append(f"Samples with no values at all: {listed(empty)}.")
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
