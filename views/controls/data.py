"""Choosing the data."""

from functools import partial
from typing import Any

import panel as pn
from panel.viewable import Viewable, Viewer

from subclust_core.dataset import class_columns
from subclust_core.samples import SAMPLES
from subclust_core.wording import counted, shorten

from ..opening import open_files
from ..store import Store
from ..text import small
from ..widgets import Button, Html
from .inputs import Choice, heading
from .upload import FileButton


class DataControls(Viewer):
    """The built-in samples, an upload, and which annotation holds the known classes."""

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
            "Known classes to compare with", lambda title: store.look_at(classes=title)
        )
        self._check = Button(
            "Check how it was read", partial(store.param.update, tab="Data"), look="text"
        )
        store.param.watch(self._follow, ["dataset", "shown", "own"])
        self._follow()

    def __panel__(self) -> Viewable:
        parts = (self._sample.widget, self._about, self._check, self._upload, self._classes.widget)
        return pn.Column(heading("Data"), *parts, sizing_mode="stretch_width")

    def _choose(self, name: str | None) -> None:
        if name is not None:
            self._store.choose_sample(name)

    def _follow(self, *events: Any) -> None:
        store = self._store
        own = {f"Your file: {shorten(store.own.dataset.name, 30)}": ""} if store.own else {}
        options: dict[str, str | None] = {**own, **{x.title: name for name, x in SAMPLES.items()}}
        options |= {} if store.sample or store.shows_own else {store.dataset.name: None}
        self._sample.show(store.sample if store.sample or store.shows_own else None, options)
        shape = " × ".join(map(counted, store.dataset.values.shape, store.dataset.nouns))
        self._check.visible = bool(store.upload) and store.shows_own
        self._about.object = small(SAMPLES[store.sample].about if store.sample else shape)
        if shown := store.shown:
            titles = class_columns(shown.result.prepared.objects.annotations)
            options = {"(none)": "", **{title: title for title in titles}}
            self._classes.show(shown.classes.title if shown.classes else "", options)
            self._classes.widget.visible = bool(titles)
