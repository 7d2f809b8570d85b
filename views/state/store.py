"""Holds a visitor's state, and keeps the result on screen in step with it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import param
from param.parameterized import batch_call_watchers

from subclust_core import Session, Settings
from subclust_core.plot_data.overview import Overview
from subclust_core.runtime.cache import Cache

from ..components.browser import Browser
from ..server.runner import QUICK_SECONDS, Post, Runner
from .checks import KeptChecks
from .group_search import GroupSearch
from .requests import AnalysisRequest, CostPrompt, Outcome, cache_for, compute
from .visitor import VisitorState


class DisplayedState(NamedTuple):
    """The state that produced the result on screen, and the cache of its data."""

    state: VisitorState
    cache: Cache


class Store(param.Parameterized):
    """Controls call its methods, and everything on the page watches it.

    `state` is what the visitor has asked for. `shown` is the result on screen, which lags behind
    while a fit runs.
    """

    state: VisitorState = param.Parameter()
    shown: Overview | None = param.Parameter()
    activity: str = param.Selector(
        objects=["current", "working", "held", "asking", "failed"],
        doc=(
            "Why `shown` lags behind `state`, if it does: 'held' waits for a slider's release, and "
            "'asking' for an answer to `cost_prompt`."
        ),
    )
    progress: tuple[str, float] | None = param.Parameter(doc="Set once the work proves slow.")
    cost_prompt: CostPrompt | None = param.Parameter()
    error: str = param.String()
    notice: str = param.String(doc="A remark on the last action, until the next.")
    suggestion_wanted = param.Event()

    def __init__(self, post: Post, request: AnalysisRequest) -> None:
        super().__init__(state=VisitorState.of(request))
        self._post = post
        self._fitting = Runner(post, self.report)
        self.reading = Runner(post, self.report)
        self._runners = [self._fitting, self.reading]
        self.groups = GroupSearch(post)
        self.checks = KeptChecks()
        self._fits_are_quick = True
        self.cache = cache_for(request)
        self.displayed = DisplayedState(self.state, self.cache)
        self.browser = Browser(width=0, height=0, margin=0)
        self._request()

    def watch(self, callback: Callable[[], None], *names: str) -> None:
        """Call `callback` when any of these parameters, or fields of `state`, has changed."""
        fields = [name for name in names if name not in self.param]

        def is_wanted(event: Any) -> bool:
            return event.name != "state" or any(
                getattr(event.old, name) is not getattr(event.new, name) for name in fields
            )

        def relay(*events: Any) -> None:
            if any(map(is_wanted, events)):
                callback()

        self.param.watch(relay, list({"state" if name in fields else name for name in names}))

    @property
    def session(self) -> Session | None:
        """What is on screen, ready to be saved."""
        if not (shown := self.shown):
            return None
        return Session(
            shown.result,
            focus=shown.view,
            tab=self.state.tab,
            origin=self.displayed.state.origin,
            discovery=self.groups.found,
            checks=self.checks.of(shown.result),
            gene_sets=shown.gene_sets,
            new_samples=self.displayed.state.new_samples,
        )

    def new_runner(self, on_progress: Callable[[str, float], None]) -> Runner:
        """A runner for other background work, which stops when the visitor leaves."""
        self._runners.append(runner := Runner(self._post, on_progress))
        return runner

    def close(self) -> None:
        """Stop all work and free the caches, because the visitor has left."""
        for runner in self._runners:
            runner.cancel()
        self.groups.stop()
        self.cache, self.checks = Cache(), KeptChecks()
        self.displayed = self.displayed._replace(cache=self.cache)

    def refuse(self, message: str) -> None:
        """Say why something was not done. Nothing else changes."""
        self.param.update(error=message, progress=None)

    def report(self, stage: str, done: float) -> None:
        """Show the progress of slow work."""
        self.progress = stage, done

    def update(self, **changes: Any) -> None:
        """Change fields of the state that no result depends on, such as the tab."""
        self.state = replace(self.state, **changes)

    def go_to(self, state: VisitorState, *, dragging: bool = False) -> None:
        """Make `state` the state, and compute its result. In a drag, slow fits wait for release."""
        before = self.state
        if state.dataset is not before.dataset:
            self.reading.cancel()
            self.cache = cache_for(state.request)
        self.state = state
        if state.request.is_same_as(before.request) and (dragging or self.activity != "held"):
            return
        if dragging and not self._fits_are_quick:
            self._fitting.cancel()
            self.param.update(activity="held", progress=None)
        else:
            self._request(dragging)

    def choose_sample(self, name: str) -> None:
        """Switch to a built-in sample, or with "" to the visitor's own data."""
        state = self.state
        if name:
            self.go_to(state.with_data(AnalysisRequest.opening(name, state.chosen_method)))
        elif state.user_data:
            self.go_to(state.with_data(state.user_data))

    def choose_method(self, method: str) -> None:
        """Switch method."""
        self.go_to(self.state.with_method(method))

    def set_parameters(self, *, dragging: bool = False, **changes: Any) -> None:
        """Change some of the method's parameters."""
        self.go_to(self.state.with_parameters(**changes), dragging=dragging)

    def set_preparation(self, **changes: Any) -> None:
        """Change how the data is prepared."""
        self.go_to(self.state.with_preparation(**changes))

    def set_shared(self, **changes: Any) -> None:
        """Change settings that apply to every method."""
        self.go_to(self.state.with_shared_settings(**changes))

    def set_settings(self, settings: Settings) -> None:
        """Replace all the settings."""
        self.go_to(self.state.with_settings(settings))

    def set_view(self, **changes: Any) -> None:
        """Change the selection, or how the result is drawn."""
        shown = self.displayed.state
        if "kept" in changes and shown.dataset is self.state.dataset:
            # Cancel returns to the displayed state, and must not lose a named group.
            shown = replace(shown, view=replace(shown.view, kept=changes["kept"]))
            self.displayed = self.displayed._replace(state=shown)
        self.go_to(replace(self.state, view=replace(self.state.view, **changes)))

    def accept_cost(self) -> None:
        """Start the long fit, and do not ask about this method on this data again."""
        self.update(accepted_costs=self.state.accepted_costs | {self.state.settings.method})
        self._request()

    def ask_for_suggestion(self) -> None:
        """Open the sweep, and have it choose a value."""
        self.update(tab="Tune")
        self.param.trigger("suggestion_wanted")

    def cancel(self) -> None:
        """Stop working, and return to the state of the result on screen."""
        for runner in self._runners:
            if runner.on_progress == self.report:
                runner.cancel()
        if self.shown is None:
            error = "Cancelled. Change a setting to start again."
            self.param.update(activity="failed", progress=None, error=error)
            return
        self._fits_are_quick, self.cache = False, self.displayed.cache
        state = replace(self.displayed.state, tab=self.state.tab, lesson=self.state.lesson)
        self.param.update(state=state, activity="current", progress=None, error="")

    def _request(self, dragging: bool = False) -> None:
        state = self.state
        accepts_cost = state.settings.method in state.accepted_costs
        self.param.update(activity="working", error="", notice="")
        self._fitting.submit(
            partial(compute, state.request, self.cache, accepts_cost),
            partial(self._show, DisplayedState(state, self.cache)),
            self._fail,
            dragging=dragging,
        )

    def _show(self, source: DisplayedState, outcome: Outcome) -> None:
        shown, advice, seconds = outcome
        source = source._replace(state=source.state.with_recommendation(advice))
        state = self.state if self._fitting.busy else self.state.with_recommendation(advice)
        if isinstance(shown, CostPrompt):
            if not self._fitting.busy:
                self.param.update(state=state, cost_prompt=shown, activity="asking", progress=None)
            return
        self._fits_are_quick = max(seconds, shown.result.seconds) < QUICK_SECONDS
        self.displayed = source
        if (saved := source.state.saved) and saved.result is shown.result:
            self.checks.restore(saved)
        activity = "working" if self._fitting.busy else "current"
        # Watchers of either must never see the groups of one data set beside the result of another.
        with batch_call_watchers(self.groups), batch_call_watchers(self):
            self.groups.follow(shown.result, source.cache, source.state.saved)
            self.param.update(state=state, shown=shown, activity=activity, progress=None)

    def _fail(self, message: str) -> None:
        self.param.update(activity="failed", progress=None, error=message)
