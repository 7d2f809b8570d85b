"""Controls for COSA's per-feature targets."""

from collections.abc import Mapping, Sequence
from typing import Any

from panel.viewable import Viewable

from subclust_core.methods.cosa.features import NAMED_TARGETS
from subclust_core.wording import listed

from ..components.widgets import Button, Picks, TextField
from ..state.store import Store
from .search import search_box

_PROMPT = "Find the feature"


class TargetControls:
    """Inputs to add a target for one feature at a time. Targets show as removable chips."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._name = ""
        self._levels: Sequence[str] = ()
        self._feature = search_box(
            store,
            self._choose,
            of_axes=True,
            label="Feature",
            placeholder=_PROMPT,
            sizing_mode="stretch_width",
            margin=(4, 10),
        )
        about = "Type high, low, both, a number, or a category's name."
        self._goal = TextField("Target", help=about)
        self._chosen = Picks("Targets", self._remove)
        self.widgets: list[Viewable] = [
            self._feature,
            self._goal,
            Button("Add target", self._add),
            self._chosen,
        ]
        store.watch(self._follow, "settings")
        self._follow()

    @property
    def _targets(self) -> dict[str, Any]:
        target = self._store.state.settings.parameters.get("target")
        return dict(target) if isinstance(target, Mapping) else {}

    def _follow(self) -> None:
        chips = [f"{name}: {goal}" for name, goal in self._targets.items()]
        self._chosen.show(chips, chips)
        self._chosen.visible = bool(chips)

    def _choose(self, found: Sequence[int], unmatched: Sequence[str]) -> None:
        if not (shown := self._store.shown):
            return
        prepared = shown.result.prepared
        analysed = prepared.features.indices.tolist()
        if not found or found[0] not in analysed:
            named = listed(unmatched) or "That"
            self._store.refuse(f"{named} is not among the features analysed. Choose one that is.")
            return
        column = analysed.index(found[0])
        self._name, self._levels = prepared.features.names[column], prepared.levels.get(column, ())
        self._feature.placeholder = prepared.features.labels[column]
        self._goal.placeholder = ", ".join(self._levels or NAMED_TARGETS)

    def _add(self) -> None:
        goal: Any = (self._goal.value or "").strip()
        if not self._name:
            self._store.refuse("Choose a feature from the list before you add a target.")
            return
        if not self._levels:
            try:
                goal = goal.lower() if goal.lower() in NAMED_TARGETS else float(goal)
            except ValueError:
                self._store.refuse(
                    f"{goal!r} is not a valid target. Give high, low, both or a number."
                )
                return
        self._store.set_parameters(target=self._targets | {self._name: goal})
        self._name, self._feature.placeholder = "", _PROMPT

    def _remove(self, chips: list[str]) -> None:
        kept = {name: goal for name, goal in self._targets.items() if f"{name}: {goal}" in chips}
        self._store.set_parameters(target=kept or None)
