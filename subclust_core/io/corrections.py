"""Corrections that apply to a dataset from any format. Each says in the notes what it did."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from ..dataset import Dataset, Doubt
from ..errors import DataError
from ..metadata.value_kinds import raw_kind, some_values
from ..wording import counted, listed
from . import vocabulary
from .options import Findings

ALL_TYPES = "all"
_GENES = "Gene Expression"
_TYPE_TITLE = re.compile(r"feature.?types?|code.?class|class.name", re.IGNORECASE)
_NANOSTRING_GENES = r"(?i)(endogenous|housekeeping).*"
_CODES = (99, 999, 9999, 99999, -99, -999, -9999, -99999)
_LEAST_PANEL, _LEAST_SURE_PANEL = 10, 30


def of_one_feature_type(dataset: Dataset, given: str | None, findings: Findings) -> Dataset:
    """Keep one feature type of several: by default genes, not antibodies, peaks or controls."""
    titled = dataset.feature_annotations.items()
    columns = [x for title, x in titled if _TYPE_TITLE.fullmatch(str(title))]
    types = columns[0].astype(str) if columns else pd.Series([], dtype=str)
    types = types.mask(types.str.fullmatch(_NANOSTRING_GENES), _GENES)
    if len(names := list(types.unique())) < 2 and not given:
        return dataset
    usual = _GENES if _GENES in names else ALL_TYPES
    if (chosen := findings.choose("feature_type", given, [*names, ALL_TYPES], usual)) == ALL_TYPES:
        return dataset
    kept, others = np.flatnonzero(types == chosen), types[types != chosen].value_counts()
    left_out = ", ".join(f"{count:,} of {name!r}" for name, count in others.items())
    findings.notes.append(f"Kept the features of the type {chosen!r}, and left out {left_out}.")
    return replace(
        dataset,
        values=dataset.values[:, kept],
        feature_names=[dataset.feature_names[at] for at in kept],
        feature_annotations=dataset.feature_annotations.iloc[kept],
        levels={},
    )


def without_samples(dataset: Dataset, names: Sequence[str], findings: Findings) -> Dataset:
    """Drop the samples `names` from `dataset`."""
    if not names:
        return dataset
    if unknown := set(names) - set(dataset.object_names):
        raise DataError(
            f"leave_out names {listed(sorted(unknown))}, but the samples are "
            f"{listed(dataset.object_names)}."
        )
    if not len(kept := np.flatnonzero(~pd.Index(dataset.object_names).isin(names))):
        raise DataError("leave_out names every sample. Keep at least two.")
    findings.notes.append(f"Left out, as asked: {listed(names)}.")
    return replace(
        dataset,
        values=dataset.values[kept],
        object_names=[dataset.object_names[at] for at in kept],
        object_annotations=dataset.object_annotations.iloc[kept],
        maps={name: positions[kept] for name, positions in dataset.maps.items()},
    )


def as_expression(dataset: Dataset, given: bool | None, findings: Findings) -> Dataset:
    """Set whether `dataset` is expression data: as `given`, or from gene names or raw counts.

    This recognises gene panels that are too small to be taken for expression data by size.
    """
    if given is None and not (dataset.expression or dataset.levels):
        kind = raw_kind(dataset.values)
        are_counts = bool(kind and kind.are_counts)
        if vocabulary.share_of_genes(dataset.feature_names) >= 0.5:
            given = True
            findings.notes.append("Took the features for genes, by their names.")
        elif are_counts and findings.used.get("objects") == "columns":
            given = True
        elif are_counts and len(dataset.feature_names) >= _LEAST_SURE_PANEL:
            given = True
            findings.notes.append("Took the features for genes, since they are all counts.")
        elif are_counts and len(dataset.feature_names) >= _LEAST_PANEL:
            message = (
                "The values look like raw counts, but were not normalised: the features may not "
                "be genes."
            )
            findings.doubts.append(Doubt(message, "They are genes", "expression", True))
    dataset = dataset if given is None else replace(dataset, expression=given)
    findings.used["expression"] = dataset.expression
    return dataset


def with_gaps(dataset: Dataset, codes: Sequence[float] | None, findings: Findings) -> Dataset:
    """Replace infinities and missing-value `codes` with NaN. If None, the codes are guessed."""
    is_sparse = sparse.issparse(dataset.values)
    stored = dataset.values.data if is_sparse else dataset.values
    codes = ([] if is_sparse else _missing_codes(dataset)) if codes is None else list(codes)
    if is_sparse and 0 in codes:
        raise DataError(
            "The zeros of a sparse matrix cannot be missing. Leave 0 out of missing_codes."
        )
    findings.used["missing_codes"] = tuple(codes)
    is_gap = np.isinf(stored)
    if n_infinite := int(is_gap.sum()):
        findings.notes.append(f"Infinite values, taken as missing: {n_infinite:,}.")
    for code in codes:
        is_gap |= (is_code := stored == code)
        findings.notes.append(
            f"Took {code:g} to mean not measured, in {counted(int(is_code.sum()), 'cells')}."
        )
    if not is_gap.any():
        return dataset
    values = dataset.values.copy()
    (values.data if is_sparse else values)[is_gap] = np.nan
    return replace(dataset, values=values)


def _missing_codes(dataset: Dataset) -> list[float]:
    """Guess missing-value codes: 0 or a run of nines that lies far beyond all other values."""
    values = dataset.values
    cells = some_values(values)
    cells = cells[np.isfinite(cells)]
    ends = {float(each.reduce(values, axis=None)) for each in (np.fmin, np.fmax)}
    rest = cells[~np.isin(cells, [*ends & {0, *_CODES}])]
    if len(np.unique(rest)) < 2 * _LEAST_PANEL or dataset.levels:
        return []
    low, high, has_fractions = rest.min(), rest.max(), bool((rest % 1).any())
    codes = [
        code
        for code in sorted(ends.intersection(_CODES))
        if max(low - code, code - high) > 1.5 * (high - low) and (has_fractions or low >= 0 > code)
    ]
    # Counts and TPM come down to 0 by degrees. Intensities and their logarithms stop far above it.
    stops_short = low > (50 if has_fractions else 1000) or (
        has_fractions and low > max(8, 0.7 * (high - low))
    )
    if 0 in ends and stops_short and dataset.expression and dataset.maxquant_flags is None:
        codes.append(0.0)
    return codes
