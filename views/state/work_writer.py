"""Writes a page's work to its folder in the background. A reload takes the writer over."""

import threading
import time
from collections.abc import Callable, Hashable
from typing import NamedTuple
from weakref import WeakSet

from subclust_core import Session
from subclust_core.errors import describe_error

from ..server.saved_work import SavedWork, WorkFolder, Written

ASIDE = " (side analysis)"
_PAUSE_SECONDS = 0.2  # So that a slider's drag is not saved at every stop.
_lock = threading.RLock()
_writers: WeakSet["WorkWriter"] = WeakSet()


class Slot(NamedTuple):
    """One analysis that has a file of its own."""

    title: str
    is_sample: bool = False
    is_aside: bool = False
    """Whether it is a part of the data, or another method, that must not replace the edits."""

    @property
    def name(self) -> str:
        """What the work is called when it is offered."""
        return self.title + ASIDE if self.is_aside else self.title


class WorkWriter:
    """What a page has saved, has yet to save, and has failed to save.

    It never changes or removes a work that another open page relies on, but writes its own.
    """

    def __init__(self) -> None:
        self.folder: WorkFolder | None = None
        self.on_change: Callable[[], None] | None = None
        """Called from any thread when there is news. It is None while no page is open."""
        self.written: dict[Slot, Written] = {}
        self.fingerprints: dict[Slot, Hashable] = {}
        """Of what was last sent to be written."""
        self.deleted: set[Slot] = set()
        """What the visitor deleted while it was open, which is not written again for now."""
        self.failed: dict[Slot, tuple[Session | None, str]] = {}
        """What could not be written, and why."""
        self.is_busy = False
        self._waiting: dict[Slot, Session | None] = {}  # None removes what was saved.
        with _lock:
            _writers.add(self)

    def copy(self) -> "WorkWriter":
        """A writer for a duplicated tab, which starts from the files of this one."""
        other = WorkWriter()
        with _lock:
            other.written, other.deleted = self.written.copy(), self.deleted.copy()
            if not self.is_busy:
                saved = self.fingerprints.keys() - self.failed.keys()
                other.fingerprints = {slot: self.fingerprints[slot] for slot in saved}
        return other

    @property
    def error(self) -> str:
        """Why some work is not saved, if any is not."""
        return max((why for _, why in self.failed.copy().values()), default="")

    def holds(self, work: SavedWork) -> bool:
        """Whether `work` is the file of something in this page."""
        return any(each.work.path == work.path for each in self.written.copy().values())

    def is_lost(self, slot: Slot) -> bool:
        """Whether the file of `slot` has been changed or removed behind this writer's back."""
        written = self.written.get(slot)
        is_settled = not self.is_busy and slot not in self.failed
        return bool(written and is_settled and self.folder and not self.folder.holds(written.work))

    def send(self, slot: Slot, session: Session | None) -> None:
        """Have `session` saved soon. None removes what `slot` had saved."""
        with _lock:
            self._waiting[slot] = session
            if not self.is_busy:
                self.is_busy = True
                # No daemon: a server that is stopped first writes what is waiting.
                threading.Thread(target=self._run, name="subclust-save", daemon=False).start()

    def retry(self) -> None:
        """Try again to save whatever failed."""
        with _lock:
            for slot, (session, _) in self.failed.items():
                self.send(slot, self._waiting.get(slot, session))

    def delete(self, work: SavedWork | None) -> None:
        """Delete `work`, or else all, as the visitor asked. No page of theirs writes it back."""
        assert self.folder
        with _lock:
            pages = [x for x in _writers if x.folder and x.folder.path == self.folder.path]
            for page in pages:
                slots = {
                    slot
                    for slot, written in page.written.items()
                    if not work or written.work.path == work.path
                }
                # Work that could not be saved is what the visitor is making room for.
                page.deleted |= slots | (set() if work else page.fingerprints.keys())
                page.deleted.difference_update(page.failed)
                for slot in slots:
                    del page.written[slot]
            for each in [work] if work else self.folder.contents():
                self.folder.delete(each)
            for page in pages:
                page.retry()
                page.report()

    def _run(self) -> None:
        """Write what is waiting, even if the page has been closed meanwhile."""
        while True:
            time.sleep(_PAUSE_SECONDS)
            with _lock:
                waiting, self._waiting = self._waiting, {}
                removals = (slot for slot, (session, _) in self.failed.items() if session is None)
                waiting |= {slot: None for slot in removals if slot not in waiting}
            for slot, session in waiting.items():
                # A side analysis stays until the analysis that has taken its split is saved.
                is_needed = session is None and slot._replace(is_aside=False) in self.failed
                why = self.error if is_needed and slot.is_aside else self._write(slot, session)
                with _lock:
                    self.failed.pop(slot, None)
                    if why:
                        self.failed[slot] = session, why
            with _lock:
                self.is_busy = goes_on = bool(self._waiting)
            self.report()
            if not goes_on:
                return

    def _write(self, slot: Slot, session: Session | None) -> str:
        """Save or remove one slot's work. Return why that failed, or ""."""
        assert self.folder
        with _lock:
            known = {key: x for each in self.written.values() for key, x in each.parts.items()}
            before = self.written.get(slot)
            others = (x for x in _writers if x is not self and x.on_change)
            own = before.work if before and not any(x.holds(before.work) for x in others) else None
        try:
            if session is None:
                if own and self.folder.holds(own):
                    self.folder.delete(own)
                with _lock:
                    self.written.pop(slot, None)
            elif slot not in self.deleted:
                written = self.folder.save(slot.name, session, known, own)
                with _lock:
                    if slot in self.deleted:  # Meanwhile.
                        self.folder.delete(written.work)
                    else:
                        self.written[slot] = written
        except OSError as error:
            return f"Cannot write to {self.folder.path.parent}: {error.strerror}."
        except Exception as error:
            return describe_error(error)
        return ""

    def report(self) -> None:
        """Tell the page, if one is open, that the state of its saved work has changed."""
        if on_change := self.on_change:
            on_change()
