"""Computes the main slider's other stops while the visitor looks at the present one."""

from contextlib import suppress
from functools import partial

import param

from subclust_core import Result
from subclust_core.errors import RefusalError
from subclust_core.runtime.cache import Cache
from subclust_core.validation.slider import (
    SliderChanges,
    changes_key,
    neighbouring_settings,
    slider_changes,
)

from ..server.runner import Post, Runner
from .requests import AnalysisRequest, compute


class LookAhead(param.Parameterized):
    """Prepares the plots of the nearest stops, and then finds where the clusters change.

    It only fills the cache, so a result never depends on where the slider has been.
    """

    changes: SliderChanges | None = param.Parameter(doc="None until they are known.")
    error: str = param.String()

    def __init__(self, post: Post) -> None:
        super().__init__()
        self._runner = Runner(post, lambda stage, done: None, low_priority=True)

    def follow(self, request: AnalysisRequest, result: Result, cache: Cache) -> None:
        """Look ahead from `result`, which is on screen as the answer to `request`."""
        self.param.update(changes=cache.peek(changes_key(result)), error="")
        work = partial(_look_ahead, request._replace(auto=None), result, cache)
        self._runner.submit(
            work, partial(setattr, self, "changes"), partial(setattr, self, "error")
        )

    def stop(self) -> None:
        """Stop the work."""
        self._runner.cancel()


def _look_ahead(request: AnalysisRequest, result: Result, cache: Cache) -> SliderChanges:
    for settings in neighbouring_settings(result):
        with suppress(RefusalError):
            compute(request._replace(settings=settings), cache, accepts_cost=False)
    return cache.get(changes_key(result), partial(slider_changes, result, cache))
