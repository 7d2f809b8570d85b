"""Decides which of a visitor's work is saved on the server, and when."""

from collections.abc import Hashable
from functools import partial

import param

from subclust_core import Session

from ..server.runner import Post
from ..server.saved_work import SavedWork, WorkFolder
from .store import Store
from .uploads import open_session
from .visitor import VisitorState
from .work_writer import ASIDE, Slot


class Autosave(param.Parameterized):
    """Keeps a session for each data set that the visitor has worked on.

    A built-in sample is saved only with what its link lacks: names, groups, edits or files.
    """

    saved: list[SavedWork] = param.List(doc="All of this visitor's work.")
    error: str = param.String(doc="Why the last change could not be saved.")
    is_pending: bool = param.Boolean(doc="Whether a change is still being written.")

    def __init__(self, store: Store, post: Post) -> None:
        super().__init__()
        self._store, self._post, self._writer = store, post, store.writer
        self.folder: WorkFolder | None = None
        self._own = set(store.state.files.own)
        store.watch(self._writer.deleted.clear, "history")
        store.watch(self.follow, "shown", "files.own", "tab", "view.names", "view.kept")
        store.groups.param.watch(lambda event: self.follow(), "found")

    def start(self, folder: WorkFolder) -> None:
        """Save in `folder` from now on."""
        self.folder = self._writer.folder = folder
        self._writer.on_change = partial(self._post, self._refresh)
        folder.tidy()
        self._writer.retry()
        self.follow()
        self._refresh()

    def stop(self) -> None:
        """Save once more as the page closes, to include any check that has just finished."""
        self._send_changes()
        self._writer.on_change = None

    def _refresh(self) -> None:
        assert self.folder
        is_pending = self._writer.is_busy  # Before the listing, which must not be the older.
        saved = self.folder.contents()
        self.param.update(saved=saved, error=self._writer.error, is_pending=is_pending)

    @property
    def earlier(self) -> list[SavedWork]:
        """The saved work that is not open in this page."""
        return [work for work in self.saved if not self._writer.holds(work)]

    @property
    def is_saved(self) -> bool:
        """Whether the analysis on screen has a file."""
        return _slot_of(self._store.displayed.state) in self._writer.written

    @property
    def has_deleted(self) -> bool:
        """Whether the saved work on a data set that is open has been deleted."""
        return bool(self._writer.deleted)

    def follow(self) -> None:
        """Save the result on screen if it has changed, and delete the work on removed data sets."""
        self._send_changes()
        self.is_pending = self.is_pending or self._writer.is_busy

    def _send_changes(self) -> None:
        store, writer = self._store, self._writer
        if not (self.folder and (session := store.session)):
            return
        removed, self._own = self._own - set(store.state.files.own), set(store.state.files.own)
        for title in removed:
            self._drop(Slot(title))
            self._drop(Slot(title, is_aside=True))
        slot = _slot_of(store.displayed.state)
        if slot in writer.deleted or not (slot.is_sample or slot.title in self._own):
            return
        view, edits = session.focus, session.result.settings.edited_labels
        has_work = not slot.is_sample or any(
            (view.kept, view.names, edits, session.gene_sets, session.new_samples)
        )
        is_touched = bool(store.history.past or store.history.future)
        is_wanted = (has_work and is_touched) or slot in writer.written
        fingerprint = _fingerprint(session)
        if is_wanted and (fingerprint != writer.fingerprints.get(slot) or writer.is_lost(slot)):
            writer.fingerprints[slot] = fingerprint
            writer.send(slot, session)
        if not slot.is_aside:
            self._drop(slot._replace(is_aside=True))

    def reopen(self, work: SavedWork) -> None:
        """Open `work` beside the data sets that are open, and go on saving it as the same work."""
        store, folder = self._store, self.folder
        self._refresh()
        latest = next((each for each in self.saved if each.path == work.path), None)
        if not (folder and latest):
            store.refuse(f"{work.title} is no longer saved: another tab has deleted it.")
            return
        title = store.state.files.spare_title(latest.title.removesuffix(ASIDE))

        def opened() -> None:
            session, slot = store.state.analysis.saved, _slot_of(store.state)
            assert session
            self._writer.written[slot] = folder.as_read(latest, session)
            self._writer.fingerprints[slot] = _fingerprint(session)
            self.param.trigger("saved")

        open_session(store, latest.path, title, opened)

    def delete(self, work: SavedWork | None = None) -> None:
        """Delete `work`, or else all. What is open is saved again only at its next change."""
        self._writer.delete(work)
        self._refresh()

    def _drop(self, slot: Slot) -> None:
        if self._writer.fingerprints.pop(slot, None):
            self._writer.send(slot, None)


def _fingerprint(session: Session) -> Hashable:
    """A value that changes whenever there is something new to save."""
    found, result = session.discovery, session.result
    parts = result.dataset, found, *session.checks, session.gene_sets, session.new_samples
    return result.settings, session.focus, bool(found and found.is_tested), *map(id, parts)


def _slot_of(state: VisitorState) -> Slot:
    is_aside = bool(state.visited.parents) or state.visited.has_edits
    return Slot(state.files.title or state.dataset.name, not state.files.title, is_aside)
