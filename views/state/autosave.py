"""Saves a visitor's work on the server as it changes."""

import threading
import time
from functools import partial

import param

from subclust_core import Session
from subclust_core.errors import describe_error
from subclust_core.io import Source
from subclust_core.runtime.progress import watched

from ..server.priority import Urgency
from ..server.runner import Post, priority
from ..server.saved_work import SavedWork, WorkFolder
from .save_record import Slot
from .store import Store
from .uploads import open_session
from .visitor import VisitorState

# A change is written after a pause of five times the last write's length, within these limits.
_PAUSE_FACTOR, _LEAST_PAUSE, _MOST_PAUSE = 5, 0.7, 10


class Autosave(param.Parameterized):
    """Keeps a session file for each data set that the visitor has worked on.

    A built-in sample is saved only with what its link lacks: names, groups, edits or files.
    """

    saved: list[SavedWork] = param.List(doc="All of this browser's work.")
    error: str = param.String(doc="Why the last change could not be saved.")

    def __init__(self, store: Store, post: Post) -> None:
        super().__init__()
        self._store, self._post, self._record = store, post, store.saves
        self.folder: WorkFolder | None = None
        self._waiting: dict[Slot, Session | None] = {}  # None deletes what was saved.
        self._errors: dict[Slot, str] = {}
        self._deleted: set[Slot] = set()  # These stay deleted until the visitor's next step.
        self._own = set(store.state.files.own)
        self._pause, self._is_writing = _LEAST_PAUSE, False
        self._lock, self._disk = threading.Lock(), threading.Lock()
        store.watch(self._deleted.clear, "history")
        store.watch(self.follow, "shown", "files.own", "tab")
        store.groups.param.watch(lambda event: self.follow(), "found")

    def start(self, folder: WorkFolder) -> None:
        """Save in `folder` from now on."""
        self.folder, self.saved = folder, folder.contents()
        self.follow()

    @property
    def earlier(self) -> list[SavedWork]:
        """The saved work that is not open in this page."""
        open_files = set(self._record.files.copy().values())
        return [work for work in self.saved if work.path.name not in open_files]

    def follow(self) -> None:
        """Save the result on screen if it has changed, and delete the work on removed data sets."""
        store, record = self._store, self._record
        if not (self.folder and (session := store.session)):
            return
        removed, self._own = self._own - set(store.state.files.own), set(store.state.files.own)
        for title in removed:
            self._drop(Slot(title))
            self._drop(Slot(title, is_aside=True))
        slot = _slot_of(store.displayed.state)
        if slot in self._deleted or not (slot.is_sample or slot.title in self._own):
            return
        view, found, settings = session.focus, session.discovery, session.result.settings
        files = session.gene_sets, session.new_samples
        has_work = not slot.is_sample or any(
            (view.kept, view.names, settings.edited_labels, *files)
        )
        is_touched = bool(store.history.past or store.history.future)
        parts = session.result.dataset, found, *session.checks, *files
        fingerprint = settings, view, bool(found and found.is_tested), *map(id, parts)
        is_wanted = (has_work and is_touched) or slot in record.files
        if is_wanted and fingerprint != record.fingerprints.get(slot):
            record.fingerprints[slot] = fingerprint
            self._schedule(slot, session)
        if not slot.is_aside:
            self._drop(slot._replace(is_aside=True))

    def reopen(self, work: SavedWork) -> None:
        """Open `work` beside the data sets that are open, and go on saving it as the same work."""
        store = self._store
        if not work.path.exists():
            store.refuse(f"{work.title} is no longer saved: another tab has changed or deleted it.")
            self.saved = self.folder.contents() if self.folder else []
            return
        title = store.state.files.spare_title(work.title)

        def opened() -> None:
            self._record.files[Slot(title)] = work.path.name
            self.param.trigger("saved")

        open_session(store, Source.of_path(work.path), title, opened)

    def delete(self, work: SavedWork | None = None) -> None:
        """Delete `work`, or else all. What is open is saved again only at its next change."""
        if not (folder := self.folder):
            return
        with self._disk:
            files = self._record.files
            # A write may have replaced the file since it was listed.
            slots = [
                slot
                for slot in self._record.fingerprints
                if not work
                or files.get(slot) == work.path.name
                or (slot.name == work.title and not work.path.exists())
            ]
            self._deleted.update(slots)
            names = [files.pop(slot, "") for slot in slots]
            for name in (*names, *(x.path.name for x in ([work] if work else folder.contents()))):
                folder.delete(name)
        self.saved = folder.contents()
        if self.error:  # There may be room now.
            self.follow()

    def _drop(self, slot: Slot) -> None:
        if self._record.fingerprints.pop(slot, None) or slot in self._record.files:
            self._schedule(slot, None)

    def _schedule(self, slot: Slot, session: Session | None) -> None:
        with self._lock:
            self._waiting[slot] = session
            if not self._is_writing:
                self._is_writing = True
                # No daemon: a server that is stopped first writes what is waiting.
                threading.Thread(
                    target=self._write_waiting, name="subclust-save", daemon=False
                ).start()

    def _write_waiting(self) -> None:
        """Write what is waiting, even if the page has been closed meanwhile."""
        while True:
            time.sleep(self._pause)
            with self._lock:
                waiting, self._waiting = self._waiting, {}
                self._is_writing = bool(waiting)
            if not (waiting and self.folder):
                return
            started = time.monotonic()
            for slot, session in waiting.items():
                self._errors[slot] = self._write(self.folder, slot, session)
                if self._errors[slot]:  # So that it is tried again.
                    self._record.fingerprints[slot] = None
            pause = _PAUSE_FACTOR * (time.monotonic() - started)
            self._pause = min(max(pause, _LEAST_PAUSE), _MOST_PAUSE)
            saved, error = self.folder.contents(), max(self._errors.values())
            self._post(partial(self.param.update, saved=saved, error=error))

    def _write(self, folder: WorkFolder, slot: Slot, session: Session | None) -> str:
        """Save or delete one slot's work. Return why that failed, or ""."""
        files = self._record.files
        try:
            with watched(priority.listener(Urgency.BACKGROUND)):
                content = bytes(session) if session else None
            with self._disk:
                if not content:
                    folder.delete(files.pop(slot, ""))
                elif slot not in self._deleted:
                    files[slot] = folder.save(slot.name, content, files.get(slot, ""))
        except OSError as error:
            return f"Cannot write to {folder.path.parent}: {error.strerror}."
        except Exception as error:
            return describe_error(error)
        return ""


def _slot_of(state: VisitorState) -> Slot:
    is_aside = bool(state.visited.parents) or state.visited.has_edits
    return Slot(state.files.title or state.dataset.name, not state.files.title, is_aside)
