"""The work that the server has saved for this browser: an offer to reopen it, and its list."""

import time
from html import escape

from subclust_core.wording import counted, shorten

from ..components.markup import action_html, small, tag
from ..components.widgets import Html
from ..server.saved_work import SavedWork, days_kept
from ..state.autosave import Autosave
from ..state.store import Store

_MOST_OFFERED = 3
_UNSAVED = "Your work is not being saved. Save a session before you close the page."
_UNITS = (("days", 86_400), ("hours", 3600), ("minutes", 60))


class SavedWorkControls:
    """`offer` goes above the plots, with any failure to save, and `listing` in the sidebar."""

    def __init__(self, store: Store, autosave: Autosave, *, is_offered: bool) -> None:
        self._store, self._autosave, self._is_offered = store, autosave, is_offered
        self.offer = Html(on_row=self._act, visible=False, css_classes=["saved-offer"])
        self.listing = Html(on_row=self._act, margin=(6, 10), css_classes=["saved-work"])
        self._works: dict[int, SavedWork] = {}
        self._listed: list[SavedWork] = []
        autosave.param.watch(lambda *events: self._follow(), ["saved", "error"], onlychanged=False)
        store.watch(self._follow, "files.own")
        self._follow()

    def _follow(self) -> None:
        autosave, has_own_data = self._autosave, bool(self._store.state.files.own)
        # A click may be on its way to a file that has just been replaced.
        self._works = {_number(work): work for work in (*self._listed, *autosave.saved)}
        self._listed = autosave.saved
        self._is_offered &= not has_own_data
        self._store.browser.is_unsaved = has_own_data and (
            not autosave.folder or bool(autosave.error)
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
        rows = "".join(
            f'<div class="doubt"><span>{escape(shorten(work.title, 60))} · {_age(work)}</span>'
            f"{action_html('Open', number, 'open') * (work in autosave.earlier)}"
            f"{action_html('Delete', number, 'delete')}</div>"
            for number, work in zip(map(_number, autosave.saved), autosave.saved, strict=True)
        )
        everything = action_html("Delete all saved work", 0, "delete all", "link") * bool(rows)
        about = (
            f"Your work is saved as it changes, data included, and kept for {days_kept():g} days. "
            "Only this browser can reopen it. If you delete work that is open, its next change "
            f"saves it again. It is on the server, in {autosave.folder.path}."
        )
        return small(about) + rows + everything

    def _act(self, number: int, action: str = "") -> None:
        autosave = self._autosave
        if action == "dismiss":
            self._is_offered = False
            self._follow()
        elif action == "delete all":
            autosave.delete()
        elif (work := self._works.get(number)) and action == "open":
            autosave.reopen(work)
        elif work and action == "delete":
            autosave.delete(work)


def _number(work: SavedWork) -> int:
    """A number for the buttons of `work`, so that a late click can never reach another."""
    return hash(work.path.name)


def _age(work: SavedWork) -> str:
    seconds = time.time() - work.time
    ages = (
        f"{counted(int(seconds // size), unit)} ago" for unit, size in _UNITS if seconds >= size
    )
    return next(ages, "just now")
