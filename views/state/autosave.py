"""Saves a visitor's work on the server as it changes."""

import threading
import time
from collections.abc import Hashable
from functools import partial

import param

from subclust_core import Session
from subclust_core.errors import describe_error
from subclust_core.io import Source

from ..server.runner import Post
from ..server.saved_work import SavedWork, WorkFolder
from .store import Store
from .uploads import open_session

# A change is written after a pause of five times the last write's length, within these limits.
_PAUSE_FACTOR, _LEAST_PAUSE, _MOST_PAUSE = 5, 0.7, 10


class Autosave(param.Parameterized):
    """Keeps a session file for each data set that the visitor has worked on.

    A built-in sample is saved only with what its link lacks: names, groups or the visitor's files.
    """

    saved: list[SavedWork] = param.List(doc="All of this browser's work.")
    error: str = param.String(doc="Why the last change could not be saved.")

    def __init__(self, store: Store, post: Post) -> None:
        super().__init__()
        self._store, self._post = store, post
        self.folder: WorkFolder | None = None
        self._seen: dict[str, Hashable] = {}
        self._waiting: dict[str, Session | None] = {}  # None deletes what was saved.
        self._own = set(store.state.files.own)
        self._deleted_at: dict[str, int] = {}
        self._pause, self._is_writing = _LEAST_PAUSE, False
        self._lock, self._disk = threading.Lock(), threading.Lock()
        self._n_steps = 0
        store.watch(self._count_step, "history")
        store.watch(self.follow, "shown", "files.own", "tab")
        store.groups.param.watch(lambda event: self.follow(), "found")

    def _count_step(self) -> None:
        self._n_steps += 1

    def start(self, folder: WorkFolder) -> None:
        """Save in `folder` from now on."""
        self.folder, self.saved = folder, folder.contents()
        self.follow()

    @property
    def earlier(self) -> list[SavedWork]:
        """The saved work that is not open in this page."""
        return [x for x in self.saved if x.path.name not in self._store.saved_as.values()]

    def follow(self) -> None:
        """Save the result on screen if it has changed, and delete the work on removed data sets."""
        store = self._store
        if not (self.folder and (session := store.session)):
            return
        removed, self._own = self._own - set(store.state.files.own), set(store.state.files.own)
        for title in removed:
            self._seen.pop(title, None)
            self._schedule(title, None)
        title = store.displayed.state.files.title
        if title and title not in self._own:
            return
        view, found = session.focus, session.discovery
        extras = view.kept, view.names, session.gene_sets, session.new_samples
        is_worth_saving = title or any(extras)
        title = title or session.result.dataset.name
        if self._deleted_at.get(title) == self._n_steps:
            return
        parts = session.result.dataset, found, *session.checks, *extras[2:]
        state = session.result.settings, view, bool(found and found.is_tested), *map(id, parts)
        is_touched = bool(store.history.past or store.history.future) or title in store.saved_as
        if (
            (is_worth_saving or title in store.saved_as)
            and is_touched
            and state != self._seen.get(title)
        ):
            self._seen[title] = state
            self._schedule(title, session)

    def reopen(self, work: SavedWork) -> None:
        """Open `work` beside the data sets that are open, and go on saving it as the same work."""
        store = self._store
        if not work.path.exists():
            store.refuse(f"{work.title} is no longer saved: another tab has changed or deleted it.")
            self.saved = self.folder.contents() if self.folder else []
            return
        title = store.state.files.spare_title(work.title)

        def opened() -> None:
            store.saved_as[title] = work.path.name
            self.param.trigger("saved")

        open_session(store, Source.of_path(work.path), title, opened)

    def delete(self, works: list[SavedWork]) -> None:
        """Delete `works`. Any that is open is saved again only at its next change."""
        if not (folder := self.folder):
            return
        names = {each.path.name for each in works}
        titles = [title for title, name in self._store.saved_as.copy().items() if name in names]
        with self._disk:  # A write that is under way may give one of them a new name.
            for title in titles:
                self._waiting.pop(title, None)
                self._deleted_at[title] = self._n_steps
                names.add(self._store.saved_as.pop(title, ""))
            for name in names:
                folder.delete(name)
        self.saved = folder.contents()
        if self.error:  # There may be room now.
            self._seen.clear()
            self.follow()

    def _schedule(self, title: str, session: Session | None) -> None:
        with self._lock:
            self._waiting[title] = session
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
            errors = [self._write(self.folder, *each) for each in waiting.items()]
            pause = _PAUSE_FACTOR * (time.monotonic() - started)
            self._pause = min(max(pause, _LEAST_PAUSE), _MOST_PAUSE)
            self._post(partial(self.param.update, saved=self.folder.contents(), error=max(errors)))

    def _write(self, folder: WorkFolder, title: str, session: Session | None) -> str:
        """Save or delete one data set's work. Return why that failed, or ""."""
        saved_as = self._store.saved_as
        try:
            content = bytes(session) if session else None
            with self._disk:
                if content:
                    saved_as[title] = folder.save(title, content, saved_as.get(title, ""))
                else:
                    folder.delete(saved_as.pop(title, ""))
        except OSError as error:
            return f"Cannot write to {folder.path.parent}: {error.strerror}."
        except Exception as error:
            return describe_error(error)
        return ""
