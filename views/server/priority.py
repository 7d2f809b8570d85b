"""Makes background work give way to the jobs that visitors are waiting for."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum

from subclust_core.runtime.cache import idle_threads
from subclust_core.runtime.progress import Listener

# Background work still gets short turns, or a busy class would never see its outcome.
_PAUSE_SECONDS, _TURN_SECONDS = 1.5, 0.15
_POLL_SECONDS = 0.02
_PAINTING_SECONDS = 0.25  # About how long a result takes to send and paint.


class Urgency(IntEnum):
    """A job gives way to every job with a higher value."""

    BACKGROUND = 0
    SOON = 1
    """What the visitor will probably ask for next."""
    AWAITED = 2


class Priority:
    """Knows how urgent each running job is."""

    def __init__(self) -> None:
        self._running: dict[int, Urgency] = {}
        self._painted_by = 0.0

    @contextmanager
    def running(self, urgency: Urgency) -> Iterator[None]:
        """Record the `urgency` of this thread's work while the block runs."""
        thread = threading.get_ident()
        self._running[thread] = urgency
        try:
            yield
        finally:
            if urgency == Urgency.AWAITED:
                self.wait_for_painting(_PAINTING_SECONDS)
            del self._running[thread]

    def wait_for_painting(self, seconds: float) -> None:
        """Pause work that no visitor is waiting for, for `seconds`, while a browser paints."""
        self._painted_by = max(self._painted_by, time.monotonic() + seconds)

    def _is_outranked(self, urgency: Urgency) -> bool:
        """Whether a more urgent job is running, or a result is still being painted.

        A job does not count while it waits for other work, as a report does for the search.
        """
        others = (x for thread, x in self._running.copy().items() if thread not in idle_threads)
        return max(others, default=urgency) > urgency or time.monotonic() < self._painted_by

    def listener(self, urgency: Urgency) -> Listener:
        """A listener for `watched`, at whose checkpoints the work gives way."""
        next_pause = 0.0

        def on_checkpoint(stage: str, done: float) -> None:
            nonlocal next_pause
            if next_pause <= time.monotonic():
                next_pause = self._give_way(urgency)

        return on_checkpoint

    def _give_way(self, urgency: Urgency) -> float:
        """Pause while more urgent work is running, and return the time at which to do so again."""
        limit = time.monotonic() + _PAUSE_SECONDS
        while urgency < Urgency.AWAITED and self._is_outranked(urgency):
            if time.monotonic() > limit:
                return time.monotonic() + _TURN_SECONDS
            time.sleep(_POLL_SECONDS)
        return 0
