"""A progress bar on standard error."""

from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from ..runtime.progress import watched


@contextmanager
def progress_bar(wanted: bool | None) -> Iterator[None]:
    """Show a progress bar for the enclosed work; if `wanted` is None, only on a terminal."""
    layout = "{percentage:3.0f}%|{bar:24}| {elapsed} {desc}"
    disable = None if wanted is None else not wanted
    with tqdm(total=1, bar_format=layout, disable=disable, leave=False, miniters=0) as bar:

        def advance(stage: str, done: float) -> None:
            bar.set_description_str(stage, refresh=False)
            bar.update(max(0, min(done, 1) - bar.n))

        with watched(advance):
            yield
