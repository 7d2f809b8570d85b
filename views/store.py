"""One visitor's state. Controls call its methods, and everything on the page watches it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import param

from subclust_core import Dataset, Settings, analyse
from subclust_core.cache import Cache
from subclust_core.clock import working_time
from subclust_core.interpretation.overview import Focus, Overview, overview
from subclust_core.io import Findings, ReadOptions, Source, read_sources
from subclust_core.progress import stage
from subclust_core.samples import SAMPLES, load_sample

from .runner import QUICK_SECONDS, Post, Runner


class Upload(NamedTuple):
    """Files that the visitor sent, and how they were last read."""

    sources: Sequence[Source]
    options: ReadOptions
    sheet: Source | None
    findings: Findings
    failed: bool = False


class Store(param.Parameterized):
    """What is asked for (`dataset`, `settings`, `focus`) and what is on screen (`shown`)."""

    sample: str = param.String(doc="The built-in sample in use; empty for an upload.")
    upload: Upload | None = param.Parameter()
    uploaded: Dataset | None = param.Parameter(doc="The last upload that could be read.")
    dataset: Dataset = param.Parameter()
    settings: Settings = param.Parameter()
    focus: Focus = param.Parameter(Focus())
    shown: Overview | None = param.Parameter()
    activity: str = param.Selector(
        objects=["current", "working", "held", "failed"],
        doc="Why `shown` lags behind the controls, if it does; 'held' waits for a release.",
    )
    progress: tuple[str, float] | None = param.Parameter(doc="Set once the work proves slow.")
    error: str = param.String()
    tab: str = param.String("Overview")
    suggestion_wanted = param.Event()

    def __init__(self, post: Post, sample: str, method: str) -> None:
        super().__init__(
            sample=sample, dataset=load_sample(sample), settings=SAMPLES[sample].settings(method)
        )
        self._post = post
        self.cache = Cache()
        self._fitting = Runner(post, self._on_progress)
        self._reading = Runner(post, self._on_progress)
        self._runners = [self._fitting, self._reading]
        self._quick = True
        self._by_method: dict[str, Settings] = {}
        self._shown_sample = sample

    def start(self) -> None:
        """Compute the first result."""
        self._request()

    def new_runner(self, on_progress: Callable[[str, float], None]) -> Runner:
        """A runner for other work, which stops when the visitor leaves."""
        self._runners.append(runner := Runner(self._post, on_progress))
        return runner

    def close(self) -> None:
        """Abandon all work, because the visitor has left."""
        for runner in self._runners:
            runner.cancel()

    def choose_sample(self, name: str) -> None:
        """Switch to a built-in sample with its own starting settings, or with "" to the upload."""
        self._reading.cancel()
        dataset = load_sample(name) if name or self.uploaded is None else self.uploaded
        self._by_method.clear()
        self.cache = Cache()
        settings = _starting_settings(name, self.settings.method)
        self.param.update(sample=name, dataset=dataset, settings=settings, focus=Focus())
        self._request()

    def refuse(self, message: str) -> None:
        """Say why something was not done. Nothing else changes."""
        self.param.update(error=message, progress=None)

    def open_files(
        self,
        sources: Sequence[Source],
        options: ReadOptions | None = None,
        sheet: Source | None = None,
    ) -> None:
        """Read uploaded files. If that fails, the data in use stays."""
        upload = Upload(sources, options or ReadOptions(), sheet, Findings())

        def failed(message: str) -> None:
            self.upload = upload._replace(failed=True)
            hint = " The Data tab has the reading options." * bool(upload.findings.cells)
            self.refuse(f"Could not open {sources[0].name}. {message}{hint}")

        self._read(upload, failed)

    def add_sample_sheet(self, sheet: Source) -> None:
        """Read the uploaded files again, with annotations from `sheet`."""
        if self.upload:
            upload = self.upload._replace(sheet=sheet, findings=Findings(), failed=False)
            self._read(
                upload, lambda message: self.refuse(f"Could not add {sheet.name}. {message}")
            )

    def _read(self, upload: Upload, failed: Callable[[str], None]) -> None:
        def read() -> Dataset:
            with stage(0, 1, f"Reading {upload.sources[0].name}"):
                return read_sources(upload.sources, upload.options, upload.findings, upload.sheet)

        def done(dataset: Dataset) -> None:
            before = self.dataset
            self.param.update(upload=upload, uploaded=dataset)
            if self.sample or (before.object_names, before.feature_names) != (
                dataset.object_names,
                dataset.feature_names,
            ):
                self.choose_sample("")
            else:  # A correction that keeps the matrix's shape keeps the settings too.
                self.cache = Cache()
                self.dataset = dataset
                self._request()

        self._reading.submit(read, done, failed)

    def choose_method(self, method: str) -> None:
        """Switch method, coming back to its parameters as they were left."""
        self._by_method[self.settings.method] = self.settings
        parameters = self._by_method.get(method, _starting_settings(self.sample, method)).parameters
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
        # Selections, given labels and targets all refer to the other axis now.
        self._by_method.clear()
        self.focus = Focus()
        fresh = _starting_settings(self.sample, self.settings.method)
        self.change(replace(self.settings, preparation=preparation, parameters=fresh.parameters))

    def set_general(self, **changes: Any) -> None:
        """Change settings that all methods share."""
        self.change(replace(self.settings.without("cut_height"), **changes))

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

    def look_at(self, **changes: Any) -> None:
        """Change the focus."""
        if (focus := replace(self.focus, **changes)) != self.focus:
            self.focus = focus
            self._request()

    def select(self, objects: Iterable[int]) -> None:
        """Make `objects` the selection, and the group in focus."""
        selection = tuple(sorted(map(int, objects)))
        self.look_at(selection=selection, group=("selection", "") if selection else Focus().group)

    def ask_for_suggestion(self) -> None:
        """Open the sweep, and have it choose a value."""
        self.tab = "Tune"
        self.param.trigger("suggestion_wanted")

    def cancel(self) -> None:
        """Stop working, and put the controls back to the result on screen."""
        self._fitting.cancel()
        self._reading.cancel()
        if self.shown is None:
            error = "Cancelled. Change a setting to start again."
            self.param.update(activity="failed", progress=None, error=error)
            return
        result = self.shown.result
        self._quick = False
        self.param.update(
            sample=self._shown_sample,
            dataset=result.dataset,
            settings=result.settings,
            focus=self.shown.focus,
            activity="current",
            progress=None,
            error="",
        )

    def _request(self, dragging: bool = False) -> None:
        work = partial(_compute, self.dataset, self.settings, self.focus, self.cache)
        done: Callable[[Any], None] = partial(self._show, self.sample)
        self.param.update(activity="working", error="")
        self._fitting.submit(work, done, self._fail, dragging=dragging)

    def _show(self, sample: str, outcome: tuple[Overview, float]) -> None:
        shown, seconds = outcome
        self._quick = max(seconds, shown.result.seconds) < QUICK_SECONDS
        self._shown_sample = sample
        self.param.update(
            shown=shown, activity="working" if self._fitting.busy else "current", progress=None
        )

    def _fail(self, message: str) -> None:
        self.param.update(activity="failed", progress=None, error=message)

    def _on_progress(self, stage: str, done: float) -> None:
        self.progress = stage, done


def _starting_settings(sample: str, method: str) -> Settings:
    return SAMPLES[sample].settings(method) if sample else Settings(method)


def _compute(
    dataset: Dataset, settings: Settings, focus: Focus, cache: Cache
) -> tuple[Overview, float]:
    start = working_time()
    with stage(0, 0.9):
        result = analyse(dataset, settings, cache=cache)
    with stage(0.9, 1, "Drawing"):
        return overview(result, focus, cache), working_time() - start
