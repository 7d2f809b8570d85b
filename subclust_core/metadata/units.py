"""The unit of replication: which column names donors or samples, and what a fact is a fact of."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..arrays import Floats, Integers
from . import titles
from .types import BATCH_AS_UNIT, Column, Guess, level_names

BARCODE = re.compile("[ACGT]{12,}")
TECHNICAL = Guess("technical", "the title names a step of the measuring")
_TCGA_PATIENT = re.compile(r"TCGA[-._]\w\w[-._]\w{4}")
_SAMPLE_ID = re.compile(
    r"(s|p|pt|pat|d|m|gsm|srr|lib|rep|sample|donor|patient|subject|mouse)[ _.-]?\d+", re.IGNORECASE
)
_CODE = re.compile(r"\S*\d\S*|[A-Za-z]{1,3}|[A-Za-z]+[ _.-]([A-Z]|\d+)")
_NUMBERED = re.compile(r".*\d|[A-Z]{1,3}")
_MOST_GROUPS = 12
_BY_BARCODE = "barcode"
_CHANCE = 0.05
_LEAST_CELLS = 20  # In an average sample.
_SURELY_CELLS = 100  # So many rows of one value are cells, whatever was measured in them.
_MOST_PAIRED = 4  # More levels than this within a donor are taken for kinds of cells.
_MOST_INFLATION = 0.5  # Of a test's variance, by samples that resemble their donor's others.


class Units(NamedTuple):
    """The independent units over which one annotation is tested."""

    title: str
    """The column that names them."""
    codes: Integers
    """Each row's unit, or -1 if it cannot be told."""
    pairs: Integers | None = None
    """Each row's donor, if donors were seen under several values of the annotation."""


def unit_roles(columns: Mapping[str, Column], *, are_cells: bool) -> dict[str, Guess]:
    """The role "donor", for those columns without another role whose values name donors or samples.

    The main sign is that another column never varies among the rows that share a value.
    """
    codes = {title: pd.factorize(column.values)[0] for title, column in columns.items()}
    facts = [x for x in columns.values() if not (are_cells and _names_cell_types(x))]

    def reason(column: Column) -> str:
        own = codes[column.title]
        if not _could_be_units(column, own, are_cells=are_cells):
            return ""
        levels = level_names(column.values)
        are_ids = all(map(_SAMPLE_ID.fullmatch, levels))
        are_codes = np.mean([bool(_CODE.fullmatch(level)) for level in levels]) >= 0.8
        sizes = np.bincount(own[own >= 0])
        are_small = sizes.max() <= min(len(levels), 4 * np.median(sizes))
        # The groups of a factorial design, such as WT_6h, are small and nested too.
        are_numbered = all(_NUMBERED.fullmatch(x) and not titles.names_condition(x) for x in levels)
        are_patients = are_small and (are_numbered or len(levels) > _MOST_GROUPS)
        hold_cells = are_cells or np.median(sizes) >= _SURELY_CELLS
        fits = are_ids or (are_codes if hold_cells else are_patients)
        for fact in facts:
            if fact is column or not (fits or (are_cells and fact.role.value == "condition")):
                continue
            is_coarser = fact.is_numeric or codes[fact.title].max() < own.max()
            chance = _chance_of_nesting(own, codes[fact.title]) if is_coarser else 1
            if chance < (0.5 if are_ids else _CHANCE / len(facts)):
                return f"“{fact.title}” never varies among the rows that share a value"
        return "its values name samples" if are_cells and are_ids else ""

    found = {
        title: Guess("donor", why)
        for title, x in columns.items()
        if x.role == Guess("other", "") and (why := reason(x))
    }
    if found or not are_cells or any(x.role.value == "donor" for x in columns.values()):
        return found
    batches = [x for x in columns.values() if x.role == TECHNICAL and reason(x)]
    return {x.title: BATCH_AS_UNIT for x in batches}


def possible_samples(fact: Column, columns: Iterable[Column]) -> list[pd.Series]:
    """The columns that may name the samples of cells, because `fact` never varies within them.

    Names in plain words could also be kinds of cells, so they get no role. But a test over them is
    safe either way. The coarsest comes first.
    """
    if _names_cell_types(fact):
        return []
    values, found = pd.factorize(fact.values)[0], []
    for column in columns:
        codes = pd.factorize(column.values)[0]
        is_finer = codes.max() > values.max() and _is_constant_within(codes, values)
        if is_finer and _could_be_units(column, codes, are_cells=True):
            found.append(column.values)
    return sorted(found, key=pd.Series.nunique)


def _could_be_units(column: Column, codes: Integers, *, are_cells: bool) -> bool:
    """Whether a column holds labels that repeat, and are not said to be kinds or quantities."""
    n_levels, n_known = codes.max() + 1, (codes >= 0).sum()
    if titles.names_measurement(column.title) or titles.names_condition(column.title):
        return False
    if _names_cell_types(column) or (column.is_numeric and (column.values.dropna() % 1).any()):
        return False
    if are_cells:
        return bool(2 <= n_levels <= n_known / _LEAST_CELLS)
    return bool(3 <= n_levels < n_known and 2 * n_known > len(codes))


