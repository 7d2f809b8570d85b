"""The buttons above the plots: undo and redo, shortcuts to other views, and downloads."""

from collections.abc import Callable, Iterator
from functools import partial

from subclust_core.export.figures import FIGURES, figures_of
from subclust_core.export.files import IMAGE_FORMATS, OTHERS
from subclust_core.export.tables import tables_of
from subclust_core.plot_data.hidden_groups import strong_groups_besides_clusters
from subclust_core.wording import counted

from ..components.downloads import download_export, exportable
from ..components.layout import Row, WrappingRow
from ..components.widgets import Button, Choice
from ..state.store import Store


def undo_buttons(store: Store) -> tuple[Button, Button]:
    """The undo and redo buttons, each enabled while it has a step to take."""
    button = partial(Button, margin=0, align="center")
    undo = button(
        "Undo", store.undo, "symbol in-header undo", hint="Undo (Ctrl+Z)", keys=["Control+z"]
    )
    redo = button(
        "Redo",
        store.redo,
        "symbol in-header redo",
        hint="Redo (Ctrl+Shift+Z)",
        keys=["Control+Shift+z", "Control+y"],
    )

    def follow() -> None:
        past, future = store.history
        undo.disabled, redo.disabled = not past, not future

    store.watch(follow, "history")
    follow()
    return undo, redo


class Shortcuts(WrappingRow):
    """A button for each shortcut that applies now."""

    def __init__(self, store: Store) -> None:
        super().__init__(sizing_mode=None, align="center", css_classes=["pushed-right"])
        self._store = store
        store.watch(self._follow, "shown", "settings", "tab", "screen.shows_summary")
        store.groups.param.watch(lambda event: self._follow(), "found")
        self._follow()

    def _follow(self) -> None:
        shortcuts = list(self._shortcuts())
        if [label for label, *_ in shortcuts] != [button.label for button in self]:
            self[:] = [Button(*shortcut, margin=(0, 4)) for shortcut in shortcuts]

    def _shortcuts(self) -> Iterator[tuple[str, Callable[[], None], str]]:
        """The label, action and look of each button."""
        store, state = self._store, self._store.state
        preparation, shown, found = state.settings.preparation, store.shown, store.groups.found
        if preparation.features is not None:
            chosen = counted(len(preparation.features), f"chosen {state.dataset.nouns[1]}")
            yield f"On {chosen} ×", partial(store.set_preparation, features=None), "chip"
        if past := preparation.look_past:
            yield f"Looking past {counted(len(past), 'groups')} ×", self._restore_last_group, "chip"
        if state.settings.edited_labels:
            yield (
                "Edited by hand ×",
                lambda: store.set_settings(store.state.settings.unedited),
                "chip",
            )
        if state.tab != "Overview":
            return
        if preparation.adjust_for:
            yield "Before and after →", partial(store.set_screen, tab="Annotations"), "chip"
        if shown and found and (others := strong_groups_besides_clusters(found, shown.result)):
            label = f"{counted(len(others), 'other strong groups')} →"
            yield label, partial(store.set_screen, tab="Groups"), "chip filled"
        if not state.screen.shows_summary:
            yield "Summary", partial(store.set_screen, shows_summary=True), "chip"

    def _restore_last_group(self) -> None:
        self._store.set_preparation(look_past=self._store.state.settings.preparation.look_past[:-1])


class DownloadControls(Row):
    """A list of the files that can be exported, and a button to download the chosen one."""

    def __init__(self, store: Store) -> None:
        super().__init__(sizing_mode=None, align="center", css_classes=["inline-labels"])
        self._store = store
        self._chosen = {"file": "report.html", "format": "svg"}
        self._file = Choice("File", partial(self._choose, "file"), width=175, margin=(0, 4))
        self._format = Choice("Format", partial(self._choose, "format"), width=105, margin=(0, 4))
        download = Button("Download", self._download, look="filled", margin=(0, 4), align="center")
        self.extend([self._file, self._format, download])
        store.watch(self._follow, "shown", "tab")
        store.groups.param.watch(lambda event: self._follow(), "found")
        self._follow()

    def _choose(self, name: str, value: str) -> None:
        self._chosen[name] = value
        self._follow()

    def _follow(self) -> None:
        self.visible, shown = self._store.state.tab != "Learn", exportable(self._store)
        tables = tables_of(shown)
        files = {
            **{title: name for name, title in OTHERS.items()},
            **{f"{name.replace('_', ' ').capitalize()}, as CSV": f"{name}.csv" for name in tables},
            **{f"Figure: {title.lower()}": name for name, title in figures_of(shown).items()},
        }
        if self._chosen["file"] not in files.values():
            self._chosen["file"] = next(iter(OTHERS))
        self._file.show(self._chosen["file"], files)
        self._format.show(self._chosen["format"], {each.upper(): each for each in IMAGE_FORMATS})
        self._format.visible = self._chosen["file"] in FIGURES

    def _download(self) -> None:
        name, suffix = self._chosen["file"], self._chosen["format"]
        download_export(self._store, f"{name}.{suffix}" if name in FIGURES else name)
