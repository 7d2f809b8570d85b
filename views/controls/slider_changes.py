"""The band under the main slider, which shows where along it the clusters change."""

import math
from collections.abc import Hashable
from functools import partial
from typing import Any

from subclust_core import Result
from subclust_core.validation.slider import SliderChanges, changes_key, slider_changes
from subclust_core.wording import counted

from ..components.inputs import Slider
from ..components.markup import value_text
from ..state.store import Store

_MOST_LISTED = 3


class ChangeMarks:
    """Fits the main slider's stops in the background, and marks the changes on `slider`."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._runner = store.new_runner(lambda *_: None, low_priority=True)
        self._key: Hashable = None
        self._found: SliderChanges | None = None
        self._slider: Slider | None = None

    def follow(self, slider: Slider) -> None:
        """Bring the marks on `slider` up to date with the result on screen."""
        store, self._slider = self._store, slider
        result = store.shown.result if store.shown else None
        is_current = result and result.settings.method == store.state.settings.method
        if (key := changes_key(result) if result and is_current else None) != self._key:
            self._runner.cancel()
            cache, self._key = store.displayed.cache, key
            self._found = cache.peek(key)
            if result and key and not self._found:
                work = partial(cache.get, key, partial(slider_changes, result, cache))
                self._runner.submit(work, self._take, partial(self._draw, []))
        self._take(self._found)

    def _take(self, found: SliderChanges | None) -> None:
        self._found, shown = found, self._store.shown
        if not (found and shown):
            self._draw([], "Finding where the clusters change…")
            return
        noun = shown.result.prepared.objects.noun
        most = max((change.n_moved for change in found.changes), default=1)
        marks = [
            {
                "ends": [value_text(before), value_text(after)],
                "height": math.sqrt(n_moved / most),
                "title": f"Going from {value_text(before)} to {value_text(after)} moves "
                f"{counted(n_moved, noun)} to another cluster",
            }
            for before, after, n_moved in found.changes
        ]
        self._draw(marks, describe_changes(shown.result, found))

    def _draw(self, marks: list[dict[str, Any]], remark: str) -> None:
        if self._slider:
            self._slider.update(marks=marks, remark=remark)


def describe_changes(result: Result, found: SliderChanges) -> str:
    """A sentence on where along the main slider the clusters change."""
    symbol = result.method.main_parameter(result.settings).symbol
    if not found.tried:
        return "This data is too large to try the whole slider in advance."
    is_all = len(found.tried) == found.n_stops
    tried = "" if is_all else f" ({len(found.tried)} of {found.n_stops} values were tried)"
    if not found.changes:
        return f"The clusters never change along this slider{tried}."
    if len(found.changes) > _MOST_LISTED:
        most = counted(max(x.n_moved for x in found.changes), result.prepared.objects.noun)
        return f"The clusters change at the bars, by up to {most}{tried}."
    places = ", ".join(value_text(change.after) for change in found.changes)
    return f"The clusters change at {symbol} = {places}{tried}."
