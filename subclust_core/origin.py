"""Where a dataset came from, so that a script or a link can open it again."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Origin:
    """Where a dataset came from: a built-in sample, files, or else a saved session."""

    sample: str = ""
    files: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    """The arguments of `read_dataset` that were given."""
    session: str = "session.subclust"
