"""Whether a table's samples are its rows or its columns."""

import math

import numpy as np

from ..arrays import Floats
from . import vocabulary


def guess_objects(
    values: Floats,
    row_names: list[str],
    column_names: list[str],
    corner: str,
    other_columns: list[str],
    has_annotation_rows: bool,
) -> tuple[str, str]:
    """Either "rows" or "columns", and the strongest reason. Positive evidence is for rows."""
    n_rows, n_columns = values.shape
    of_genes = [title for title in other_columns if vocabulary.describes_gene(title)]
    classes = [title for title in other_columns if vocabulary.is_class(title)]
    in_rows, in_columns = map(vocabulary.gene_likeness, (row_names, column_names))
    outright = any(title.lower() in ("class", "label", "target") for title in classes)
    evidence = {
        f"the first column is titled {corner!r}": _weight_of_corner(corner),
        "a column gives each row's class": 7 * outright + 2 * bool(classes),
        "other columns describe genes": -3 * bool(of_genes),
        "rows under the header describe the columns": -1.5 * has_annotation_rows,
        "it has the gene weights of a PCL or CDT file": -20 * ("GWEIGHT" in other_columns),
        "the rows have no names": 2 * (not row_names),
        "of the names of the rows": -3 * in_rows,
        "of the names of the columns": 3 * in_columns,
        "the columns differ in unit": 3 * _differ_in_unit(values),
        "there are usually more genes than samples": float(
            np.clip(math.log10(n_columns / n_rows), -1.4, 1.4)
        ),
    }
    sign = 1 if sum(evidence.values()) > 0 else -1
    return "rows" if sign > 0 else "columns", max(
        evidence, key=lambda reason: sign * evidence[reason]
    )


def _weight_of_corner(title: str) -> float:
    if title.lower() in ("sample", "samples"):
        return 2.5  # It may as well title the header, as in Xena's tables.
    return 6 * (vocabulary.names_samples(title) - vocabulary.names_genes(title))


def _differ_in_unit(values: Floats) -> bool:
    """Whether the columns' levels lie further apart than their values do within each.

    Samples measured on the same genes overlap, however deeply each was sequenced.
    """
    sample = values[:: len(values) // 2000 + 1, :200]
    sample = sample[:, np.isfinite(sample).any(axis=0)]
    if min(sample.shape) < 2:
        return False
    lower, upper = np.nanquantile(
        np.where(np.isfinite(sample), sample, np.nan), [0.25, 0.75], axis=0
    )
    return bool(lower.max() > upper.min())
