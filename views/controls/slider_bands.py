"""The bands under the main slider: one for each distinct grouping that it reaches."""

from typing import Any

from subclust_core.validation.slider import Band, Bands
from subclust_core.wording import counted, shorten

from ..components.custom import Slider, value_text
from ..state.store import Store

_MOST_LISTED = 5


class SliderBands:
    """Draws on a slider the bands that the store has found in the background."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._slider: Slider | None = None
        store.ahead.param.watch(lambda *events: self._draw(), ["bands", "error"])

    def follow(self, slider: Slider) -> None:
        """Bring the bands of `slider` up to date with the result on screen."""
        self._slider = slider
        self._draw()

    def _draw(self) -> None:
        store, slider = self._store, self._slider
        found, shown = store.ahead.bands, store.shown
        if not slider:
            return
        if not (found and shown and shown.result.settings.method == store.state.settings.method):
            slider.param.update(
                bands=[], remark=store.ahead.error or "Looking for other groupings…"
            )
            return
        widest = sorted(found.bands, key=lambda band: -len(band.stops))[:_MOST_LISTED]
        counts_vary = len({band.n_clusters for band in found.bands}) > 1
        drawn = [_drawn(band, counts_vary, is_listed=band in widest) for band in found.bands]
        slider.param.update(bands=drawn, remark=_remark(found))


def _drawn(band: Band, with_count: bool, *, is_listed: bool) -> dict[str, Any]:
    """What the slider's script needs to draw `band`."""
    genes = ", ".join(shorten(name, 12) for name in band.features)
    fewest, most = band.n_clusters
    count = counted(most, "clusters") if fewest == most else f"{fewest}–{most} clusters"
    count = count if with_count else ""
    return {
        "ends": [value_text(band.stops[0]), value_text(band.stops[-1])],
        "middle": value_text(band.middle),
        "genes": ": ".join(filter(None, (count, genes))) or "No clusters",
        "match": band.match and f"matches {shorten(band.match, 16)}",
        "is_listed": is_listed,
    }


def _remark(found: Bands) -> str:
    """A sentence on how many groupings the slider reaches."""
    if not found.bands:
        return "This data is too large to try the whole slider in advance."
    is_all = found.n_tried == found.n_stops
    tried = "" if is_all else f" ({found.n_tried} of {found.n_stops} values were tried)"
    if len(found.bands) == 1:
        return f"One grouping holds along this slider{tried}."
    return f"{len(found.bands)} groupings along this slider{tried}. Click one."
