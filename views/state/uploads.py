"""Reads uploaded files in the background. If that fails, the current data stays in use."""

import gc
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np
from scipy import sparse

from subclust_core import DataError, Dataset, Session
from subclust_core.assignment import placement_of
from subclust_core.biology.gene_sets import GeneSets
from subclust_core.dataset import Doubt, Origin
from subclust_core.errors import RefusalError
from subclust_core.io import ReadOptions, Source
from subclust_core.io.review import corrected
from subclust_core.io.roles import Reading, is_gene_sets
from subclust_core.runtime import memory
from subclust_core.runtime.progress import stage
from subclust_core.session import storage
from subclust_core.session.uploads import (
    read_anything,
    read_matrix,
    read_session,
    read_sets,
    read_side_table,
)

from .files import Question, Upload
from .requests import AnalysisRequest
from .store import Store

Read = TypeVar("Read")
_ALONE = (
    "It holds one sample, which cannot be clustered. To place it in clusters, first open the "
    "cohort that has the same genes."
)


def open_files(store: Store, sources: Sequence[Source]) -> None:
    """Open uploaded files as a session, gene sets, data, or a table that goes with the data.

    Files wait for those that are still being read, to which they may belong.
    """
    store.waiting_files = [*store.waiting_files, sources] if store.reading.busy else [sources]
    _open_next(store)


def _open_next(store: Store) -> None:
    if store.reading.busy or not store.waiting_files:
        return
    state, sources = store.state, store.waiting_files.pop(0)
    if file := next(filter(storage.recognises, sources), None):
        open_session(store, file)
    elif all(map(is_gene_sets, sources)):
        add_gene_sets(store, sources)
    else:

        def done(reading: Reading) -> None:
            store.param.update(error="", progress=None)
            if reading.roles[1:]:
                store.set_files(question=Question(sources, reading), refused=None)
            else:
                use_as(store, Question(sources, reading), reading.roles[0])

        _submit(
            store,
            sources[0],
            lambda: read_anything(sources, state.dataset, bool(state.files.title)),
            done,
        )


def use_as(store: Store, question: Question, role: str) -> None:
    """Use files in one of their `roles`."""
    store.set_files(question=None)
    sources, reading = question
    if role == "data":
        _take(store, Upload(sources, ReadOptions(), reading.findings), reading)
    elif role == "new_samples":
        add_new_samples(store, sources, reading)
    else:
        add_side_table(store, role, sources[0])


def read_upload(store: Store, upload: Upload) -> None:
    """Read the files again, with their options and side tables."""

    def read() -> Reading:
        reading = read_matrix(upload.sources, upload.options)
        for kind, table in upload.side_tables:
            dataset = reading.dataset and read_side_table(
                reading.dataset, kind, table, upload.options
            )
            reading = reading._replace(dataset=dataset)
        return reading

    def done(reading: Reading) -> None:
        _take(store, upload._replace(findings=reading.findings), reading)

    _submit(store, upload.sources[0], read, done)


def _take(store: Store, upload: Upload, reading: Reading) -> None:
    state, dataset = store.state, reading.dataset
    is_in_use = bool(state.files.upload and state.files.upload.sources is upload.sources)
    if dataset is None or len(dataset.object_names) < 2:
        store.set_files(refused=upload)
        hint = " The Data tab has the reading options." if upload.findings.cells else ""
        store.refuse(f"Could not open {upload.sources[0].name}. {reading.refusal or _ALONE}{hint}")
        return
    if not _make_room(store, dataset, upload.sources):
        return
    dataset = replace(dataset, treated=state.dataset.treated).treat({}) if is_in_use else dataset
    if is_in_use and _names(state.dataset) == _names(dataset):
        # A correction that keeps the rows and columns keeps the settings and the groups too.
        store.go_to(state.with_dataset(dataset, upload))
    else:
        request = AnalysisRequest.recommended(dataset, upload.origin, state.chosen_method)
        state = state.with_own(request, upload, state.files.title if is_in_use else "")
        store.go_to(state.with_screen(shows_summary=True))


def open_session(
    store: Store, file: Source | Path, title: str = "", then: Callable[[], None] | None = None
) -> None:
    """Open a saved session as a data set called `title`, and `then` do something more."""

    def done(session: Session) -> None:
        if _make_room(store, session.result.dataset, ()):
            store.go_to(store.state.with_own(AnalysisRequest.of_session(session), None, title))
            if then:
                then()

    _submit(store, file, lambda: read_session(file), done)


def _make_room(store: Store, dataset: Dataset, sources: Sequence[Source]) -> bool:
    """Count `dataset` and its files against the server's memory, or else refuse it."""
    values = dataset.values
    size = values.size * (12 if sparse.issparse(values) else values.itemsize)
    size += sum(source.size for source in sources) + len(dataset.rest_of_h5ad)
    if not memory.can_keep(size):
        store.forget_history()  # It holds the data sets that were removed.
        gc.collect()
    if not memory.can_keep(size):
        store.refuse(
            f"The server has no memory left for {dataset.name} ({size / 2**20:,.0f} MiB) beside "
            "the data sets that are open. Remove one of yours, or start it with a larger "
            "SUBCLUST_MEMORY_GB."
        )
        return False
    # Copies of a data set with other annotations share the array under its values.
    array = values.data if sparse.issparse(values) else values
    memory.keep(array.base if isinstance(array.base, np.ndarray) else array, size)
    return True


