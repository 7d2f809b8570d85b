"""The folders in which the server saves each visitor's work.

A folder is named by the hash of a secret that only its browser holds, and of the login, so the
names on the disk do not open it through the page. Each work is a small session file. Its large
parts are files beside it, which are written once and shared by the works that use them.
"""

import hashlib
import math
import os
import re
import secrets
import threading
import time
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from platformdirs import user_data_path

from subclust_core import Session
from subclust_core.errors import RefusalError
from subclust_core.runtime.files import DRAFT_SUFFIX, write_atomically
from subclust_core.runtime.memory import number_from_environment
from subclust_core.session import storage
from subclust_core.session.codec import Part

FOLDER_VARIABLE, OFF = "SUBCLUST_SAVED_WORK", "off"
_LONGEST_STEM = 30  # Windows allows a whole path 260 characters.
_SHARED_DAYS, _SHARED_GB, _VISITOR_SHARE = 30, 10, 0.2
_DAY, _OLDEST_DRAFT = 24 * 3600, 3600  # seconds
# A folder's lock is held while its session files are read or replaced, but not for its parts.
_locks: defaultdict[Path, threading.RLock] = defaultdict(threading.RLock)


class SavedWork(NamedTuple):
    """One data set with its analysis. Two values are equal only if the file has not changed."""

    path: Path
    title: str
    time: float
    parts: tuple[str, ...]
    """The names of the files that hold its large parts."""
    expires: bool


class Written(NamedTuple):
    """A saved work, with the files of its parts, as a page last wrote or read it."""

    work: SavedWork
    parts: Mapping[Hashable, tuple[Part, str]]
    """Each part and its file, by its key, which stays valid because the part is held here."""


def root_folder() -> Path | None:
    """The folder that holds each visitor's folder, or None if saving is turned off."""
    given = os.environ.get(FOLDER_VARIABLE)
    if given == OFF:
        return None
    return Path(given).absolute() if given else user_data_path("subclust", False) / "saved-work"


