"""Builds files in the background and sends them to the browser as downloads."""

import re
from collections.abc import Callable
from pathlib import PurePosixPath

from subclust_core.runtime.progress import stage

from ..state.store import Store


def download(store: Store, name: str, make: Callable[[], bytes], remark: str = "") -> None:
    """Download the bytes from `make` as `name`, prefixed with the data set and the method."""
    if not (shown := store.shown):
        return
    data = PurePosixPath(shown.result.dataset.name.replace("/", " ")).stem
    stem, _, suffix = name.rpartition(".")
    parts = (data[:40], shown.result.settings.method, stem)
    name = re.sub(r"[\W_]+", "_", " ".join(parts)).strip("_") + f".{suffix}"

    def work() -> bytes:
        with stage(0, 1, f"Writing {name}", final=True):
            return make()

    def done(content: bytes) -> None:
        store.browser.save(name, content)
        store.param.update(progress=None, notice=remark)

    # Each download has its own runner, so that a second download does not cancel the first.
    runner = store.new_runner(store.report)
    runner.submit(work, done, lambda message: store.refuse(f"Could not write {name}. {message}"))
