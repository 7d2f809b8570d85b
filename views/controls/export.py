"""Downloads, above the plots. Every export waits for the result that was last asked for."""

from functools import partial

from subclust_core.export.figures import FIGURES, figures_of
from subclust_core.export.files import IMAGE_FORMATS, OTHERS
from subclust_core.export.tables import tables_of

from ..components.downloads import download_export, exportable
from ..components.layout import Row
from ..components.widgets import Button, Choice
from ..state.store import Store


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
