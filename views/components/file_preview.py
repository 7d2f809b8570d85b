"""HTML previews of an uploaded file's raw cells, and of the matrix read from it."""

import numpy as np
import pandas as pd
from scipy import sparse

from subclust_core import Dataset
from subclust_core.io import Findings
from subclust_core.wording import shorten

from .markup import table_html, tag

_COLUMNS_PER_ROLE, _MOST_COLUMNS = 5, 24
# Where a row's role and a column's differ, the earlier one here wins.
_ROLES = ("skipped", "names", "annotation", "categorical", "values")


def file_html(findings: Findings) -> str:
    """A table of the file's first rows, each cell coloured by the role it was read as."""
    if not findings.cells:
        return ""
    width = max(map(len, findings.cells))
    row_roles = findings.row_roles + ["values"] * len(findings.cells)
    column_roles = findings.column_roles + ["values"] * width
    # Show the first few of each run of columns with the same role, and the last column.
    columns = [
        at
        for at in range(width)
        if len(set(column_roles[max(at - _COLUMNS_PER_ROLE, 0) : at + 1])) > 1
        or at < _COLUMNS_PER_ROLE
    ]
    columns = sorted({*columns[:_MOST_COLUMNS], width - 1})
    lines = []
    for at, (cells, role) in enumerate(zip(findings.cells, row_roles, strict=False)):
        if role != "values" and row_roles[at : at + 4] == [role] * 4:
            continue  # Show at most three consecutive rows with this role.
        cells = cells + [""] * width
        html = [
            (tag("td", "", "…") if column > 0 and column - 1 not in columns else "")
            + tag(
                "td", min(role, column_roles[column], key=_ROLES.index), shorten(cells[column], 22)
            )
            for column in columns
        ]
        lines.append(f"<tr>{''.join(html)}</tr>")
    key = " ".join(tag("span", f"key {role}", role) for role in _ROLES[:-1])
    return (
        f'<div class="scroll" tabindex="0"><table class="file">{"".join(lines)}</table></div><div '
        f'class="small">{key}</div>'
    )


def dataset_html(dataset: Dataset) -> str:
    """A table of the first samples, with their first annotations and values."""
    corner = dataset.values[:5, :6]
    corner = corner.toarray() if sparse.issparse(corner) else corner

    def text(value: float, column: int) -> str:
        if np.isnan(value):
            return "missing"
        return dataset.levels[column][int(value)] if column in dataset.levels else f"{value:.5g}"

    annotations = dataset.object_annotations.iloc[:5, :3].astype("string").fillna("")
    rows = [
        [name, *about, *(text(value, column) for column, value in enumerate(values))]
        for name, about, values in zip(
            dataset.object_names, annotations.to_numpy(), corner, strict=False
        )
    ]
    titles = ["", *(f"[{title}]" for title in annotations), *dataset.feature_labels[:6]]
    cells = [[shorten(cell, 22) for cell in row] for row in rows]
    return table_html(pd.DataFrame(cells, columns=[shorten(title, 18) for title in titles]))
