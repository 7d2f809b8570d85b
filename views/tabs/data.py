"""How the data was read and prepared."""

from functools import partial
from typing import Any

import panel as pn
from scipy import sparse

from subclust_core.interpretation.overview import Overview
from subclust_core.io import Source
from subclust_core.preparation.summaries import some_rows
from subclust_core.wording import counted, shorten

from ..controls.inputs import folded
from ..controls.reading import ReadingControls
from ..controls.upload import FileButton
from ..opening import PASTED, add_sample_sheet, forget_refused, open_files
from ..plots.distributions import Distributions
from ..preview import dataset_html, file_html
from ..store import Store
from ..text import bullets, small, tag
from ..widgets import Button, Field, Html
from .tab import Tab


class DataTab(Tab):
    """The last file's preview shows even if it could not be read, so that it can be corrected."""

    title = "Data"

    def __init__(self, store: Store) -> None:
        self._file = Html()
        self._corrections = ReadingControls(store)
        sheet = FileButton(
            lambda files: add_sample_sheet(store, files[0]),
            store.refuse,
            label="Add a sample sheet",
            width=215,
            margin=10,
            css_classes=["sheet-upload"],
        )
        self._dismiss = Button("Forget this file", partial(forget_refused, store))
        parts = (self._file, self._corrections, sheet, self._dismiss)
        self._reading = pn.Column(*parts, sizing_mode="stretch_width")
        self._matrix = Html()
        self._pasted = Field("Pasted table", lambda text: None, kind="area")
        paste = Button("Read the pasted table", self._paste)
        self._steps = Html(margin=(0, 10, 6, 10))
        self._before, self._after = (
            Distributions("Before normalising"),
            Distributions("After normalising"),
        )
        contents = pn.Column(
            self._reading,
            self._matrix,
            folded("Paste a table from a spreadsheet", lambda: (self._pasted, paste)),
            self._steps,
            pn.Row(self._before.panel, self._after.panel, sizing_mode="stretch_width"),
            sizing_mode="stretch_width",
        )
        super().__init__(store, contents, cards=(self._before, self._after))
        store.param.watch(self.follow, ["upload", "dataset"])

    def follow(self, *events: Any) -> None:
        """Catch up with the store, which may hold a file but no result for it."""
        super().follow()
        if not self.panel.visible:
            return
        dataset, upload = self.store.dataset, self.store.upload
        self._reading.visible = upload is not None and (upload.failed or self.store.shows_own)
        if upload and self._reading.visible:
            self._dismiss.visible = upload.failed
            verb = "could not be read" if upload.failed else "was read"
            title = f"How {shorten(upload.sources[0].name, 50)} {verb}".removeprefix(
                "How " * upload.failed
            )
            notes = bullets(list(dict.fromkeys(upload.findings.notes)))
            self._file.object = tag("h2", "section", title) + notes + file_html(upload.findings)
            self._corrections.show(upload)
        shape = " × ".join(map(counted, dataset.values.shape, dataset.nouns))
        self._matrix.object = (
            tag("h2", "section", f"In use: {shorten(dataset.name, 50)}")
            + small(f"{shape}. These are the first; annotations are in brackets.")
            + dataset_html(dataset)
        )

    def show(self, shown: Overview) -> None:
        """Draw what the preparation did."""
        prepared, dataset = shown.result.prepared, shown.result.dataset
        advice = small("Change or undo any step under Prepare, in the sidebar.")
        self._steps.object = tag("h2", "section", "Preparation") + advice + bullets(prepared.steps)
        names = [dataset.object_names[row] for row in some_rows(len(dataset.object_names))]
        caption = "A box for each sample: median, quartiles, and the 5th and 95th percentiles"
        caption += " of its non-zero values." if sparse.issparse(dataset.values) else "."
        if len(names) < len(dataset.object_names):
            caption += f" Showing {len(names)} of {len(dataset.object_names):,}."
        self._before.show(prepared.cleaned.before, names, caption)
        self._after.show(
            prepared.cleaned.after, names, "Boxes that line up mean comparable samples."
        )

    def _paste(self) -> None:
        text = self._pasted.value or ""
        open_files(self.store, [Source.of_bytes(PASTED, text.encode(errors="replace"))])
