"""Opening the files that a visitor sends. If that fails, the data in use stays."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from subclust_core import Dataset, Session, Settings
from subclust_core.io import Findings, ReadOptions, Source, read_sources
from subclust_core.origin import Origin
from subclust_core.progress import stage
from subclust_core.session import storage

from .computing import Start
from .store import Store

PASTED = "the pasted table"


class Upload(NamedTuple):
    """Files that the visitor sent, and how they were last read."""

    sources: Sequence[Source]
    options: ReadOptions
    sample_sheet: Source | None
    findings: Findings
    failed: bool = False
    earlier: "Upload | None" = None
    """If it failed, the upload that is still in use."""

    @property
    def origin(self) -> Origin:
        """How a script would read the same files."""
        names = tuple(source.name for source in self.sources)
        options = {
            **vars(self.options),
            "sample_sheet": self.sample_sheet and self.sample_sheet.name,
        }
        given = {name: value for name, value in options.items() if value is not None}
        return Origin() if names == (PASTED,) else Origin(files=names, options=given)


def open_files(
    store: Store,
    sources: Sequence[Source],
    options: ReadOptions | None = None,
    sample_sheet: Source | None = None,
) -> None:
    """Read data, or a saved session."""
    if session := next(filter(storage.recognises, sources), None):
        _open_session(store, session)
        return
    upload = Upload(sources, options or ReadOptions(), sample_sheet, Findings())

    def failed(message: str) -> None:
        good = store.upload and (store.upload.earlier if store.upload.failed else store.upload)
        store.upload = upload._replace(failed=True, earlier=good)
        hint = " The Data tab has the reading options." * bool(upload.findings.cells)
        store.refuse(f"Could not open {sources[0].name}. {message}{hint}")

    _read(store, upload, failed)


def add_sample_sheet(store: Store, sample_sheet: Source) -> None:
    """Read the uploaded files again, with annotations from `sample_sheet`."""
    if store.upload:
        upload = store.upload._replace(
            sample_sheet=sample_sheet, findings=Findings(), failed=False, earlier=None
        )
        _read(store, upload, lambda why: store.refuse(f"Could not add {sample_sheet.name}. {why}"))


def forget_refused(store: Store) -> None:
    """Return from a file that could not be read to the one in use."""
    store.param.update(upload=store.upload and store.upload.earlier, error="")


def _open_session(store: Store, source: Source) -> None:
    def done(session: Session) -> None:
        store.upload = None
        store.use(Start.of_session(session))

    store.reading.submit(partial(Session.load, source), done, store.refuse)


def _read(store: Store, upload: Upload, failed: Callable[[str], None]) -> None:
    def read() -> Dataset:
        with stage(0, 1, f"Reading {upload.sources[0].name}"):
            return read_sources(
                upload.sources, upload.options, upload.findings, upload.sample_sheet
            )

    def done(dataset: Dataset) -> None:
        start = Start(dataset, upload.origin, Settings(store.settings.method))
        # A correction that keeps the rows and columns keeps the settings and the groups too.
        if store.shows_own and _names(store.dataset) == _names(dataset):
            start = start._replace(settings=store.settings, focus=store.focus)
        store.upload = upload
        store.use(start)

    store.reading.submit(read, done, failed)


def _names(dataset: Dataset) -> tuple[list[str], list[str]]:
    return dataset.object_names, dataset.feature_names
