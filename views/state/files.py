"""The files that a visitor has sent, and the data sets that were read from them."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from subclust_core.dataset import Origin
from subclust_core.io import Findings, ReadOptions, Source
from subclust_core.io.roles import Reading

from .requests import AnalysisRequest

PASTED = "the pasted table"


class Upload(NamedTuple):
    """Files that the visitor sent, and how they were last read."""

    sources: Sequence[Source]
    options: ReadOptions
    findings: Findings
    side_tables: tuple[tuple[str, Source], ...] = ()
    """The tables added to the data, each with its kind: "sample_sheet" or "id_table"."""

    @property
    def origin(self) -> Origin:
        """How a script would read the same files."""
        names = tuple(source.name for source in self.sources)
        options = {**vars(self.options), **{kind: table.name for kind, table in self.side_tables}}
        given = {name: value for name, value in options.items() if value is not None}
        # A script can name only one table of each kind.
        is_repeatable = names != (PASTED,) and len(dict(self.side_tables)) == len(self.side_tables)
        return Origin(files=names, options=given) if is_repeatable else Origin()


class OwnData(NamedTuple):
    """One of the visitor's data sets, as it was left, and the files that it was read from."""

    request: AnalysisRequest
    upload: Upload | None
    visited: Any = None
    """Its `Visited`, which can hold edited clusters."""


class Question(NamedTuple):
    """Uploaded files whose role is unclear, such as new samples or a sample sheet."""

    sources: Sequence[Source]
    reading: Reading


class Files(NamedTuple):
    """Every data set that the visitor can go back to, and any files that await an answer."""

    own: Mapping[str, OwnData] = MappingProxyType({})
    """The visitor's own data sets, by title."""
    title: str = ""
    """The title of the visitor's data set in use, or ""."""
    upload: Upload | None = None
    """The files from which the data in use was read, if it was."""
    question: Question | None = None
    refused: Upload | None = None
    """Files that could not be read, kept so that their reading options can be corrected."""
    samples: Mapping[str, OwnData] = MappingProxyType({})
    """Each built-in sample as it was left, for the groups that were named or edited in it."""

    def spare_title(self, name: str) -> str:
        """`name`, with a number added if one of the visitor's data sets already has that title."""
        titles = (name if at == 1 else f"{name} ({at})" for at in range(1, len(self.own) + 2))
        return next(each for each in titles if each not in self.own)
