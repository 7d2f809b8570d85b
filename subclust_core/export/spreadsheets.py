"""Write CSV and Excel files, protecting names from conversion to dates or formulas."""

import io
import math
from typing import Any

import pandas as pd
import xlsxwriter

from ..io.vocabulary import CONVERTED
from ..plot_data.overview import Overview
from ..runtime.cache import Cache
from ..runtime.progress import checkpoint
from .methods_text import methods_paragraph, settings_table
from .tables import table_of, tables_of

_MOST_ROWS = 1_048_575  # Excel's limit, less the row of titles.
# Beyond this, the distances would be most of a workbook, and take most of a minute to write.
_MOST_DISTANCES = 500


def as_csv(table: pd.DataFrame, *, exact_names: bool = False) -> bytes:
    """Write `table` as CSV, with an apostrophe before text that looks like a date or formula.

    CSV has no other way to mark a cell as text. `exact_names` turns the apostrophes off.
    """
    if not exact_names:
        table = table.rename(columns=_escaped)
        for at, dtype in enumerate(table.dtypes):
            if not pd.api.types.is_numeric_dtype(dtype):
                table.isetitem(at, table.iloc[:, at].map(_escaped).array)
    text = table.to_csv(index=False, lineterminator="\r\n")
    # Without a byte-order mark, Excel reads anything but ASCII in the local code page.
    return text.encode("utf-8" if exact_names or text.isascii() else "utf-8-sig", "replace")


def _escaped(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and CONVERTED.match(cell) else cell


def as_workbook(shown: Overview, cache: Cache) -> bytes:
    """Write an Excel workbook with a sheet per table. Text cells are formatted to stay text."""
    sheets, content = _sheets(shown, cache), io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        text, heading = (book.add_format({"num_format": "@", "bold": bold}) for bold in (0, 1))
        for done, (title, table) in enumerate(sheets.items()):
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 1)
            for column, (name, cells) in enumerate(table.items()):
                checkpoint(done / len(sheets))
                sheet.write_string(0, column, str(name), heading)
                width = len(str(name))
                for row, cell in enumerate(cells.tolist(), 1):
                    if isinstance(cell, str):
                        sheet.write_string(row, column, cell, text)
                        width = max(width, len(cell))
                    elif isinstance(cell, bool):
                        sheet.write_boolean(row, column, cell)
                    elif not pd.isna(cell) and abs(cell) < math.inf:
                        sheet.write_number(row, column, cell)
                sheet.set_column(column, column, min(max(width + 2, 11), 60))
    return content.getvalue()


def _sheets(shown: Overview, cache: Cache) -> dict[str, pd.DataFrame]:
    """Each table that fits in a workbook, and "about": the methods, warnings and settings."""
    result = shown.result
    notes = [
        ("methods", methods_paragraph(shown, cache)),
        *(("warning", x) for x in result.warnings),
    ]
    sheets = {}
    for name in tables_of(shown):
        too_large = name == "distances" and len(result.labels) > _MOST_DISTANCES
        if too_large or len(table := table_of(name, shown, cache)) > _MOST_ROWS:
            notes.append((name, f"Too large for a workbook: export {name}.csv."))
        else:
            sheets[name] = table
    about = settings_table(result)
    return sheets | {"about": pd.concat([pd.DataFrame(notes, columns=about.columns), about])}
