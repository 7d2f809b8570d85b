"""The switch between a method's two forms, and the evidence for the number of clusters."""

from subclust_core.methods.registry import METHODS
from subclust_core.recommendation import Recommendation

from ..components.custom import ClickableHtml
from ..components.layout import Row
from ..components.markup import tag
from ..components.widgets import Button
from ..state.store import Store


class FormSwitch(Row):
    """The "Adapted" and "As published" buttons, of which the one in force is filled."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._buttons = (
            Button("Adapted", self._adapt, margin=(18, 0, 4, 0)),
            Button(
                "As published",
                lambda: store.go_to(store.state.as_published()),
                margin=(18, 10, 4, 2),
            ),
        )
        super().__init__(*self._buttons, sizing_mode=None, css_classes=["form-switch"])
        store.watch(self._follow, "settings", "automatic")
        self._follow()

    def _adapt(self) -> None:
        self._store.go_to(self._store.state.with_form(published=False))

    def _follow(self) -> None:
        is_published = self._store.state.is_published
        self.visible = bool(METHODS[self._store.state.settings.method].published)
        for each, is_on in zip(self._buttons, (not is_published, is_published), strict=True):
            each.css_classes = ["filled"] if is_on else []


class CountEvidence:
    """A bar chart of the evidence for each k that was tried. A click chooses that k."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self.panel = ClickableHtml(self._choose, css_classes=["k-evidence"], margin=(2, 10))
        store.watch(self._follow, "automatic.recommendation", "shown")
        self._follow()

    def _choose(self, count: int) -> None:
        store, state = self._store, self._store.state
        if state.automatic.is_on or "n_clusters" not in METHODS[state.settings.method].defaults:
            store.go_to(state.recommended(count))
        else:
            store.set_parameters(n_clusters=count)

    def _follow(self) -> None:
        advice, shown = self._store.state.automatic.recommendation, self._store.shown
        self.panel.visible = bool(advice and len(advice.k_values) > 1 and shown)
        if advice and shown and self.panel.visible:
            self.panel.object = _bars(advice, shown.result.n_clusters)


def _bars(advice: Recommendation, current: int) -> str:
    best, bars = max(*advice.k_scores, 1e-9), []
    runners_up = advice.runners_up if advice.has_structure else ()
    for count, score in zip(advice.k_values, advice.k_scores, strict=True):
        look = "current" if count == current else "good" if count in runners_up else ""
        height = 24 * max(score, 0) / best + 1
        bars.append(
            f'<button class="{look}" data-row="{count}" aria-label="{count} clusters" '
            f'title="k = {count}: {score:.2f}">'
            f'<i style="height: {height:.0f}px"></i>{count}</button>'
        )
    others = ", ".join(str(count) for count in runners_up if count != current)
    about = "Taller bars: more evidence for that k." + (f" Also try {others}." if others else "")
    key = tag("div", "small", about, title=f"The score is {advice.k_measure}.")
    return f'<div class="bars">{"".join(bars)}</div>{key}'
