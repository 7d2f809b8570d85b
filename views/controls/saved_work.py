"""Controls for keeping an analysis: as a session, as Python, and as saved work on the server."""

import math
import time
from functools import partial
from html import escape

from panel.viewable import Viewable

from subclust_core.export.script import script
from subclust_core.session import SESSION_NAME
from subclust_core.wording import counted, shorten

from ..components.custom import ClickableHtml
from ..components.downloads import download, script_origin
from ..components.layout import Column, Row
from ..components.markup import action_html, small, tag
from ..components.widgets import Button, Html, heading
from ..server.saved_work import SavedWork
from ..state.autosave import Autosave
from ..state.store import Store

_MOST_OFFERED = 3
_UNSAVED = "Your work is not being saved. Save a session before you close the page."
_STATUS_STYLE = "color: white; white-space: nowrap"  # On the header's blue.
_UNITS = (("days", 86_400), ("hours", 3600), ("minutes", 60))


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


class SavedWorkControls:
    """`offer` goes above the plots, with any failure to save, and `listing` in the sidebar.

    `status` says in a word whether the last change has been saved.
    """

    def __init__(self, store: Store, autosave: Autosave, *, is_offered: bool) -> None:
        self._store, self._autosave, self._is_offered = store, autosave, is_offered
        self.offer = ClickableHtml(self._act, visible=False, css_classes=["saved-offer"])
        self.listing = ClickableHtml(self._act, margin=(6, 10), css_classes=["saved-work"])
        self.status = Html(
            sizing_mode=None, min_width=56, align="center", margin=0, css_classes=["save-status"]
        )
        self._asks_first = False
        names = ["saved", "error", "is_pending"]
        autosave.param.watch(lambda *events: self._follow(), names, onlychanged=False)
        store.watch(self._follow, "files.own", "dataset")
        self._follow()

    def _follow(self) -> None:
        autosave, has_own_data = self._autosave, bool(self._store.state.files.own)
        self._is_offered &= not has_own_data
        is_lacking = not autosave.folder or autosave.has_deleted
        is_unsaved = bool(autosave.error) or (has_own_data and is_lacking)
        self._store.browser.is_unsaved = is_unsaved
        word = "Not saved" if is_unsaved else "Saved" if autosave.is_saved else ""
        word = "Saving…" if autosave.is_pending else word
        self.status.param.update(
            object=tag("span", "", word, style=_STATUS_STYLE), visible=bool(word)
        )
        self.offer.object = self._offer_html()
        self.offer.visible = bool(self.offer.object)
        self.listing.object = self._listing_html() if autosave.folder else small(_UNSAVED)

    def _offer_html(self) -> str:
        if error := self._autosave.error:
            text = f"⚠ Your latest changes are not saved. {error} Save a session to keep them."
            return tag("div", "verdict warning", text, role="alert")
        if not (self._is_offered and (works := self._autosave.earlier[:_MOST_OFFERED])):
            return ""
        buttons = "".join(
            action_html(f"Reopen {shorten(x.title, 36)} ({_age(x)})", _number(x), "open", "filled")
            for x in works
        )
        later = action_html("Not now", 0, "dismiss")
        return (
            f'<div class="doubt"><span>Continue with your saved work?</span>{buttons}{later}</div>'
        )

    def _listing_html(self) -> str:
        autosave = self._autosave
        assert autosave.folder
        rows = "".join(map(self._row_html, autosave.saved))
        days = autosave.folder.days_kept
        span = "until you delete it" if days == math.inf else f"for {days:g} days"
        about = (
            f"Your work is saved as it changes, data included, and kept {span}. "
            "Only this browser can reopen it. If you delete work that is open, its next change "
            f"saves it again. It is on the server, in {autosave.folder.path}."
        )
        return small(about) + rows + (self._delete_all_html() if rows else "")

    def _row_html(self, work: SavedWork) -> str:
        actions = ["open", "delete"] if work in self._autosave.earlier else ["delete"]
        buttons = "".join(action_html(x.capitalize(), _number(work), x) for x in actions)
        title = escape(shorten(work.title, 60))
        return f'<div class="doubt"><span>{title} · {_age(work)}</span>{buttons}</div>'

    def _delete_all_html(self) -> str:
        if not self._asks_first:
            return action_html("Delete all saved work", 0, "ask", "link")
        count = counted(len(self._autosave.saved), "saved sessions")
        question = f"Delete {count}, with the data? That cannot be undone."
        buttons = action_html("Cancel", 0, "cancel") + action_html("Delete all", 1, "delete all")
        return f'<div class="doubt" role="alert"><span>{question}</span>{buttons}</div>'

    def _act(self, number: int, action: str = "") -> None:
        autosave, self._asks_first = self._autosave, action == "ask"
        work = next((each for each in autosave.saved if _number(each) == number), None)
        self._is_offered &= action != "dismiss"
        if action == "delete all":
            autosave.delete()
        elif work and action == "open":
            autosave.reopen(work)
        elif work and action == "delete":
            autosave.delete(work)
        self._follow()


def _number(work: SavedWork) -> int:
    """A number for the buttons of `work`, so that a late click can never reach another."""
    return hash(work.path.name)


def _age(work: SavedWork) -> str:
    seconds = time.time() - work.time
    ages = (
        f"{counted(int(seconds // size), unit)} ago" for unit, size in _UNITS if seconds >= size
    )
    return next(ages, "just now")
