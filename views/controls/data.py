"""The sidebar's Data section."""

from functools import partial

from subclust_core.plot_data.tables import size_in_use
from subclust_core.samples import SAMPLES
from subclust_core.wording import counted

from ..components.custom import FileButton
from ..components.layout import Column, Row
from ..components.markup import small
from ..components.widgets import Button, Choice, Html, heading
from ..state.store import Store
from ..state.uploads import open_files


class DataControls(Column):
    """Controls to choose a data set or open a file, and to pick the known classes."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._sample = Choice("Data set", self._choose)
        self._about = Html()
        self._upload = FileButton(
            partial(open_files, store),
            store.refuse,
            label="Open or drop your own file",
            hint="Data, a sample sheet, new samples, an id table, gene sets or a session",
            takes_any_drop=True,
            sizing_mode="stretch_width",
            margin=(6, 10),
        )
        self._classes = Choice(
            "Known classes to compare with", lambda title: store.set_view(classes=title)
        )
        self._check = Button(
            "Check how it was read", partial(store.set_screen, tab="Data"), look="text"
        )
        self._remove = Button(
            "Remove", lambda: store.go_to(store.state.without_file()), look="text"
        )
        store.watch(self._follow, "dataset", "shown", "files.own")
        self._follow()
        parts = (
            self._sample,
            self._about,
            Row(self._check, self._remove),
            self._upload,
            self._classes,
        )
        self.extend([heading("Data"), *parts])

    def _choose(self, choice: tuple[str, str]) -> None:
        sample, file = choice
        if sample:
            self._store.choose_sample(sample)
        elif file:
            self._store.choose_file(file)

    def _follow(self) -> None:
        store, state = self._store, self._store.state
        options = {f"Your file: {title}": ("", title) for title in state.files.own}
        options |= {each.title: (name, "") for name, each in SAMPLES.items()}
        options |= {} if state.sample or state.files.title else {state.dataset.name: ("", "")}
        self._sample.show(
            ("", state.files.title) if state.files.title else (state.sample, ""), options
        )
        self._check.visible, self._remove.visible = (
            bool(state.files.upload),
            bool(state.files.title),
        )
        dataset = state.dataset
        result = (
            store.shown.result if store.shown and store.shown.result.dataset is dataset else None
        )
        shape = " × ".join(map(counted, dataset.values.shape, dataset.nouns))
        about = SAMPLES[state.sample].about if state.sample else f"{shape}."
        if result and not state.sample:
            about = f"{size_in_use(result)}."
        is_named = dataset.symbols and result
        self._about.object = small(f"{about} {dataset.gene_symbols.summary}" if is_named else about)
        if shown := store.shown:
            titles = shown.result.prepared.objects.columns.class_titles()
            classes = {"(none)": "", **{title: title for title in titles}}
            self._classes.show(shown.classes.title if shown.classes else "", classes)
            self._classes.visible = bool(titles)
