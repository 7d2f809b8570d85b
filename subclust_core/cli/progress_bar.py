"""Progress on a terminal."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..progress import watched

_BAR, _LINE = 24, 78
_INTERVAL = 0.1


@contextmanager
def progress_bar(wanted: bool | None) -> Iterator[None]:
    """Draw a bar on standard error, and wipe it at the end. By default, only on a terminal."""
    if not (sys.stderr.isatty() if wanted is None else wanted):
        yield
        return
    next_draw, furthest = 0.0, 0.0

    def draw(stage: str, done: float) -> None:
        nonlocal next_draw, furthest
        furthest = min(1, max(furthest, done))
        if time.monotonic() >= next_draw:
            next_draw = time.monotonic() + _INTERVAL
            _show(f"[{'#' * round(_BAR * furthest):{_BAR}}] {furthest:4.0%} {stage}")

    try:
        with watched(draw):
            yield
    finally:
        _show("")


def _show(line: str) -> None:
    print(f"\r{line[:_LINE]:{_LINE}}", end="" if line else "\r", file=sys.stderr, flush=True)
