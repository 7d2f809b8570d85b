"""Whether a table's samples are its rows or its columns."""

import math

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...dataset import Dataset, Doubt
from ...wording import listed
from .. import vocabulary
from ..options import Findings, ReadOptions
from ..tables.table import Table
from .column_roles import holds_classes
from .quantities import Title

# With less evidence than this either way, the user is asked.
_SURE = 1.3


def oriented(dataset: Dataset, natural: str, options: ReadOptions, findings: Findings) -> Dataset:
    """`dataset`, whose format has the samples in its `natural` axis, turned as `options` ask."""
    findings.used["objects"] = options.objects or natural
    return dataset if findings.used["objects"] == natural else dataset.transposed()


def guess_objects(
    table: Table,
    id_column: int | None,
    has_annotation_rows: bool,
    options: ReadOptions,
    findings: Findings,
) -> str:
    """Guess whether the samples are the "rows" or the "columns", and note the main reason.

    Each piece of evidence is positive for rows and negative for columns.
    """
    measured, other_columns = _measured_and_other_columns(table, id_column, options)
    values = table.matrix(measured)
    n_rows, n_columns = values.shape
    row_names = [] if id_column is None else table.texts(id_column)
    column_names = [table.titles[column] for column in measured] if table.has_header else []
    corner = "" if id_column is None else table.titles[id_column]
    of_genes = [title for title in other_columns if vocabulary.describes_gene(title)]
    classes = [title for title in other_columns if vocabulary.is_class(title)]
    in_rows, in_columns = map(vocabulary.gene_likeness, (row_names, column_names))
    tried = column_names[:: len(column_names) // 1000 + 1]
    not_facts = [title for title in tried if not vocabulary.is_fact_about_sample(title)]
    known_rows, known_columns = map(vocabulary.share_of_genes, (row_names, not_facts))
    results = vocabulary.ResultTitles.of(tried)
    are_results = bool(results.fold_changes and results.statistics)
    outright = any(title.lower() in ("class", "label", "target") for title in classes)
    evidence = {
        f"the first column is titled {corner!r}": _weight_of_corner(corner),
        "a column gives each row's class": 7 * outright + 2 * bool(classes),
        "other columns describe genes": -3 * bool(of_genes),
        "the columns hold fold changes and p-values": -6 * are_results,
        "rows under the header describe the columns": -1.5 * has_annotation_rows,
        "it has the gene weights of a PCL or CDT file": -20 * ("GWEIGHT" in other_columns),
        "the rows have no names": 2 * (not row_names),
        "of the names of the rows": -3 * in_rows - 10 * (known_rows >= 0.5),
        "of the names of the columns": 3 * in_columns + 10 * (known_columns >= 0.5),
        "the columns differ in unit": 3 * _differ_in_unit(values),
        "the titles name a quantity for each sample": -5 * _name_quantities(column_names),
        "the rows differ in level, as genes do": -3 * (bool(row_names) and _rows_differ(values)),
        "there are usually more genes than samples": float(
            np.clip(math.log10(max(n_columns, 1) / n_rows), -1.4, 1.4)
        ),
    }
    total = sum(evidence.values())
    objects, other = ("rows", "columns") if total > 0 else ("columns", "rows")
    reason = max(evidence, key=lambda reason: evidence[reason] if total > 0 else -evidence[reason])
    findings.notes.append(f"Took the {objects} for the samples, because {reason}.")
    if abs(total) < _SURE and min(values.shape) > 2:
        names = row_names if objects == "rows" else column_names
        such_as = f", such as {listed(names[:2])}," if names else ""
        message = f"The {objects}{such_as} were taken for the samples, with little to go by."
        findings.doubts.append(Doubt(message, f"The samples are the {other}", "objects", other))
    return objects


def _measured_and_other_columns(
    table: Table, id_column: int | None, options: ReadOptions
) -> tuple[list[int], list[str]]:
    """The columns that could be values, and the titles of those that hold text or classes.

    Numbers that are titled like a gene's position are in neither: "length" is also a feature.
    """
    titles = {at: title for at, title in enumerate(table.titles) if at != id_column}
    numbers = [at for at in titles if table.kinds[at] == "number"]
    named = set(options.annotation_columns or ())
    measured = [
        x for x in numbers if not (titles[x] in named or vocabulary.describes_gene(titles[x]))
    ]
    others = [x for at, x in titles.items() if table.kinds[at] != "number" or x == "GWEIGHT"]
    classes = (at for at in measured if vocabulary.is_class(titles[at]))
    others += [titles[at] for at in classes if holds_classes(table.matrix([at]))]
    return measured or numbers, others


def _weight_of_corner(title: str) -> float:
    if title.lower() in ("sample", "samples"):
        return 2.5  # It may as well title the header, as in Xena's tables.
    return 6 * (vocabulary.names_samples(title) - vocabulary.names_genes(title))


def _corner_of(values: Floats) -> pd.DataFrame:
    sample = values[:: len(values) // 2000 + 1, :200]
    return pd.DataFrame(np.where(np.isfinite(sample), sample, np.nan)).dropna(axis=1, how="all")


def _name_quantities(titles: list[str]) -> bool:
    parts = [Title.of(title) for title in titles[:: len(titles) // 200 + 1]]
    return 2 * sum(bool(x.label and x.sample and not x.describes) for x in parts) > len(parts)


def _differ_in_unit(values: Floats) -> float:
    """Score from 0 to 1 whether the columns differ in unit, by how little their IQRs overlap.

    Samples measured on the same genes overlap, however deeply each was sequenced.
    """
    if min((sample := _corner_of(values)).shape) < 2:
        return 0
    lower, upper = sample.quantile([0.25, 0.75]).to_numpy()
    overlapping = (
        ((lower <= lower[:, np.newaxis]) & (lower[:, np.newaxis] <= upper)).sum(axis=1).max()
    )
    return 0 if overlapping == len(lower) else 1 if overlapping <= 0.6 * len(lower) else 0.3


def _rows_differ(values: Floats) -> bool:
    """Whether most of the variation is between the rows."""
    if min(values.shape) < 3:
        return False
    ranks = _corner_of(values).rank(pct=True)
    return bool(ranks.mean(axis=1).var() > 0.7 / 12)
