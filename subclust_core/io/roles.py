"""Classify a file as a matrix, new samples or a side table, by comparison with the open data."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..dataset import Dataset
from ..errors import RefusalError
from ..metadata.names import GENE_RULES, match_names
from .file_selection import is_named_as_sheet
from .options import Findings, ReadOptions
from .reading import read_sources, with_side_table
from .source import Source

_MOST_SHEET_NUMBERS, _FEW_NUMBERS = 100, 3
_MOST_SHEET_BYTES = 2**26
_LEAST_SHARED, _LEAST_GENES = 0.5, 20


class Reading(NamedTuple):
    """The possible roles of some files, and the outcome of reading them as a matrix."""

    roles: tuple[str, ...]
    """Any of "data", "new_samples", "sample_sheet" and "id_table", the likeliest first.

    If there are several, the user is asked.
    """
    dataset: Dataset | None
    findings: Findings
    refusal: str


def is_gene_sets(file: Source) -> bool:
    """Whether `file` is a GMT file, judged by its name since its content cannot tell."""
    return "gmt" in file.name.lower().split(".")[1:]


def try_reading(sources: Sequence[Source], options: ReadOptions) -> Reading:
    """Read the files as a matrix. An error's message is returned in `refusal`, not raised."""
    findings = Findings()
    try:
        return Reading(("data",), read_sources(sources, options, findings), findings, "")
    except RefusalError as error:
        return Reading(("data",), None, findings, str(error))


def recognise(sources: Sequence[Source], current: Dataset, is_own: bool) -> Reading:
    """Read files and classify them as a matrix, new samples, sample sheet or id table.

    Side tables apply only if `current` is the user's own data (`is_own`), not a built-in sample.
    """
    reading = try_reading(sources, ReadOptions())
    found = reading.dataset
    has_same_genes = found is not None and _share_of_genes(found, current) >= _LEAST_SHARED
    can_be_data = found is not None and min(found.values.shape) > 1
    file = sources[0] if is_own and len(sources) == 1 else None
    if found is not None and has_same_genes:
        roles = ["data"] if can_be_data else []
        if not can_be_data or (is_own and set(found.object_names).isdisjoint(current.object_names)):
            is_few = 2 * len(found.object_names) < len(current.object_names)
            roles.insert(0 if is_few else 1, "new_samples")
        may_list_ids = len(found.object_names) <= _FEW_NUMBERS and found.feature_annotations.size
        if file and may_list_ids and _fits("id_table", file, current):
            roles.append("id_table")
        return reading._replace(roles=tuple(roles))
    n_numbers = 0 if found is None else len(found.feature_names)
    if file and n_numbers <= _MOST_SHEET_NUMBERS and _fits("sample_sheet", file, current):
        is_plain = n_numbers <= _FEW_NUMBERS or is_named_as_sheet(file)
        is_plain |= found is not None and found.object_annotations.shape[1] > 0
        return reading._replace(roles=("sample_sheet",) if is_plain else ("sample_sheet", "data"))
    if file and found is None and _fits("id_table", file, current):
        # A matrix that could not be read has the ids too, but it has numbers for several samples.
        is_matrix = reading.findings.column_roles.count("values") > _FEW_NUMBERS
        return reading if is_matrix else reading._replace(roles=("id_table",))
    if file and is_named_as_sheet(file):
        return reading._replace(
            roles=("sample_sheet", "data") if can_be_data else ("sample_sheet",)
        )
    return reading


def _share_of_genes(found: Dataset, current: Dataset) -> float:
    """The share of the smaller dataset's genes that both datasets have.

    A file of one sample may have been read transposed, so its row names are then compared.
    """
    known = [*current.feature_names, *current.feature_labels]
    names = found.object_names if len(found.feature_names) == 1 else found.feature_names
    shared = match_names(names, known, GENE_RULES).n_matched
    return shared / min(max(len(names), _LEAST_GENES), len(current.feature_names))


def _fits(kind: str, file: Source, current: Dataset) -> bool:
    with suppress(RefusalError):
        return file.size <= _MOST_SHEET_BYTES and bool(
            with_side_table(current, kind, file, ReadOptions())
        )
    return False
