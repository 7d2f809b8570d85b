"""The folders in which the server saves each browser's work, as ordinary session files.

A folder is named by the hash of a secret that only its browser holds, so the names on the disk do
not open it through the page.
"""

import hashlib
import os
import secrets
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote, unquote

from platformdirs import user_data_path

from subclust_core.errors import RefusalError
from subclust_core.runtime.files import DRAFT_SUFFIX, write_atomically
from subclust_core.runtime.memory import number_from_environment

FOLDER_VARIABLE, OFF = "SUBCLUST_SAVED_WORK", "off"
_SUFFIX = ".subclust"
_LONGEST_NAME = 200
_BROWSER_SHARE = 0.2  # of the quota
_DAY, _OLDEST_DRAFT = 24 * 3600, 3600  # seconds
_quota_lock = threading.Lock()


class SavedWork(NamedTuple):
    """One data set with its analysis, as a session file."""

    path: Path
    size: int
    time: float

    @property
    def title(self) -> str:
        """What the data set was called."""
        return unquote(self.path.stem.partition(" ")[2])


def root_folder() -> Path | None:
    """The folder that holds every browser's own, or None if saving is turned off."""
    given = os.environ.get(FOLDER_VARIABLE)
    if given == OFF:
        return None
    return Path(given).absolute() if given else user_data_path("subclust", False) / "saved-work"


def days_kept() -> float:
    """How long work is kept after its last change."""
    return number_from_environment("SUBCLUST_SAVED_DAYS", 30)


def delete_expired(root: Path) -> None:
    """Delete every browser's expired work, and the drafts that a crash has left."""
    for suffix, seconds in ((_SUFFIX, days_kept() * _DAY), (DRAFT_SUFFIX, _OLDEST_DRAFT)):
        for each in _files(root, f"{'[0-9a-f]' * 32}/*{suffix}"):
            if each.time < time.time() - seconds:
                with suppress(OSError):
                    each.path.unlink()


class WorkFolder:
    """The saved work of the browser that holds `secret`."""

    def __init__(self, root: Path, secret: str) -> None:
        self.path = root / hashlib.sha256(secret.encode(errors="replace")).hexdigest()[:32]

    def contents(self) -> list[SavedWork]:
        """What is saved and has not expired, the newest first."""
        delete_expired(self.path.parent)
        return sorted(_files(self.path, f"*{_SUFFIX}"), key=lambda each: -each.time)

    def save(self, title: str, content: bytes, replacing: str = "") -> str:
        """Write a new file and return its name. Only then is the file `replacing` deleted.

        Two tabs that go on from the same work therefore never overwrite each other's. A full quota
        refuses the new work, and does not push out the old.
        """
        while len(quote(title, " ()", errors="replace")) > _LONGEST_NAME:
            title = title[:-1]
        name = f"{secrets.token_hex(6)} {quote(title, ' ()', errors='replace')}{_SUFFIX}"
        with _quota_lock:
            self._check_quota(len(content), replacing)
            for folder in (self.path.parent, self.path):
                folder.mkdir(0o700, parents=True, exist_ok=True)
            write_atomically(self.path / name, content, 0o600)
            self.delete(replacing)
        return name

    def delete(self, name: str) -> None:
        """Delete the file `name`, if it is there."""
        if name:
            (self.path / name).unlink(missing_ok=True)

    def _check_quota(self, size: int, replacing: str) -> None:
        quota = 2**30 * number_from_environment("SUBCLUST_SAVED_GB", 10)
        others = [x for x in _files(self.path.parent, f"*/*{_SUFFIX}") if x.path.name != replacing]
        own = [each for each in others if each.path.parent == self.path]
        for files, most, whose in (
            (own, _BROWSER_SHARE * quota, "this browser's"),
            (others, quota, "all"),
        ):
            if size + sum(each.size for each in files) > most:
                raise RefusalError(
                    f"It would take {whose} saved work over {most / 2**20:,.0f} MiB. Delete older "
                    "work, or start the server with a larger SUBCLUST_SAVED_GB."
                )


def _files(folder: Path, pattern: str) -> list[SavedWork]:
    found = []
    with suppress(OSError):  # Saving says what is wrong with the folder.
        for path in folder.glob(pattern):
            with suppress(FileNotFoundError):  # Another page has just replaced it.
                found.append(SavedWork(path, (facts := path.stat()).st_size, facts.st_mtime))
    return found
