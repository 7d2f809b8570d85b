"""The sidebar's Export section. Every export waits for the result that was last asked for."""

from functools import partial

import panel as pn
from panel.viewable import Viewable, Viewer

from subclust_core.discovery import SearchSettings
from subclust_core.discovery.groups import run_search
from subclust_core.export.files import (
    FIGURES,
    IMAGE_FORMATS,
    OTHERS,
    caveat,
    figures_of,
    holds_hidden_groups,
    render,
)
from subclust_core.export.script import script
from subclust_core.export.tables import tables_of
from subclust_core.plot_data.overview import Overview
from subclust_core.session import SESSION_NAME, with_contents

from ..components.downloads import download
from ..components.inputs import Choice, button, heading
from ..components.markup import small
from ..components.widgets import Html
from ..state.store import Store


class ExportControls(Viewer):
    """Controls to download a file, save the session, or copy the analysis as Python."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._chosen = {"file": "report.html", "format": "svg"}
        self._file = Choice("File", partial(self._choose, "file"), min_width=150)
        self._format = Choice("Format", partial(self._choose, "format"), width=90)
        store.watch(self._follow, "shown", "tab")
        store.groups.param.watch(lambda event: self._follow(), "found")
        self._follow()

    def __panel__(self) -> Viewable:
        settled = self._store.when_settled  # Or the last change would be missing.
        buttons = pn.Row(
            button(
                "Download", partial(settled, self._download), look="filled", margin=(4, 0, 4, 10)
            ),
            button("Save session", partial(settled, self._save), margin=(4, 5)),
            button("Copy as Python", partial(settled, self._copy), margin=(4, 0)),
        )
        return pn.Column(
            heading("Export"),
            pn.Row(self._file.widget, self._format.widget, sizing_mode="stretch_width"),
            buttons,
            Html(small("A session holds data, result, groups and checks. Open it like any file.")),
            sizing_mode="stretch_width",
        )

    def _choose(self, name: str, value: str) -> None:
        self._chosen[name] = value
        self._follow()

    def _shown(self) -> Overview | None:
        shown, session = self._store.shown, self._store.session
        return with_contents(shown, session) if shown and session else None

    def _follow(self) -> None:
        shown = self._shown()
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
        self._format.widget.visible = self._chosen["file"] in FIGURES

    def _download(self) -> None:
        store, name = self._store, self._chosen["file"]
        if name in FIGURES:
            name += f".{self._chosen['format']}"
        if not (shown := self._shown()):
            return
        result, (state, cache) = shown.result, store.displayed

        def make() -> bytes:
            found = shown.discovery
            if found is None and holds_hidden_groups(name):  # The search is still under way.
                found = run_search(result.dataset, SearchSettings.of(result.settings), cache)
            return render(name, shown._replace(discovery=found), state.analysis.origin, cache)

        download(store, name, make, caveat(result, name))

    def _save(self) -> None:
        if session := self._store.session:
            download(self._store, SESSION_NAME, partial(bytes, session))

    def _copy(self) -> None:
        if shown := self._store.shown:
            text = script(shown.result, self._store.displayed.state.analysis.origin)
            self._store.browser.offer_text("This analysis as Python", text)
