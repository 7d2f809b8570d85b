"""What a page has saved of each analysis. A reload takes it over."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple


class Slot(NamedTuple):
    """One analysis that has a file of its own."""

    title: str
    is_sample: bool = False
    is_aside: bool = False
    """Whether it is a part of the data, or another method, that must not replace the edits."""

    @property
    def name(self) -> str:
        """What the work is called when it is offered."""
        return f"{self.title} (side analysis)" if self.is_aside else self.title


@dataclass
class SaveRecord:
    """Each slot's file, and a fingerprint of what was last sent to be written in it."""

    files: dict[Slot, str] = field(default_factory=dict)
    fingerprints: dict[Slot, Hashable] = field(default_factory=dict)

    def copy(self) -> "SaveRecord":
        """A record for another page, so that a duplicated tab writes files of its own."""
        return SaveRecord(self.files.copy(), self.fingerprints.copy())