def _names_cell_types(column: Column) -> bool:
    """Whether the title, or half of the values, name clusters or types of cells."""
    if titles.names_cell_type(column.title):
        return True
    levels = [] if column.is_numeric else level_names(column.values)[:50]
    return 2 * sum(map(titles.names_cell_type, levels)) >= len(levels) > 0


def names_conditions(values: pd.Series) -> bool:
    """Whether the values are a few conditions, such as "ctrl" and "stim"."""
    return values.nunique() <= _MOST_PAIRED and any(map(titles.is_condition, level_names(values)))


def _is_constant_within(units: Integers, values: Integers) -> bool:
    """Whether the rows of each unit have one value. Codes of -1 are unknown, and do not count."""
    known = (units >= 0) & (values >= 0)
    last = np.zeros(units.max(initial=0) + 1, int)
    last[units[known]] = values[known]
    return bool(known.any() and (last[units[known]] == values[known]).all())


def _chance_of_nesting(units: Integers, values: Integers) -> float:
    """How likely shuffled `values` are to be constant within `units`; 1 if these are not."""
    if not _is_constant_within(units, values):
        return 1.0
    known = (units >= 0) & (values >= 0)
    shares = np.bincount(values[known]) / known.sum()
    return float((shares @ shares) ** (known.sum() - len(np.unique(units[known]))))


def donors_in_names(names: pd.Index, *, are_cells: bool) -> pd.Series | None:
    """The patients of TCGA's barcodes, or the samples whose names stand round cells' barcodes."""
    if are_cells:
        found = pd.Series([BARCODE.sub("", str(name)) for name in names], names, name=_BY_BARCODE)
        return found if 2 <= found.nunique() <= len(found) / _LEAST_CELLS else None
    patients = [x and x[0] for x in map(_TCGA_PATIENT.match, map(str, names))]
    return pd.Series(patients, names, name=_BY_BARCODE) if any(patients) else None


def units_of(column: Column, donors: Sequence[pd.Series], *, are_cells: bool) -> Units | None:
    """The units over which `column` is tested; None if they are its rows.

    `donors` are the columns that name donors or samples, the coarsest first.
    """
    values = pd.factorize(column.values)[0]
    named = [Units(str(x.name), _codes(x, are_cells=are_cells)) for x in donors]
    whole = [x for x in named if _is_constant_within(x.codes, values)]
    mixed = [x for x in named if not _is_constant_within(x.codes, values)]
    is_condition = column.role.value == "condition" or names_conditions(column.values)
    if are_cells and [x.title for x in named] == [_BY_BARCODE]:
        # Barcodes tell runs apart, and say nothing of donors or of types that were sorted.
        whole, mixed = [] if column.role.value == "class" else whole, []
    if whole:
        # Samples of one donor are paired. So are donors who were pooled in each condition.
        has_replicates = whole[0].codes.max() > values.max()
        mixed = [
            x for x in mixed if not has_replicates or _is_constant_within(whole[0].codes, x.codes)
        ]
        return _paired(mixed[0], values) if mixed else whole[0]
    if not are_cells and column.is_numeric:
        return next((x for x in mixed if _follows_donors(column.values, x.codes)), None)
    may_be_paired = column.role.value != "class" and values.max() < _MOST_PAIRED
    if mixed and (not are_cells or is_condition or may_be_paired):
        return _paired(mixed[-1], values)
    return Units(column.title, values) if are_cells and is_condition else None


def patients_of(times: Floats, donors: Sequence[pd.Series], *, are_cells: bool) -> Units | None:
    """The patients whose survival `times` these are. Cells of one time have one patient."""
    values = pd.factorize(times)[0]
    named = [Units(str(x.name), _codes(x, are_cells=are_cells)) for x in donors]
    if not are_cells:  # A patient's time may count from each of the samples.
        return named[0] if named else None
    return next((x for x in named if _is_constant_within(x.codes, values)), Units("time", values))


def _codes(donors: pd.Series, *, are_cells: bool) -> Integers:
    """Each row's donor as a number. A sample with no donor stands for itself; a cell cannot."""
    codes = pd.factorize(donors)[0]
    return codes if are_cells else np.where(codes < 0, codes.max() + np.cumsum(codes < 0), codes)


def _paired(donors: Units, values: Integers) -> Units:
    """A unit for each donor under each of the `values`."""
    codes = np.where(donors.codes < 0, -1, donors.codes * (values.max() + 2) + values + 1)
    return Units(donors.title, codes, donors.codes)


def _follows_donors(values: pd.Series, donors: Integers) -> bool:
    """Whether a donor's samples are so alike in `values` that they cannot count as independent."""
    ranks = values.rank().reset_index(drop=True).dropna()
    by_donor = ranks.groupby(donors[ranks.index])
    if len(ranks) == by_donor.ngroups:
        return False
    within = ((ranks - by_donor.transform("mean")) ** 2).sum() / (len(ranks) - by_donor.ngroups)
    n_others = by_donor.transform("size").mean() - 1
    return bool(n_others * (ranks.var() - within) > _MOST_INFLATION * ranks.var())
