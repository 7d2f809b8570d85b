"""A long computation inside a tab, with its own progress bar and Cancel button."""

from collections.abc import Callable, Hashable
from typing import Any

import panel as pn

from ..state.store import Store
from .inputs import button
from .markup import progress_html, small, tag
from .widgets import Html


class Task:
    """Computes one thing at a time, and tells `show` of each outcome, or None while it has none.

    An outcome belongs to a key. It is withdrawn as soon as the key changes, so that a tab never
    shows what was computed for another result.
    """

    def __init__(self, store: Store, label: str, show: Callable[[Any], None]) -> None:
        self._store, self._show = store, show
        self._runner = store.new_runner(self._on_progress)
        self._key: Hashable = None
        self._work: Callable[[], Any] | None = None
        self.outcome: Any = None
        self._start = button(label, self.start, look="filled", align="center")
        self._cancel = button("Stop", self._on_stop, visible=False, align="center")
        self._message = Html(align="center")
        self.panel = pn.Row(
            self._start, self._cancel, self._message, sizing_mode="stretch_width", height=36
        )

    def aim(self, key: Hashable, work: Callable[[], Any], *, start: bool) -> None:
        """Make `work` the computation, unless `key` is the one in hand already."""
        if key != self._key:
            self._runner.cancel()
            self._key, self._work, self.outcome = key, work, self._store.displayed.cache.peek(key)
            self._settle("")
            self._show(self.outcome)
            if start:
                self.start()

    def start(self) -> None:
        """Compute the outcome, if it is neither there nor on its way."""
        key, work, cache = self._key, self._work, self._store.displayed.cache
        if work and self.outcome is None and not self._runner.busy:
            self._start.visible, self._cancel.visible = False, True
            self._on_progress("Starting", 0)
            self._runner.submit(lambda: cache.get(key, work), self._on_done, self._on_error)

    @property
    def busy(self) -> bool:
        """Whether the outcome is on its way."""
        return self._runner.busy

    def pause(self) -> bool:
        """Stop any work, because nobody is looking. If there was some, `aim` must follow."""
        if was_busy := self._runner.busy:
            self._runner.cancel()
            self._key = None
        return was_busy

    def _on_progress(self, stage: str, done: float) -> None:
        self._message.object = progress_html(stage, done)

    def _on_done(self, outcome: Any) -> None:
        self.outcome = outcome
        self._settle("")
        self._show(outcome)

    def _on_error(self, message: str) -> None:
        self._settle(tag("div", "remark warning", message, role="alert"))

    def _on_stop(self) -> None:
        self._runner.cancel()
        self._settle(small("Stopped."))

    def _settle(self, message: str) -> None:
        self._start.visible, self._cancel.visible = self.outcome is None, False
        self._message.object = message
