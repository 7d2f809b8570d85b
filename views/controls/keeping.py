"""The sidebar's section for keeping an analysis: as a session, as Python, and on the server."""

from functools import partial

from panel.viewable import Viewable

from subclust_core.export.script import script
from subclust_core.session import SESSION_NAME

from ..components.downloads import download, script_origin
from ..components.layout import Column, Row
from ..components.markup import small
from ..components.widgets import Button, Html, heading
from ..state.store import Store


class KeepControls(Column):
    """Buttons to save the session or copy the analysis as Python, over the list of `saved` work."""

    def __init__(self, store: Store, saved: Viewable) -> None:
        super().__init__()
        self._store = store
        settled = self._store.when_settled  # Or the last change would be missing.
        buttons = Row(
            Button("Save session", partial(settled, self._save), margin=(4, 5, 4, 10)),
            Button("Copy as Python", partial(settled, self._copy), margin=(4, 0)),
        )
        about = Html(
            small("A session holds data, result, groups and checks. Open it like any file.")
        )
        self.extend([heading("Save"), buttons, about, saved])

    def _save(self) -> None:
        if session := self._store.session:
            download(self._store, SESSION_NAME, partial(bytes, session))

    def _copy(self) -> None:
        if shown := self._store.shown:
            text = script(shown.result, script_origin(self._store))
            self._store.browser.offer_text("This analysis as Python", text)
