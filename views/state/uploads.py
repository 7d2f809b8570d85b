"""Reads uploaded files in the background. If that fails, the current data stays in use."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from subclust_core import Dataset, Session
from subclust_core.io import Findings, ReadOptions, Source, read_sources
from subclust_core.runtime.progress import stage
from subclust_core.session import storage

from .requests import AnalysisRequest
from .store import Store
from .visitor import Upload


def open_files(
    store: Store,
    sources: Sequence[Source],
    options: ReadOptions | None = None,
    sample_sheet: Source | None = None,
) -> None:
    """Read data, or a saved session."""
    if file := next(filter(storage.recognises, sources), None):
        store.reading.submit(
            partial(Session.load, file),
            lambda session: _switch_to(store, AnalysisRequest.of_session(session), None),
            store.refuse,
        )
        return
    upload = Upload(sources, options or ReadOptions(), sample_sheet, Findings())

    def failed(message: str) -> None:
        store.update(refused_upload=upload)
        hint = " The Data tab has the reading options." if upload.findings.cells else ""
        store.refuse(f"Could not open {sources[0].name}. {message}{hint}")

    _read(store, upload, failed)


def add_sample_sheet(store: Store, sample_sheet: Source) -> None:
    """Read the uploaded files again, with annotations from `sample_sheet`."""
    if upload := store.state.upload or store.state.refused_upload:
        upload = upload._replace(sample_sheet=sample_sheet, findings=Findings())
        _read(store, upload, lambda why: store.refuse(f"Could not add {sample_sheet.name}. {why}"))


def forget_refused(store: Store) -> None:
    """Dismiss a file that could not be read."""
    store.update(refused_upload=None)
    store.error = ""


def _read(store: Store, upload: Upload, failed: Callable[[str], None]) -> None:
    def read() -> Dataset:
        with stage(0, 1, f"Reading {upload.sources[0].name}"):
            return read_sources(
                upload.sources, upload.options, upload.findings, upload.sample_sheet
            )

    def done(dataset: Dataset) -> None:
        state = store.state
        request = AnalysisRequest.recommended(dataset, upload.origin, state.chosen_method)
        # A correction that keeps the rows and columns keeps the settings and the groups too.
        if state.on_user_data and _names(state.dataset) == _names(dataset):
            request = request._replace(settings=state.settings, view=state.view, auto=state.auto)
        _switch_to(store, request, upload)

    store.reading.submit(read, done, failed)


def _switch_to(store: Store, request: AnalysisRequest, upload: Upload | None) -> None:
    store.go_to(replace(store.state.with_data(request), upload=upload, refused_upload=None))


def _names(dataset: Dataset) -> tuple[list[str], list[str]]:
    return dataset.object_names, dataset.feature_names
