"""Keeps the hidden groups in step with the data on screen, searching in the background."""

from collections.abc import Callable
from functools import partial

import param

from subclust_core import Dataset, Result, Session
from subclust_core.discovery import Discovery, SearchSettings
from subclust_core.discovery.groups import run_search
from subclust_core.plot_data.hidden_groups import matches_of
from subclust_core.runtime.cache import Cache

from ..server.priority import Urgency
from ..server.runner import Post, Runner

# Null searches that would take longer than this wait until they are asked for.
_PATIENCE_SECONDS = 120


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
