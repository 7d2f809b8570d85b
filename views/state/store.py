"""Holds a visitor's state, and keeps the result on screen in step with it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any, NamedTuple

import param
from param.parameterized import batch_call_watchers

from subclust_core import Dataset, Session, Settings
from subclust_core.io import Source
from subclust_core.plot_data.cluster_map import map_of
from subclust_core.plot_data.overview import Overview
from subclust_core.runtime.cache import Cache
from subclust_core.validation.slider import nearest_fitted, step_seconds

from ..components.browser import Browser
from ..server.priority import Urgency
from ..server.runner import QUICK_SECONDS, Post, Runner
from .background import GroupSearch, KeptChecks, LookAhead
from .requests import AnalysisRequest, CostPrompt, Outcome, cache_for, compute
from .visitor import History, VisitorState
from .work_writer import WorkWriter

_MOST_CACHES = 3
_EDITS_LEFT = "These are the method's own clusters. Undo returns to those that you split or merged."
_EDITS_STAY = (
    "The clusters that you split or merged stay as they are. To see the method's own again, remove "
    "“Edited by hand”, above."
)


class Snapshot(NamedTuple):
    """The part of a `Store` that is restored after a reload."""

    state: VisitorState
    history: History
    checks: KeptChecks
    writer: WorkWriter
    last_edit: int = 0
    """The number of the last edit that reached the server, so that none is made twice."""


class DisplayedState(NamedTuple):
    """The state that produced the result on screen, and the cache of its data."""

    state: VisitorState
    cache: Cache


class Store(param.Parameterized):
    """A visitor's state and result. Controls call its methods, and the whole page watches it.

    `state` is what the visitor has asked for. `shown` is the result on screen, which lags behind
    while a fit runs.
    """

    state: VisitorState = param.Parameter()
    history: History = param.Parameter()
    shown: Overview | None = param.Parameter()
    activity: str = param.Selector(
        objects=["current", "working", "asking", "failed"],
        doc="Why `shown` lags behind `state`, if it does. 'asking' waits on `cost_prompt`.",
    )
    is_preview: bool = param.Boolean(doc="Whether `shown` is of a stop near the one asked for.")
    progress: tuple[str, float] | None = param.Parameter(doc="Set once the work proves slow.")
    cost_prompt: CostPrompt | None = param.Parameter()
    error: str = param.String()
    notice: str = param.String(doc="A remark on the last action, until the next.")
    suggestion_wanted = param.Event()
    focus_wanted = param.Event()

    def __init__(
        self, post: Post, start: AnalysisRequest | Snapshot, browser: Browser | None = None
    ) -> None:
        if isinstance(start, AnalysisRequest):
            start = Snapshot(VisitorState.of(start), History(), KeptChecks(), WorkWriter())
        super().__init__(state=start.state, history=start.history)
        self._post = post
        self._fitting = Runner(post, self.report)
        self.reading = Runner(post, self.report)
        self.waiting_files: list[Sequence[Source]] = []
        self._mapping = Runner(post, self.report)
        self._mapped: object = None
        self._runners = [self._fitting, self.reading, self._mapping]
        self.groups, self.ahead = GroupSearch(post), LookAhead(post)
        self.checks = start.checks
        self.writer = start.writer
        self._fits_are_quick, self._is_dragging, self._is_previewing = True, False, False
        self._when_settled: list[Callable[[], None]] = []
        self._caches: dict[Dataset, Cache] = {}
        self.cache = self._cache_for(self.state)
        self.displayed = DisplayedState(self.state, self.cache)
        self.browser = browser or Browser()
        self.browser.last_edit = start.last_edit
        self._request(
            is_known=bool(self.state.analysis.saved and self.state.automatic.recommendation)
        )

    def watch(self, callback: Callable[[], None], *names: str) -> None:
        """Call `callback` when any of these parameters, or parts of `state`, has changed.

        A part is named as an attribute of `state`, such as "tab" or "files.question".
        """
        fields = [name for name in names if name not in self.param]

        def is_wanted(event: Any) -> bool:
            return event.name != "state" or any(
                get(event.old) is not get(event.new) for get in map(attrgetter, fields)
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
        state = self.displayed.state
        return Session(
            shown.result,
            # A new name is in the state before it is drawn.
            focus=replace(shown.view, kept=state.view.kept, names=state.view.names),
            tab=self.state.tab,
            origin=state.analysis.origin,
            discovery=self.groups.found,
            checks=self.checks.of(shown.result),
            gene_sets=shown.gene_sets,
            new_samples=state.analysis.new_samples,
            parents=state.parents_to_save,
        )

    @property
    def snapshot(self) -> Snapshot:
        """The state to restore on reload: the running fit's, or else the displayed result's.

        The displayed result is included, so that it needs no new fit.
        """
        state = self.state
        if self.activity != "working" and self.shown and self.shown.result.dataset is state.dataset:
            state = state.restore(self.displayed.state).with_analysis(saved=self.session)
        return Snapshot(state, self.history, self.checks, self.writer, self.browser.last_edit)

    def when_settled(self, act: Callable[[], None]) -> None:
        """Call `act` once the result on screen has caught up with the state, or never will."""
        if self.activity == "working":
            self._when_settled.append(act)
        else:
            act()

    def new_runner(
        self, on_progress: Callable[[str, float], None], urgency: Urgency = Urgency.AWAITED
    ) -> Runner:
        """A runner for other background work, which stops when the visitor leaves."""
        self._runners.append(runner := Runner(self._post, on_progress, urgency))
        return runner

    def close(self) -> None:
        """Stop all work and free the caches, because the visitor has left."""
        for runner in self._runners:
            runner.cancel()
        self.groups.stop()
        self.ahead.stop()
        self.cache, self.checks, self._caches = Cache(), KeptChecks(), {}
        self.displayed = self.displayed._replace(cache=self.cache)

    def refuse(self, message: str) -> None:
        """Show an error that says why an action was refused. The state does not change."""
        self.param.update(error=message, progress=None)

    def report(self, stage: str, done: float) -> None:
        """Show the progress of slow work."""
        self.progress = stage, done

    def set_screen(self, **changes: Any) -> None:
        """Change what is open, such as the tab."""
        self.state = self.state.with_screen(**changes)

    def set_files(self, **changes: Any) -> None:
        """Change which files await an answer, or were refused."""
        self.state = self.state.with_files(**changes)

    def go_to(self, state: VisitorState, *, dragging: bool = False) -> None:
        """Make `state` the state, and compute its result. In a drag, slow fits get a preview."""
        is_change = not state.request.is_same_as(self.state.request)
        if is_change and not self._is_dragging:  # A whole drag is one step.
            self.history = self.history.after_leaving(self.state)
        self._is_dragging = dragging and (is_change or self._is_dragging)
        notice = _notice_on_edits(self.state, state)
        self._enter(state, dragging)
        self.notice = notice or self.notice

    def undo(self) -> None:
        """Take back the last change of the data, the settings, the selection or the groups."""
        if self.history.past:
            state, self.history = self.history.undone(self.state)
            self._enter(state)

    def redo(self) -> None:
        """Make the change again that was last taken back."""
        if self.history.future:
            state, self.history = self.history.redone(self.state)
            self._enter(state)

    def forget_history(self) -> None:
        """Give up undo, redo and the caches of other data sets, to free their memory."""
        self.history, self._caches = History(), {self.state.dataset: self.cache}

    def _cache_for(self, state: VisitorState) -> Cache:
        """The cache for the data of `state`. The last few are kept, so that going back is quick."""
        cache = self._caches.pop(state.dataset, None) or cache_for(state.request)
        self._caches = dict([*self._caches.items(), (state.dataset, cache)][-_MOST_CACHES:])
        return cache

    def _enter(self, state: VisitorState, dragging: bool = False) -> None:
        before = self.state
        if state.dataset is not before.dataset:
            self.reading.cancel()
            self.cache = self._cache_for(state)
        self.state = state
        if not state.request.is_same_as(before.request):
            if dragging and not self._fits_are_quick and self._preview():
                return
            self._request(dragging)

    def _preview(self) -> bool:
        """Show the nearest stop that is already fitted, and then fit this one. False if none is."""
        state, shown = self.state, self.shown
        nearest = shown and nearest_fitted(shown.result, state.settings, self.cache)
        if not (shown and nearest) or nearest == shown.result.settings:
            return False
        source = DisplayedState(state.with_settings(nearest), self.cache)

        def show(outcome: Outcome) -> None:
            if not self._fitting.busy:
                self._request(dragging=True)
            self._show(source, outcome, is_preview=True)

        self.param.update(activity="working", error="", notice="")
        work = partial(compute, source.state.request, self.cache, True)
        # An earlier preview may finish, but an exact fit would only be in the way.
        self._fitting.submit(work, show, self._fail, dragging=self._is_previewing)
        self._is_previewing = True
        return True

    def choose_sample(self, name: str) -> None:
        """Switch to a built-in sample."""
        self.go_to(self.state.with_data(AnalysisRequest.opening(name, self.state.chosen_method)))

    def choose_file(self, title: str) -> None:
        """Switch to one of the visitor's own data sets, as it was left."""
        if title != self.state.files.title and title in self.state.files.own:
            self.go_to(self.state.with_own_again(title))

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
        named = {name: changes[name] for name in ("kept", "names") if name in changes}
        if named and shown.dataset is self.state.dataset:
            # Cancel returns to the displayed state, and must not lose a name.
            self.displayed = self.displayed._replace(state=shown.with_view(**named))
        self.go_to(self.state.with_view(**changes))

    def accept_cost(self) -> None:
        """Start the long fit, and do not ask about this method on this data again."""
        accepted = self.state.visited.accepted_costs | {self.state.settings.method}
        self.state = self.state.with_visited(accepted_costs=accepted)
        self._request()

    def ask_for_suggestion(self, *, of_focus: bool = False) -> None:
        """Open the sweep, and have it choose k, or else the method's main setting."""
        self.set_screen(tab="Tune")
        self.param.trigger("focus_wanted" if of_focus else "suggestion_wanted")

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
        state = self.state.restore(self.displayed.state)
        self.param.update(
            state=state, activity="current", progress=None, error="", is_preview=False
        )
        self._mapped = None
        if self.shown.map.awaited:
            self.set_view(projection=self.shown.map.kind)

    @param.depends("activity", watch=True)
    def _settle(self) -> None:
        while self._when_settled and self.activity != "working":
            self._when_settled.pop(0)()

    def _request(self, dragging: bool = False, *, is_known: bool = False) -> None:
        """Start computing the state's result. `is_known` skips a recommendation already applied."""
        state = self.state
        request = state.request._replace(auto=None) if is_known else state.request
        accepts_cost = state.settings.method in state.visited.accepted_costs
        self._is_previewing = False
        self.param.update(activity="working", error="", notice="")
        self._fitting.submit(
            partial(compute, request, self.cache, accepts_cost),
            partial(self._show, DisplayedState(state, self.cache)),
            self._fail,
            dragging=dragging,
        )

    def _show(self, source: DisplayedState, outcome: Outcome, *, is_preview: bool = False) -> None:
        shown, advice = outcome
        source = source._replace(state=source.state.with_recommendation(advice))
        state = self.state if self._fitting.busy else self.state.with_recommendation(advice)
        if isinstance(shown, CostPrompt):
            if not self._fitting.busy:
                self.param.update(state=state, cost_prompt=shown, activity="asking", progress=None)
            return
        self._fits_are_quick = step_seconds(shown.result) < QUICK_SECONDS
        self.displayed = source
        if (saved := source.state.analysis.saved) and saved.result.key == shown.result.key:
            self.checks.restore(saved)
        activity = "working" if self._fitting.busy else "current"
        # Watchers of either must never see the groups of one data set beside the result of another.
        with (
            batch_call_watchers(self.groups),
            batch_call_watchers(self.ahead),
            batch_call_watchers(self),
        ):
            self.ahead.follow(source.state.request, shown.result, source.cache)
            self.groups.follow(shown.result, source.cache, source.state.analysis.saved)
            self.param.update(state=state, shown=shown, activity=activity, progress=None)
            self.is_preview = is_preview and shown.result.settings != state.settings
        self._follow_map(shown, source.cache)

    def _follow_map(self, shown: Overview, cache: Cache) -> None:
        """Compute a slow map apart from the rest, which stays usable meanwhile."""
        result, kind = shown.result, shown.map.awaited
        if (wanted := kind and (result.prepared, kind, result.settings.seed)) != self._mapped:
            self._mapped = wanted
            self._mapping.cancel()
            if kind:
                work = partial(map_of, result, shown.view, cache)
                self._mapping.submit(work, lambda plane: self._request(), self.refuse)

    @property
    def is_stale(self) -> bool:
        """Whether the clusters on screen are not those asked for, and will not be at once."""
        asked, displayed = self.state, self.displayed.state
        if self.activity != "working":
            return self.activity != "current"
        is_other = (asked.dataset, asked.settings) != (displayed.dataset, displayed.settings)
        is_other |= asked.request.auto not in (None, displayed.request.auto)
        return is_other and bool(self.progress) and not (self.is_preview or self._is_dragging)

    def _fail(self, message: str) -> None:
        self.param.update(activity="failed", progress=None, error=message, is_preview=False)


def _notice_on_edits(before: VisitorState, after: VisitorState) -> str:
    """What a change of the settings does to clusters that were edited by hand, if there are any."""
    old, new = before.settings, after.settings
    is_same_data = (
        before.dataset is after.dataset and old.preparation.subset == new.preparation.subset
    )
    if not (old.edited_labels and is_same_data):
        return ""
    if after.automatic.is_on or not new.edited_labels:
        return _EDITS_LEFT
    return _EDITS_STAY if new.edited_labels == old.edited_labels and new != old else ""
