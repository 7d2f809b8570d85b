"""The sidebar's Data section."""

from functools import partial

import panel as pn
from panel.viewable import Viewable, Viewer

from subclust_core.dataset import class_columns
from subclust_core.samples import SAMPLES
from subclust_core.wording import counted, shorten

from ..components.inputs import Choice, button, heading
from ..components.markup import small
from ..components.widgets import Html
from ..state.store import Store
from ..state.uploads import open_files
from .upload import FileButton


class DataControls(Viewer):
    """Controls to choose a built-in sample or upload a file, and to pick the known classes."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._sample = Choice("Data set", self._choose)
        self._about = Html()
        self._upload = FileButton(
            partial(open_files, store),
            store.refuse,
            label="Open or drop your own file",
            sizing_mode="stretch_width",
            margin=(6, 10),
        )
        self._classes = Choice(
            "Known classes to compare with", lambda title: store.set_view(classes=title)
        )
        self._check = button(
            "Check how it was read", partial(store.update, tab="Data"), look="text"
        )
        store.watch(self._follow, "dataset", "shown", "user_data")
        self._follow()

    def __panel__(self) -> Viewable:
        parts = (self._sample.widget, self._about, self._check, self._upload, self._classes.widget)
        return pn.Column(heading("Data"), *parts, sizing_mode="stretch_width")

    def _choose(self, name: str | None) -> None:
        if name is not None:
            self._store.choose_sample(name)

    def _follow(self) -> None:
        store = self._store
        user_data = (
            {f"Your file: {shorten(store.state.user_data.dataset.name, 30)}": ""}
            if store.state.user_data
            else {}
        )
        options: dict[str, str | None] = {
            **user_data,
            **{x.title: name for name, x in SAMPLES.items()},
        }
        options |= (
            {}
            if store.state.sample or store.state.on_user_data
            else {store.state.dataset.name: None}
        )
        self._sample.show(
            store.state.sample if store.state.sample or store.state.on_user_data else None, options
        )
        shape = " × ".join(
            map(counted, store.state.dataset.values.shape, store.state.dataset.nouns)
        )
        self._check.visible = bool(store.state.upload) and store.state.on_user_data
        dataset = store.state.dataset
        about = SAMPLES[store.state.sample].about if store.state.sample else f"{shape}."
        is_named = dataset.symbols and store.shown and store.shown.result.dataset is dataset
        self._about.object = small(f"{about} {dataset.gene_symbols.summary}" if is_named else about)
        if shown := store.shown:
            titles = class_columns(shown.result.prepared.objects.annotations)
            options = {"(none)": "", **{title: title for title in titles}}
            self._classes.show(shown.classes.title if shown.classes else "", options)
            self._classes.widget.visible = bool(titles)