def add_side_table(store: Store, kind: str, table: Source) -> None:
    """Add a "sample_sheet" or an "id_table" to the data in use."""
    dataset, upload = store.state.dataset, store.state.files.upload
    upload = upload and upload._replace(side_tables=(*upload.side_tables, (kind, table)))

    def done(annotated: Dataset) -> None:
        store.go_to(store.state.with_dataset(annotated, upload))
        # A file that is corrected and added once more has the same notes as before.
        store.notice = " ".join(
            note for note in annotated.notes if note not in dataset.notes or table.name in note
        )

    _submit(store, table, lambda: read_side_table(dataset, kind, table, _options(store)), done)


def add_gene_sets(store: Store, files: Sequence[Source]) -> None:
    """Test against the sets of GMT files, in place of the Gene Ontology."""
    encoding = _options(store).encoding

    def read() -> GeneSets:
        return GeneSets.of(read_sets(files, encoding), ", ".join(file.name for file in files))

    _submit(
        store,
        files[0],
        read,
        lambda sets: store.go_to(
            store.state.with_analysis(gene_sets=sets).with_screen(tab="Pathways")
        ),
    )


def add_new_samples(store: Store, files: Sequence[Source], known: Reading | None = None) -> None:
    """Place the samples of `files` in the clusters on screen, and in those that follow."""
    shown, cache, dataset = store.shown, store.displayed.cache, store.state.dataset

    def read() -> Dataset:
        reading = known or read_matrix(files, ReadOptions())
        if reading.dataset is None:
            raise DataError(reading.refusal)
        # Samples that cannot be placed must not replace those that could.
        if shown and shown.result.dataset is dataset:
            placement_of(shown.result, reading.dataset, cache)
        return reading.dataset

    def done(new: Dataset) -> None:
        state = store.state.with_view(group=None)  # A selection would fade the other clusters.
        store.go_to(state.with_analysis(new_samples=new).with_screen(tab="New samples"))

    _submit(store, files[0], read, done)


def show_symbols(store: Store, symbols: bool) -> None:
    """Show gene symbols, or else the names that the data itself gives."""
    state = store.state
    store.go_to(state.with_dataset(replace(state.dataset, symbols=symbols), state.files.upload))


def treat(store: Store, title: str, words: str | Sequence[str]) -> None:
    """Give an annotation a type, a role or event values, in place of the one that was guessed."""
    state = store.state
    try:
        dataset = state.dataset.treat({title: words})
    except RefusalError as error:
        store.refuse(str(error))
    else:
        store.go_to(state.with_dataset(dataset, state.files.upload))


def correct(store: Store, doubt: Doubt) -> None:
    """Make the correction that `doubt` offers: by reading the files again, if they are at hand."""
    state, value = store.state, doubt.value
    if doubt.option == "treat":
        treat(store, *next(iter(value.items())))
    elif upload := state.files.upload:
        if doubt.option == "leave_out":
            value = (*(upload.options.leave_out or ()), *value)
        read_upload(
            store, upload._replace(options=replace(upload.options, **{doubt.option: value}))
        )
    elif dataset := corrected(state.dataset, doubt):
        request = AnalysisRequest.recommended(dataset, Origin(), state.chosen_method)
        store.go_to(state.with_own(request, None, state.files.title))
    else:
        store.refuse("That needs the original file. Open it here, and correct it then.")


def dismiss(store: Store, doubt: Doubt) -> None:
    """Accept the data as it was read."""
    state = store.state
    doubts = tuple(each for each in state.dataset.doubts if each != doubt)
    store.go_to(state.with_dataset(replace(state.dataset, doubts=doubts), state.files.upload))


def forget_refused(store: Store) -> None:
    """Dismiss a file that could not be read."""
    store.set_files(refused=None)
    store.error = ""


def _submit(
    store: Store, file: Source | Path, read: Callable[[], Read], done: Callable[[Read], None]
) -> None:
    def work() -> Read:
        with stage(0, 1, f"Reading {file.name}"):
            return read()

    def finish(outcome: Read) -> None:
        done(outcome)
        if store.error or store.state.files.question:  # The next file would sweep that away unread.
            store.waiting_files = []
        _open_next(store)

    def fail(why: str) -> None:
        store.waiting_files = []
        store.refuse(f"Could not open {file.name}. {why}")

    store.reading.submit(work, finish, fail)


def _options(store: Store) -> ReadOptions:
    upload = store.state.files.upload
    return upload.options if upload else ReadOptions()


def _names(dataset: Dataset) -> tuple[list[str], list[str]]:
    return dataset.object_names, dataset.feature_names
