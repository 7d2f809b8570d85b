"""Runs a visitor's background jobs one at a time; a new job replaces the previous one."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import panel as pn

from subclust_core.errors import describe_error
from subclust_core.runtime.progress import Cancelled, checkpoint, watched

from .internals import on_next_turn
from .priority import Priority, Urgency

Post = Callable[[Callable[[], None]], None]
"""Runs a function on the page's own thread."""

QUICK_SECONDS = 0.5
"""Jobs faster than this update the plots while a slider is being dragged."""
_REPORT_SECONDS = 0.15

priority = Priority()


@dataclass(eq=False)
class _Job:
    work: Callable[[], Any]
    on_done: Callable[[Any], None]
    on_error: Callable[[str], None]
    deadline: float = field(default=float("inf"))
    started: float = 0.0


class Runner:
    """Runs jobs in a worker thread, and posts their progress and outcome to the page.

    Its jobs mostly pause while any visitor has a more urgent one.
    """

    def __init__(
        self,
        post: Post,
        on_progress: Callable[[str, float], None],
        urgency: Urgency = Urgency.AWAITED,
    ) -> None:
        self._urgency = urgency
        self._post, self.on_progress = post, on_progress
        self._lock = threading.Lock()
        self._waiting: _Job | None = None
        self._running: _Job | None = None
        self._newest: _Job | None = None
        # Jobs whose outcome has not reached the page yet, and should still be delivered.
        self._wanted: set[_Job] = set()

    @property
    def busy(self) -> bool:
        """Whether the newest job's outcome has not been delivered yet."""
        return self._newest is not None

    def submit(
        self,
        work: Callable[[], Any],
        on_done: Callable[[Any], None],
        on_error: Callable[[str], None],
        *,
        dragging: bool = False,
    ) -> None:
        """Run `work` in place of any earlier job.

        While `dragging`, a quick running job may finish and be shown. Cancelling every job for
        the next would freeze the plots until the slider stops.
        """
        job = _Job(work, on_done, on_error)
        with self._lock:
            self._supersede(QUICK_SECONDS if dragging else 0)
            self._waiting = self._newest = job
            self._wanted.add(job)
            if self._running is None:
                self._running = job
                threading.Thread(target=self._run_jobs, name="subclust-runner", daemon=True).start()

    def cancel(self) -> None:
        """Stop the work at its next checkpoint, and deliver nothing more."""
        with self._lock:
            self._supersede(0)
            self._waiting = self._newest = None

    def _supersede(self, grace: float) -> None:
        if self._waiting:
            self._wanted.discard(self._waiting)
        if not grace:
            self._wanted.clear()
        if self._running:
            self._running.deadline = min(self._running.deadline, self._running.started + grace)

    def _run_jobs(self) -> None:
        while True:
            with self._lock:
                job = self._running = self._waiting
                self._waiting = None
                if job is None:
                    return
                job.started = time.monotonic()
            self._post(partial(self._deliver, job, self._run_job(job)))

    def _run_job(self, job: _Job) -> Callable[[], None] | None:
        next_report, give_way = job.started + _REPORT_SECONDS, priority.listener(self._urgency)

        def on_checkpoint(stage: str, done: float) -> None:
            nonlocal next_report
            if time.monotonic() < job.deadline:
                give_way(stage, done)
            now = time.monotonic()
            if now > job.deadline:
                raise Cancelled
            if now > next_report:
                next_report = now + _REPORT_SECONDS
                self._post(partial(self._report, job, stage, done))

        try:
            with priority.running(self._urgency), watched(on_checkpoint):
                checkpoint()  # A job may import a slow library before its own first checkpoint.
                return partial(job.on_done, job.work())
        except Cancelled:
            return None
        except Exception as error:
            return partial(self._fail, job, describe_error(error))

    def _fail(self, job: _Job, message: str) -> None:
        if not self.busy:  # Ignore a superseded job's error: its settings are out of date.
            job.on_error(message)

    def _report(self, job: _Job, stage: str, done: float) -> None:
        if job is self._newest:
            self.on_progress(stage, done)

    def _deliver(self, job: _Job, outcome: Callable[[], None] | None) -> None:
        with self._lock:
            wanted = job in self._wanted
            self._wanted.discard(job)
            if job is self._newest:
                self._newest = None
        if wanted and outcome:
            outcome()


class Mailbox:
    """Runs functions on the current page's thread, in order."""

    def __init__(self) -> None:
        self._document = pn.state.curdoc
        self._waiting: deque[Callable[[], None]] = deque()

    def post(self, function: Callable[[], None]) -> None:
        """Run `function` soon. Safe to call from any thread."""
        self._waiting.append(function)
        on_next_turn(self._document, self.deliver)

    def deliver(self) -> None:
        """Run what is waiting."""
        while self._waiting:
            self._waiting.popleft()()
