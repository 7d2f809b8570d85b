"""Reads uploaded files in the background. If that fails, the current data stays in use."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from subclust_core import Dataset
from subclust_core.assignment import placement_of
from subclust_core.biology.gene_sets import GeneSets
from subclust_core.dataset import Doubt, Origin
from subclust_core.io import Findings, ReadOptions, Source, corrections
from subclust_core.io.uploads import read_matrix, read_session, read_sets, read_side_table
from subclust_core.runtime.progress import stage
from subclust_core.session import storage

from .requests import AnalysisRequest
from .store import Store
from .visitor import Upload

Read = TypeVar("Read")


def open_files(store: Store, sources: Sequence[Source]) -> None:
    """Read data, or a saved session."""
    if file := next(filter(storage.recognises, sources), None):
        _submit(
            store,
            file,
            lambda: read_session(file),
            lambda session: _switch_to(store, AnalysisRequest.of_session(session), None),
        )
    else:
        read_upload(store, Upload(sources, ReadOptions(), Findings()))


def read_upload(store: Store, upload: Upload) -> None:
    """Read the files, with their options and side tables."""
    upload = upload._replace(findings=Findings())

    def read() -> Dataset:
        with stage(0, 1, f"Reading {upload.sources[0].name}"):
            dataset = read_matrix(upload.sources, upload.options, upload.findings)
            for kind, table in upload.side_tables:
                dataset = read_side_table(dataset, kind, table, upload.options)
            return dataset

    def done(dataset: Dataset) -> None:
        state = store.state
        # A correction that keeps the rows and columns keeps the settings and the groups too.
        if state.on_user_data and _names(state.dataset) == _names(dataset):
            store.go_to(state.with_dataset(dataset, upload))
        else:
            request = AnalysisRequest.recommended(dataset, upload.origin, state.chosen_method)
            _switch_to(store, request, upload)

    def failed(message: str) -> None:
        store.update(refused_upload=upload)
        hint = " The Data tab has the reading options." if upload.findings.cells else ""
        store.refuse(f"Could not open {upload.sources[0].name}. {message}{hint}")

    store.reading.submit(read, done, failed)


def add_side_table(store: Store, kind: str, table: Source) -> None:
    """Add a "sample_sheet" or an "id_table" to the data in use."""
    dataset, upload = store.state.dataset, store.state.current_upload
    upload = upload and upload._replace(side_tables=(*upload.side_tables, (kind, table)))

    def done(annotated: Dataset) -> None:
        store.go_to(store.state.with_dataset(annotated, upload))
        store.notice = " ".join(note for note in annotated.notes if note not in dataset.notes)

    _submit(store, table, lambda: read_side_table(dataset, kind, table, _options(store)), done)


def add_gene_sets(store: Store, files: Sequence[Source]) -> None:
    """Test against the sets of GMT files, in place of the Gene Ontology."""
    encoding = _options(store).encoding

    def read() -> GeneSets:
        return GeneSets.of(read_sets(files, encoding), ", ".join(file.name for file in files))

    _submit(store, files[0], read, lambda sets: store.go_to(replace(store.state, gene_sets=sets)))


def add_new_samples(store: Store, files: Sequence[Source]) -> None:
    """Place the samples of `files` in the clusters on screen, and in those that follow."""
    shown, cache = store.shown, store.displayed.cache

    def read() -> Dataset:
        dataset = read_matrix(files, ReadOptions(), Findings())
        if shown:  # Samples that cannot be placed must not replace those that could.
            placement_of(shown.result, dataset, cache)
        return dataset

    _submit(store, files[0], read, lambda new: store.go_to(replace(store.state, new_samples=new)))


def show_symbols(store: Store, symbols: bool) -> None:
    """Show gene symbols, or else the names that the data itself gives."""
    state = store.state
    store.go_to(state.with_dataset(replace(state.dataset, symbols=symbols), state.current_upload))


def correct(store: Store, doubt: Doubt) -> None:
    """Make the correction that `doubt` offers: by reading the files again, if they are at hand."""
    state, value = store.state, doubt.value
    if upload := state.current_upload:
        if doubt.option == "leave_out":
            value = (*(upload.options.leave_out or ()), *value)
        read_upload(
            store, upload._replace(options=replace(upload.options, **{doubt.option: value}))
        )
    elif dataset := corrections.corrected(state.dataset, doubt):
        _switch_to(store, AnalysisRequest.recommended(dataset, Origin(), state.chosen_method), None)
    else:
        store.refuse("That needs the original file. Open it here, and correct it then.")


def dismiss(store: Store, doubt: Doubt) -> None:
    """Accept the data as it was read."""
    state = store.state
    doubts = tuple(each for each in state.dataset.doubts if each != doubt)
    store.go_to(state.with_dataset(replace(state.dataset, doubts=doubts), state.current_upload))


def forget_refused(store: Store) -> None:
    """Dismiss a file that could not be read."""
    store.update(refused_upload=None)
    store.error = ""


def _submit(
    store: Store, file: Source, read: Callable[[], Read], done: Callable[[Read], None]
) -> None:
    def work() -> Read:
        with stage(0, 1, f"Reading {file.name}"):
            return read()

    store.reading.submit(work, done, lambda why: store.refuse(f"Could not use {file.name}. {why}"))


def _options(store: Store) -> ReadOptions:
    upload = store.state.current_upload
    return upload.options if upload else ReadOptions()


def _switch_to(store: Store, request: AnalysisRequest, upload: Upload | None) -> None:
    store.go_to(replace(store.state.with_data(request), upload=upload, refused_upload=None))


def _names(dataset: Dataset) -> tuple[list[str], list[str]]:
    return dataset.object_names, dataset.feature_names
