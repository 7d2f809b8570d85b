"""Builds files in the background and sends them to the browser as downloads."""

import re
from collections.abc import Callable
from pathlib import PurePosixPath

from subclust_core import Result
from subclust_core.dataset import Origin
from subclust_core.discovery import SearchSettings
from subclust_core.discovery.groups import run_search
from subclust_core.export.figures import FIGURES, figures_of
from subclust_core.export.files import caveat, holds_hidden_groups, render
from subclust_core.plot_data.overview import Overview
from subclust_core.runtime.progress import stage
from subclust_core.session import SESSION_NAME, with_contents

from ..state.store import Store


def exportable(store: Store) -> Overview | None:
    """The result on screen, with its hidden groups, gene sets and checks."""
    shown, session = store.shown, store.session
    return with_contents(shown, session) if shown and session else None


def download_export(store: Store, name: str) -> None:
    """Download the export file `name`, once the result has caught up with the last change."""

    def start() -> None:
        if not (shown := exportable(store)):
            return
        result, origin, cache = shown.result, script_origin(store), store.displayed.cache

        def make() -> bytes:
            found = shown.discovery
            if found is None and holds_hidden_groups(name):  # The search is still under way.
                found = run_search(result.dataset, SearchSettings.of(result.settings), cache)
            return render(name, shown._replace(discovery=found), origin, cache)

        if (stem := name.partition(".")[0]) in FIGURES and stem not in figures_of(shown):
            store.notice = "There is nothing to save yet."
        else:
            download(store, name, make, caveat(result, name))

    store.when_settled(start)


def script_origin(store: Store) -> Origin:
    """Where a script gets the data: as it was opened, or else from the file of Save session."""
    origin = store.displayed.state.analysis.origin
    if store.shown and origin == Origin():
        return Origin(session=_download_name(store.shown.result, SESSION_NAME))
    return origin


def _download_name(result: Result, name: str) -> str:
    data = PurePosixPath(result.dataset.name.replace("/", " ")).stem
    stem, _, suffix = name.rpartition(".")
    parts = (data[:40], result.settings.method, stem)
    return re.sub(r"[\W_]+", "_", " ".join(parts)).strip("_") + f".{suffix}"


def download(store: Store, name: str, make: Callable[[], bytes], remark: str = "") -> None:
    """Download the bytes from `make` as `name`, prefixed with the data set and the method."""
    if not (shown := store.shown):
        return
    name = _download_name(shown.result, name)

    def work() -> bytes:
        with stage(0, 1, f"Writing {name}", final=True):
            return make()

    def done(content: bytes) -> None:
        store.browser.download(name, content)
        store.param.update(progress=None, notice=remark)

    # Each download has its own runner, so that a second download does not cancel the first.
    runner = store.new_runner(store.report)
    runner.submit(work, done, lambda message: store.refuse(f"Could not write {name}. {message}"))
