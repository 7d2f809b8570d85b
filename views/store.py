"""One visitor's state. Controls call its methods, and everything on the page watches it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import param

from subclust_core import Dataset, Result, Session, Settings
from subclust_core.cache import Cache
from subclust_core.interpretation.focus import Focus, KeptGroup
from subclust_core.interpretation.overview import Overview
from subclust_core.origin import Origin
from subclust_core.samples import SAMPLES

from .browser import Browser
from .computing import Offer, Start, cache_for, compute
from .runner import QUICK_SECONDS, Post, Runner


class _Behind(NamedTuple):
    """What belongs with the result on screen, and so comes back on Cancel."""

    origin: Origin
    cache: Cache
    own: Start | None = None
    upload: Any = None
    wider: tuple[Settings, ...] = ()


class Store(param.Parameterized):
    """What is asked for (`dataset`, `settings`, `focus`) and what is on screen (`shown`)."""

    dataset: Dataset = param.Parameter()
    origin: Origin = param.Parameter()
    settings: Settings = param.Parameter()
    focus: Focus = param.Parameter(Focus())
    shown: Overview | None = param.Parameter()
    own: Start | None = param.Parameter(doc="The last data that was not a built-in sample.")
    upload: Any = param.Parameter(doc="The `Upload` last read, or last refused.")
    activity: str = param.Selector(
        objects=["current", "working", "held", "asking", "failed"],
        doc=(
            "Why `shown` lags behind the controls, if it does; 'held' waits for a release, and "
            "'asking' for an answer to `offer`."
        ),
    )
    progress: tuple[str, float] | None = param.Parameter(doc="Set once the work proves slow.")
    offer: Offer | None = param.Parameter()
    error: str = param.String()
    notice: str = param.String(doc="A remark on the last action, until the next.")
    tab: str = param.String("Overview")
    lesson: str = param.String("why")
    suggestion_wanted = param.Event()

    def __init__(self, post: Post, start: Start) -> None:
        super().__init__()
        self._post = post
        self._fitting = Runner(post, self.report)
        self.reading = Runner(post, self.report)
        self._runners = [self._fitting, self.reading]
        self._quick = True
        self._by_method: dict[str, Settings] = {}
        self._wider: list[Settings] = []
        self._kept: WeakKeyDictionary[Dataset, tuple[KeptGroup, ...]] = WeakKeyDictionary()
        self._saved: Result | None = None
        self._accepted: set[str] = set()
        self._behind = _Behind(start.origin, Cache())
        self.browser = Browser(width=0, height=0, margin=0)
        self.use(start)

    @property
    def sample(self) -> str:
        """The built-in sample in use, if any."""
        return self.origin.sample

    @property
    def shows_own(self) -> bool:
        """Whether the data in use is the visitor's own."""
        return self.own is not None and self.own.dataset is self.dataset

    @property
    def shown_origin(self) -> Origin:
        """Where the data on screen came from."""
        return self._behind.origin

    @property
    def shown_cache(self) -> Cache:
        """The cache of the data on screen."""
        return self._behind.cache

    @property
    def session(self) -> Session | None:
        """What is on screen."""
        shown, origin = self.shown, self.shown_origin
        return shown and Session(shown.result, focus=shown.focus, tab=self.tab, origin=origin)

    def new_runner(self, on_progress: Callable[[str, float], None]) -> Runner:
        """A runner for other work, which stops when the visitor leaves."""
        self._runners.append(runner := Runner(self._post, on_progress))
        return runner

    def close(self) -> None:
        """Abandon all work, because the visitor has left."""
        for runner in self._runners:
            runner.cancel()
        self.cache = Cache()
        self._behind = self._behind._replace(cache=self.cache)

    def use(self, start: Start, *, is_own: bool = True) -> None:
        """Switch to other data. The visitor's own comes back as it was left, and so do groups."""
        self.reading.cancel()
        own = self.own
        if self.dataset is not None:
            self._kept[self.dataset] = self.focus.kept
        if own and self.shows_own:
            own = own._replace(settings=self.settings, focus=self.focus, tab="")
        self._by_method, self._wider, self._saved, self._accepted = {}, [], start.saved, set()
        self.cache = cache_for(start)
        self.param.update(
            dataset=start.dataset,
            origin=start.origin,
            settings=start.settings,
            focus=replace(start.focus, kept=self._kept.get(start.dataset, start.focus.kept)),
            own=start if is_own and not start.origin.sample else own,
            tab=start.tab or self.tab,
        )
        self._request()

    def choose_sample(self, name: str) -> None:
        """Switch to a built-in sample, or with "" to the visitor's own data."""
        self.use(self.own if self.own and not name else Start.of_sample(name, self.settings.method))

    def refuse(self, message: str) -> None:
        """Say why something was not done. Nothing else changes."""
        self.param.update(error=message, progress=None)

    def report(self, stage: str, done: float) -> None:
        """Show the progress of slow work."""
        self.progress = stage, done

    def choose_method(self, method: str) -> None:
        """Switch method, coming back to its parameters as they were left."""
        self._by_method[self.settings.method] = self.settings
        parameters = self._by_method.get(method, self._fresh(method)).parameters
        self.change(replace(self.settings, method=method, parameters=parameters))

    def set_parameters(self, *, dragging: bool = False, **changes: Any) -> None:
        """Change some of the method's parameters."""
        # A cut placed by hand belongs to the tree that it was placed on.
        self.change(
            self.settings.without("cut_height").with_parameters(**changes), dragging=dragging
        )

    def set_preparation(self, **changes: Any) -> None:
        """Change how the data is prepared."""
        preparation = replace(self.settings.preparation, **changes)
        if preparation.cluster == self.settings.preparation.cluster:
            self.set_general(preparation=preparation)
            return
        # Selections, subsets, given labels and targets all refer to the other axis now.
        self._by_method, self._wider = {}, []
        self.focus = Focus(kept=self.focus.kept)
        self.change(replace(self.settings, preparation=preparation).unbound())

    def set_general(self, **changes: Any) -> None:
        """Change settings that all methods share."""
        self._by_method = {key: x.without("cut_height") for key, x in self._by_method.items()}
        self.change(replace(self.settings.without("cut_height"), **changes))

    def narrow(self, subset: tuple[int, ...]) -> None:
        """Cluster some of the objects on their own."""
        self._wider.append(self.settings)
        self._move_to(self.settings.within(subset))

    def widen(self) -> None:
        """Go back to the analysis that `narrow` left, or if that is unknown, to all the objects."""
        whole = self.settings.unbound()
        if "target" in self.settings.parameters:
            whole = whole.with_parameters(target=self.settings.parameters["target"])
        self._move_to(self._wider.pop() if self._wider else whole)

    def change(self, settings: Settings, *, dragging: bool = False) -> None:
        """Ask for the result of `settings`. During a drag, slow work waits for the release."""
        if settings == self.settings and (dragging or self.activity != "held"):
            return
        self.settings = settings
        if dragging and not self._quick:
            self._fitting.cancel()
            self.param.update(activity="held", progress=None)
        else:
            self._request(dragging)

    def accept_cost(self) -> None:
        """Start the costly fit, and do not ask about this method on this data again."""
        self._accepted.add(self.settings.method)
        self._request()

    def look_at(self, **changes: Any) -> None:
        """Change the focus."""
        if (focus := replace(self.focus, **changes)) != self.focus:
            self.focus = focus
            self._request()

    def ask_for_suggestion(self) -> None:
        """Open the sweep, and have it choose a value."""
        self.tab = "Tune"
        self.param.trigger("suggestion_wanted")

    def cancel(self) -> None:
        """Stop working, and put the controls back to the result on screen."""
        for runner in self._runners:
            if runner.on_progress == self.report:
                runner.cancel()
        if self.shown is None:
            error = "Cancelled. Change a setting to start again."
            self.param.update(activity="failed", progress=None, error=error)
            return
        result, kept, behind = self.shown.result, self.focus.kept, self._behind
        self._quick, self.cache, self._wider = False, behind.cache, list(behind.wider)
        if result.dataset is not self.dataset:
            kept, self._by_method = self._kept.get(result.dataset, ()), {}
            self.param.update(own=behind.own, upload=behind.upload)
        self.param.update(
            origin=behind.origin,
            dataset=result.dataset,
            settings=result.settings,
            focus=replace(self.shown.focus, kept=kept),
            activity="current",
            progress=None,
            error="",
        )

    def _fresh(self, method: str) -> Settings:
        settings = SAMPLES[self.sample].settings(method) if self.sample else Settings(method)
        subset = self.settings.preparation.subset
        return settings.within(subset) if subset else settings

    def _move_to(self, settings: Settings) -> None:
        self._by_method.clear()
        self.param.update(settings=settings, focus=replace(self.focus, group=None, selection=()))
        self._request()

    def _request(self, dragging: bool = False) -> None:
        asked = Start(self.dataset, self.origin, self.settings, self.focus, saved=self._saved)
        work = partial(compute, asked, self.cache, self.settings.method in self._accepted)
        done: Callable[[Any], None] = partial(self._show, self.origin, self.cache)
        self.param.update(activity="working", error="", notice="")
        self._fitting.submit(work, done, self._fail, dragging=dragging)

    def _show(self, origin: Origin, cache: Cache, outcome: tuple[Overview, float] | Offer) -> None:
        if isinstance(outcome, Offer):
            if not self._fitting.busy:
                self.param.update(offer=outcome, activity="asking", progress=None)
            return
        shown, seconds = outcome
        self._quick = max(seconds, shown.result.seconds) < QUICK_SECONDS
        if shown.result.dataset is self.dataset:
            self._behind = _Behind(origin, cache, self.own, self.upload, tuple(self._wider))
        else:
            self._behind = self._behind._replace(origin=origin, cache=cache)
        self.param.update(
            shown=shown, activity="working" if self._fitting.busy else "current", progress=None
        )

    def _fail(self, message: str) -> None:
        self.param.update(activity="failed", progress=None, error=message)
