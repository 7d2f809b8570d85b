"""A long computation inside a tab, with its own progress bar and Cancel button."""

from collections.abc import Callable, Hashable
from typing import Any

from ..state.store import Store
from .layout import Row
from .markup import progress_html, small, tag
from .widgets import Button, Html


class Task:
    """Runs one background computation at a time, and passes its outcome to `show`.

    `show` gets None while there is no outcome. Each outcome belongs to a key and is cleared as soon
    as the key changes, so that a tab never shows what was computed for another result.
    """

    def __init__(self, store: Store, label: str, show: Callable[[Any], None]) -> None:
        self._store, self._show = store, show
        self._runner = store.new_runner(self._on_progress)
        self._key: Hashable = None
        self._work: Callable[[], Any] | None = None
        self.outcome: Any = None
        self._start_button = Button(label, self.start, look="filled", align="center")
        self._stop_button = Button("Stop", self._on_stop, visible=False, align="center")
        self._message = Html(align="center")
        self.panel = Row(
            self._start_button,
            self._stop_button,
            self._message,
            min_height=36,
            min_width=200,
        )

    def set_work(self, key: Hashable, work: Callable[[], Any], *, start: bool) -> None:
        """Set the computation for `key`, and run it if `start`. Does nothing for the same key."""
        if key != self._key:
            self._runner.cancel()
            self._key, self._work = key, work
            self.outcome = self._store.checks.get(key) or self._store.displayed.cache.peek(key)
            self._store.checks.keep(key, self.outcome)
            self._show_idle("")
            self._show(self.outcome)
            if start:
                self.start()

    def start(self) -> None:
        """Start the computation, unless it is finished or already running."""
        key, work, cache = self._key, self._work, self._store.displayed.cache
        if work and self.outcome is None and not self._runner.busy:
            self._start_button.visible, self._stop_button.visible = False, True
            self._on_progress("Starting", 0)
            self._runner.submit(lambda: cache.get(key, work), self._on_done, self._on_error)

    @property
    def busy(self) -> bool:
        """Whether the computation is running."""
        return self._runner.busy

    def pause(self) -> bool:
        """Cancel the work of a hidden tab. If this returns True, call `set_work` to resume."""
        if was_busy := self._runner.busy:
            self._runner.cancel()
            self._key = None
        return was_busy

    def _on_progress(self, stage: str, done: float) -> None:
        self._message.object = progress_html(stage, done)

    def _on_done(self, outcome: Any) -> None:
        self.outcome = outcome
        self._store.checks.keep(self._key, outcome)
        self._show_idle("")
        self._show(outcome)

    def _on_error(self, message: str) -> None:
        self._show_idle(tag("div", "remark warning", message, role="alert"))

    def _on_stop(self) -> None:
        self._runner.cancel()
        self._show_idle(small("Stopped."))

    def _show_idle(self, message: str) -> None:
        self._start_button.visible, self._stop_button.visible = self.outcome is None, False
        self._message.object = message
