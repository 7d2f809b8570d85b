"""The band under the main slider, which shows where along it the clusters change."""

import math
from typing import Any

from subclust_core import Result
from subclust_core.validation.slider import SliderChanges
from subclust_core.wording import counted

from ..components.inputs import Slider
from ..components.markup import value_text
from ..state.store import Store

_MOST_LISTED = 3


class ChangeMarks:
    """Marks on a slider the changes that the store has found in the background."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._slider: Slider | None = None
        store.ahead.param.watch(lambda *events: self._mark(), ["changes", "error"])

    def follow(self, slider: Slider) -> None:
        """Bring the marks on `slider` up to date with the result on screen."""
        self._slider = slider
        self._mark()

    def _mark(self) -> None:
        store = self._store
        found, shown = store.ahead.changes, store.shown
        if not (found and shown and shown.result.settings.method == store.state.settings.method):
            self._draw([], store.ahead.error or "Finding where the clusters change…")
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