class WorkFolder:
    """The saved work of the browser that holds `secret`, under `login` if logins have names.

    A visitor who `is_local`, at the computer that serves, has by default no expiry or quota.
    """

    def __init__(self, root: Path, secret: str, login: str = "", *, is_local: bool = False) -> None:
        key = "\0".join(filter(None, (secret, login)))
        self.path = root / hashlib.sha256(key.encode(errors="replace")).hexdigest()[:32]
        days, gigabytes = (math.inf, math.inf) if is_local else (_SHARED_DAYS, _SHARED_GB)
        self.days_kept = number_from_environment("SUBCLUST_SAVED_DAYS", days)
        self._quota = 2**30 * number_from_environment("SUBCLUST_SAVED_GB", gigabytes)
        self._is_local = is_local
        if login:
            self._take_over_old_work(WorkFolder(root, secret).path)

    def _take_over_old_work(self, browser_folder: Path) -> None:
        """Give the first login the work that release 0.3.0 saved for this browser alone."""
        with _locks[browser_folder], suppress(OSError):
            for work in _works(browser_folder):
                if not work.parts:
                    self.path.mkdir(0o700, exist_ok=True)
                    work.path.rename(self.path / work.path.name)

    def contents(self) -> list[SavedWork]:
        """The saved works in this folder, the newest first."""
        with suppress(OSError):  # Saving says what is wrong with the folder.
            return sorted(_works(self.path), key=lambda each: -each.time)
        return []

    def tidy(self) -> None:
        """Delete every visitor's expired work, and the files that a crash has left."""
        is_for_all = bool(os.environ.get("SUBCLUST_SAVED_DAYS"))
        for folder in self.path.parent.glob("[0-9a-f]" * 32):
            kept = self.days_kept * _DAY
            with suppress(OSError):
                for path in _older(folder, storage.SUFFIX, kept):
                    work = _work_at(path)
                    if is_for_all or work.expires:
                        self.delete(work)
                for path in _older(folder, DRAFT_SUFFIX, _OLDEST_DRAFT):
                    path.unlink()
                # Looking into every visitor's work at each visit would take too long.
                kept = min(kept, _OLDEST_DRAFT) if folder == self.path else kept
                _delete_unused(folder, {x.name for x in _older(folder, storage.PART_SUFFIX, kept)})

    def holds(self, work: SavedWork) -> bool:
        """Whether `work` is still saved as it was, with all its parts."""
        with suppress(OSError):
            is_unchanged = work.path.stat().st_mtime == work.time
            return is_unchanged and all((self.path / name).exists() for name in work.parts)
        return False

    def as_read(self, work: SavedWork, session: Session) -> Written:
        """Match the parts of `session`, which was read from `work`, with their files."""
        parts: dict[Hashable, Part] = {}

        def note(part: Part) -> str:
            parts[part.key] = part
            return ""

        storage.as_bytes(storage.contents_of(session), note)
        if not (self.holds(work) and len(parts) == len(work.parts)):
            return Written(work, {})
        pairs = zip(parts.values(), work.parts, strict=True)
        return Written(work, {part.key: (part, name) for part, name in pairs})

    def save(
        self,
        title: str,
        session: Session,
        known: Mapping[Hashable, tuple[Part, str]],
        replacing: SavedWork | None = None,
    ) -> Written:
        """Save `session`, writing only the parts that are not among those `known` to be saved.

        It takes the place of `replacing`, unless another page has changed that meanwhile. A full
        quota refuses the new work, and does not push out the old.
        """
        parts: dict[Hashable, tuple[Part, str]] = {}
        new: dict[str, bytes] = {}
        origin = {name: x for name, x in vars(session.origin).items() if name != "sample"}

        def file_of(part: Part) -> str:
            _, name = parts.get(part.key) or known.get(part.key) or (part, "")
            if not (name and (name in new or (self.path / name).exists())):
                name = secrets.token_hex(8) + storage.PART_SUFFIX
                new[name] = storage.as_bytes(part.fields)
            parts[part.key] = part, name
            about["parts"] = [name for _, name in parts.values()]
            return name

        about = {"title": title, "origin": origin, "expires": not self._is_local}
        content = storage.as_bytes(storage.contents_of(session), file_of, about)
        replacing = replacing if replacing and self.holds(replacing) else None
        kept = {name for _, name in parts.values()} - new.keys()
        self._check_quota(len(content) + sum(map(len, new.values())), kept, replacing)
        for folder in (self.path.parent, self.path):
            folder.mkdir(0o700, parents=True, exist_ok=True)
        try:
            for name, part_content in new.items():
                write_atomically(self.path / name, part_content, 0o600)
            with _locks[self.path]:
                is_same = replacing and self.holds(replacing)
                path = replacing.path if replacing and is_same else self._new_path(title)
                write_atomically(path, content, 0o600)
                return Written(_work_at(path), parts)
        finally:
            _delete_unused(self.path, {*new, *(replacing.parts if replacing else ())})

    def _new_path(self, title: str) -> Path:
        stem = re.sub(r"[^\w.]+", "_", title, flags=re.ASCII)[:_LONGEST_STEM]
        return self.path / f"{secrets.token_hex(6)} {stem}{storage.SUFFIX}"

    def delete(self, work: SavedWork) -> None:
        """Delete the file of `work` as it now is, and the parts that no other work uses."""
        with _locks[work.path.parent], suppress(FileNotFoundError):
            parts = _work_at(work.path).parts
            work.path.unlink()
            _delete_unused(work.path.parent, set(parts))

    def _check_quota(self, added: int, kept: set[str], replacing: SavedWork | None) -> None:
        """Refuse a work of `added` new bytes and the parts `kept`, with advice that would help."""
        if self._quota == math.inf:
            return
        sizes = {path: facts.st_size for path, facts in _files(self.path.parent, "*/*.subclust*")}
        others = (x for x in _works(self.path) if x != replacing)
        other_names = {name for work in others for name in (work.path.name, *work.parts)} - kept
        alone = added + sum(sizes.get(self.path / name, 0) for name in kept)
        own = alone + sum(sizes.get(self.path / name, 0) for name in other_names)
        left = self._quota - sum(size for x, size in sizes.items() if x.parent != self.path)
        room = max(0, min(left, self._quota * (1 if self._is_local else _VISITOR_SHARE)))
        if own > room:
            remedy = "Delete other saved work, or start" if alone <= room else "Start"
            free = max(0, room - (own - alone)) if alone <= room else room
            raise RefusalError(
                f"This work takes {_megabytes(alone)}, and there is room for {_megabytes(free)}. "
                f"{remedy} the server with a larger SUBCLUST_SAVED_GB."
            )


def _megabytes(size: float) -> str:
    return f"{size / 2**20:,.2f} MiB"


def _work_at(path: Path) -> SavedWork:
    about, changed = storage.read_about(path), path.stat().st_mtime
    # Release 0.3.0 had the title in the file's name.
    title = about.get("title") or unquote(path.stem.partition(" ")[2])
    return SavedWork(
        path, title, changed, tuple(about.get("parts", ())), about.get("expires", True)
    )


def _works(folder: Path) -> list[SavedWork]:
    found = []
    with _locks[folder]:
        for path in folder.glob(f"*{storage.SUFFIX}"):
            with suppress(FileNotFoundError):  # Another process has just deleted it.
                found.append(_work_at(path))
    return found


def _files(folder: Path, pattern: str) -> Iterator[tuple[Path, os.stat_result]]:
    for path in folder.glob(pattern):
        with suppress(FileNotFoundError):
            yield path, path.stat()


def _older(folder: Path, suffix: str, seconds: float) -> list[Path]:
    limit = time.time() - seconds
    return [path for path, facts in _files(folder, f"*{suffix}") if facts.st_mtime < limit]


def _delete_unused(folder: Path, names: set[str]) -> None:
    """Delete the files `names` that no work uses. If some work cannot be read, delete none."""
    if not names:
        return
    with _locks[folder], suppress(OSError):
        for name in names - {name for x in _works(folder) for name in x.parts}:
            (folder / name).unlink(missing_ok=True)
