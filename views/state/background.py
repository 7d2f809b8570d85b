"""What is computed in the background of a result: hidden groups, the slider's stops, and checks."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial

import param

from subclust_core import Dataset, Result, Session, check_structure, stability, sweep
from subclust_core.analysis.forecast import PATIENCE_SECONDS
from subclust_core.discovery import Discovery, SearchSettings
from subclust_core.discovery.groups import run_search
from subclust_core.errors import RefusalError
from subclust_core.plot_data.hidden_groups import matches_of
from subclust_core.runtime.cache import Cache
from subclust_core.validation.checks import Check, Checks
from subclust_core.validation.slider import Bands, bands_key, neighbouring_settings, slider_bands

from ..server.priority import Urgency
from ..server.runner import Post, Runner
from .requests import AnalysisRequest, compute

# Null searches that would take longer than this wait until they are asked for.
_PATIENCE_SECONDS = 120

_MOST_KEPT = 12


class GroupSearch(param.Parameterized):
    """The background search for hidden groups. `found` fires again when p-values arrive."""

    found: Discovery | None = param.Parameter()
    progress: tuple[str, float] | None = param.Parameter()
    error: str = param.String()

    def __init__(self, post: Post) -> None:
        super().__init__()
        self._runner = Runner(post, self._report, Urgency.BACKGROUND)
        self._key: object = None
        self._search: Callable[[], Discovery] | None = None

    def follow(self, result: Result, cache: Cache, saved: Session | None) -> None:
        """Search the data of `result`, unless its groups are known or `saved` has them."""
        dataset, settings = result.dataset, SearchSettings.of(result.settings)
        if (dataset, settings) == self._key:
            return
        self._key, self._search = (dataset, settings), partial(_search, dataset, settings, cache)
        self.param.update(found=None, progress=("Searching for groups", 0), error="")
        is_as_saved = saved and SearchSettings.of(saved.result.settings) == settings
        if saved and is_as_saved and saved.discovery is not None:
            self._take(saved.discovery)
        else:
            self._runner.submit(self._search, self._take, self._fail)

    def go_on(self) -> None:
        """Search again after a stop, or else compute the p-values."""
        if self._runner.busy:
            return
        if (found := self.found) is not None:
            self.progress = "Testing the groups", 0
            self._runner.submit(found.null_strengths, lambda null: self._tested(), self._fail)
        elif self._search:
            self.progress = "Searching for groups", 0
            self._runner.submit(self._search, self._take, self._fail)

    def stop(self) -> None:
        """Stop the work, because the visitor has left."""
        self._runner.cancel()
        self._search = None

    def pause(self) -> None:
        """Stop the work until `go_on`."""
        self._runner.cancel()
        self.progress = None

    def _take(self, found: Discovery) -> None:
        self._runner.cancel()
        self.param.update(found=found, progress=None)
        if not found.is_tested and found.seconds * found.settings.n_null < _PATIENCE_SECONDS:
            self.go_on()

    def _tested(self) -> None:
        self.progress = None
        self.param.trigger("found")

    def _report(self, stage: str, done: float) -> None:
        self.progress = stage, done

    def _fail(self, message: str) -> None:
        self.param.update(progress=None, error=message)


def _search(dataset: Dataset, settings: SearchSettings, cache: Cache) -> Discovery:
    found = run_search(dataset, settings, cache)
    matches_of(found, None, cache)  # Now, so that the page's thread finds them in the cache.
    return found


class LookAhead(param.Parameterized):
    """Computes the main slider's nearest stops in advance, and finds its distinct groupings.

    It only fills the cache, so a result never depends on where the slider has been.
    """

    bands: Bands | None = param.Parameter(doc="None until they are known.")
    error: str = param.String()

    def __init__(self, post: Post) -> None:
        super().__init__()
        self._near, self._far = (
            Runner(post, lambda stage, done: None, urgency)
            for urgency in (Urgency.SOON, Urgency.BACKGROUND)
        )
        self._key: object = None

    def follow(self, request: AnalysisRequest, result: Result, cache: Cache) -> None:
        """Look ahead from `result`, which is on screen as the answer to `request`."""
        work = partial(_compute_neighbours, request._replace(auto=None), result, cache)
        self._near.submit(work, lambda outcome: None, lambda message: None)
        if (key := bands_key(result)) != self._key:
            self._key = key
            self.param.update(bands=cache.peek(key), error="")
            self._far.submit(
                partial(cache.get, key, partial(slider_bands, result, cache)),
                lambda bands: self.param.update(bands=bands),
                lambda message: self.param.update(error=message),
            )

    def stop(self) -> None:
        """Stop the work."""
        self._near.cancel()
        self._far.cancel()


def _compute_neighbours(request: AnalysisRequest, result: Result, cache: Cache) -> None:
    for settings in neighbouring_settings(result):
        with suppress(RefusalError):
            compute(request._replace(settings=settings), cache, accepts_cost=False)


def is_quick(result: Result, n_fits: int) -> bool:
    """Whether `n_fits` fits like that of `result` are fast enough to start automatically."""
    return n_fits * result.seconds < PATIENCE_SECONDS


class KeptChecks:
    """The latest outcomes of Trust and Tune, kept apart from the cache for sessions and reports."""

    def __init__(self) -> None:
        self._outcomes: dict[Hashable, Check] = {}

    def get(self, key: Hashable) -> Check | None:
        """The outcome under `key`, if there is one."""
        return self._outcomes.get(key)

    def keep(self, key: Hashable, outcome: object) -> None:
        """Keep `outcome` if it is a stability, a structure check or a sweep."""
        if isinstance(outcome, Check):
            self._outcomes.pop(key, None)
            self._outcomes = dict([*self._outcomes.items(), (key, outcome)][-_MOST_KEPT:])

    def restore(self, session: Session) -> None:
        """Keep the checks that `session` was saved with."""
        result, checks = session.result, Checks.of(session.result, session.checks)
        self.keep((result.key, stability), checks.stability)
        self.keep((result.key, check_structure), checks.structure)
        for each in checks.sweeps:
            self.keep((result.key, each.parameter, sweep), each)

    def of(self, result: Result) -> list[Check]:
        """The kept checks that belong to `result`."""
        sweeps = ((result.key, each.name, sweep) for each in result.method.parameters)
        keys = [(result.key, stability), (result.key, check_structure), *sweeps]
        return [self._outcomes[key] for key in keys if key in self._outcomes]
