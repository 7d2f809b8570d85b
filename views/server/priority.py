"""Makes background work give way to the jobs that visitors are waiting for."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from subclust_core.runtime.cache import idle_threads

# Background work still gets short turns, or a busy class would never see its outcome.
_PAUSE_SECONDS, _TURN_SECONDS = 1.5, 0.15
_POLL_SECONDS = 0.02
# A result takes about as long to send and paint as it took to compute, within these bounds.
_LEAST_PAINTING_SECONDS, _MOST_PAINTING_SECONDS = 0.2, 0.6


class Priority:
    """Knows whether anyone is waiting for a result."""

    def __init__(self) -> None:
        self._urgent_threads: set[int] = set()
        self._painted_by = 0.0

    @contextmanager
    def urgent(self) -> Iterator[None]:
        """Mark this thread's work as awaited."""
        started = time.monotonic()
        self._urgent_threads.add(thread := threading.get_ident())
        try:
            yield
        finally:
            self.wait_for_painting(
                min(time.monotonic() - started + _LEAST_PAINTING_SECONDS, _MOST_PAINTING_SECONDS)
            )
            self._urgent_threads.discard(thread)

    def wait_for_painting(self, seconds: float) -> None:
        """Hold background work back while a browser paints."""
        self._painted_by = max(self._painted_by, time.monotonic() + seconds)

    @property
    def is_busy(self) -> bool:
        """Whether an urgent job is running, or its result is still being painted.

        A job does not count while it waits for other work, as a report does for the search.
        """
        return bool(self._urgent_threads - idle_threads) or time.monotonic() < self._painted_by

    def give_way(self) -> float:
        """Pause while others are busy, and return the time at which to do so again."""
        limit = time.monotonic() + _PAUSE_SECONDS
        while self.is_busy:
            if time.monotonic() > limit:
                return time.monotonic() + _TURN_SECONDS
            time.sleep(_POLL_SECONDS)
        return 0
