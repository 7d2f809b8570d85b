"""The Data tab: how the data was read and prepared."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse

from subclust_core import Dataset
from subclust_core.io import Findings, Source
from subclust_core.plot_data.overview import Overview
from subclust_core.preparation.summaries import some_rows
from subclust_core.wording import counted, shorten

from ..components.custom import FileButton
from ..components.layout import Column, WrappingRow, column
from ..components.markup import bullets, small, table_html, tag
from ..components.widgets import Button, Choice, Html, TextArea, folded
from ..controls.reading import ReadingControls
from ..plots.static_card import StaticCard
from ..state.files import PASTED
from ..state.store import Store
from ..state.uploads import add_side_table, forget_refused, open_files, show_symbols
from .tab import Tab

# In UTF-16 units, as browsers count. A much longer message would close the websocket.
_MOST_PASTED = 2_500_000

_COLUMNS_PER_ROLE, _MOST_COLUMNS = 5, 24
# Where a row's role and a column's differ, the earlier one here wins.
_ROLES = ("skipped", "names", "annotation", "categorical", "values")


class DataTab(Tab):
    """Shows a file preview, the reading options, and the effect of preprocessing.

    The last file's preview shows even if reading failed, so that the options can be corrected.
    """

    title = "Data"

    def __init__(self, store: Store) -> None:
        self._file = Html()
        self._corrections = ReadingControls(store)
        self._side_tables = [
            FileButton(
                partial(self._add, kind),
                store.refuse,
                label=label,
                width=235,
                margin=(14, 10, 4, 10),
                css_classes=[css_class],
            )
            for kind, label, css_class in (
                ("sample_sheet", "Add a sample sheet", "sheet-upload"),
                ("id_table", "Add an id table or GEO platform", "id-upload"),
            )
        ]
        self._symbols = Choice("Gene names", partial(show_symbols, store), width=215)
        self._dismiss = Button("Forget this file", partial(forget_refused, store))
        parts = (self._file, self._corrections, self._dismiss)
        self._reading = Column(*parts)
        self._matrix = Html()
        self._pasted = TextArea("Pasted table", rows=5, max_length=_MOST_PASTED)
        paste = Button("Read the pasted table", self._paste)
        self._steps = Html(margin=(0, 10, 6, 10))
        self._before = StaticCard(store, "Before normalising", "checks.distributions")
        self._after = StaticCard(store, "After normalising", "checks.distributions")
        self._plotted: object = None
        for card in (self._before, self._after):
            card.panel.param.update(sizing_mode="stretch_width", height=290)
        contents = column(
            "",
            self._reading,
            self._matrix,
            WrappingRow(self._symbols, *self._side_tables),
            folded("Paste a table from a spreadsheet", lambda: (self._pasted, paste)),
            self._steps,
            WrappingRow(self._before.panel, self._after.panel),
            sizing_mode="stretch_width",
        )
        super().__init__(store, contents, cards=(self._before, self._after))
        store.watch(self.follow, "files.upload", "files.refused", "dataset")

    def follow(self) -> None:
        """Update from the store, which may hold a file but no result for it."""
        super().follow()
        if not self.panel.visible:
            return
        state = self.store.state
        dataset, refused = state.dataset, state.files.refused
        upload = refused or state.files.upload
        self._reading.visible = upload is not None
        if upload:
            self._dismiss.visible = refused is not None
            name = shorten(upload.sources[0].name, 50)
            title = f"{name} could not be read" if refused else f"How {name} was read"
            notes = bullets(
                list(dict.fromkeys(upload.findings.notes)) if refused else dataset.notes
            )
            self._file.object = tag("h2", "section", title) + notes + file_html(upload.findings)
            self._corrections.show(upload)
        shape = " × ".join(map(counted, dataset.values.shape, dataset.nouns))
        self._matrix.object = (
            tag("h2", "section", f"In use: {shorten(dataset.name, 50)}")
            + small(
                f"{shape}. {dataset.gene_symbols.summary} The table shows the first rows and "
                "columns, with annotations in brackets."
            )
            + dataset_html(dataset)
        )
        self._symbols.show(dataset.symbols, {"Symbols, where known": True, "As in the file": False})
        self._symbols.visible = dataset.gene_symbols.looked_up
        for each in self._side_tables:
            each.visible = not state.sample

    def _add(self, kind: str, files: list[Source]) -> None:
        add_side_table(self.store, kind, files[0])

    def show(self, shown: Overview) -> None:
        """Draw what the preparation did."""
        prepared, dataset = shown.result.prepared, shown.result.dataset
        advice = small("Change or undo any step under Prepare, in the sidebar.")
        self._steps.object = tag("h2", "section", "Preparation") + advice + bullets(prepared.steps)
        rows = prepared.cleaned.rows
        names = [dataset.object_names[row] for row in rows[some_rows(len(rows))]]
        caption = "A box for each sample: median, quartiles, and the 5th and 95th percentiles"
        caption += " of its non-zero values." if sparse.issparse(dataset.values) else "."
        if len(names) < len(rows):
            caption += f" Showing {len(names)} of {len(rows):,}."
        if prepared.cleaned is not self._plotted:  # No slider changes these plots.
            self._plotted = prepared.cleaned
            self._before.show(caption, shown.result, False)
            self._after.show(
                "If the boxes line up, the samples are on comparable scales.", shown.result, True
            )

    def _paste(self) -> None:
        text = self._pasted.value
        if len(text.encode("utf-16-le", "replace")) >= 2 * _MOST_PASTED:  # The browser cut it off.
            self.store.refuse("This is too much to paste. Save it as a file, and open that.")
            return
        open_files(self.store, [Source.of_bytes(PASTED, text.encode(errors="replace"))])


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
