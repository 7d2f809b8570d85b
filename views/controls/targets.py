"""COSA's targets on single features."""

from collections.abc import Mapping
from typing import Any

import panel_material_ui as pmui
from panel.viewable import Viewable, Viewer

from subclust_core.methods.cosa.features import NAMED_TARGETS
from subclust_core.preparation import Prepared

from ..store import Store
from ..text import html_pane, small
from .inputs import Picks, folded


class TargetControls(Viewer):
    """Adds a target to one feature at a time; those set show as chips that can be removed."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._prepared: Prepared | None = None
        self._columns: dict[str, int] = {}
        options = {
            "size": "small",
            "sizing_mode": "stretch_width",
            "min_characters": 0,
            "case_sensitive": False,
        }
        self._feature = pmui.AutocompleteInput(
            label="Feature", search_strategy="includes", lazy_search=True, **options
        )
        self._goal = pmui.AutocompleteInput(
            label="Target", restrict=False, options=list(NAMED_TARGETS), **options
        )
        self._add = pmui.Button(
            label="Add target", variant="outlined", size="small", on_click=self._on_add
        )
        self._chosen = Picks("Targets", self._on_remove)
        self._feature.param.watch(self._offer_goals, "value")
        store.param.watch(self._follow, ["shown", "settings"])

    def __panel__(self) -> Viewable:
        hint = html_pane(small("A target is high, low, both, a number, or a category's name."))
        return folded(
            "Targets on single features",
            self._feature,
            self._goal,
            hint,
            self._add,
            self._chosen.widget,
        )

    @property
    def _targets(self) -> dict[str, Any]:
        target = self._store.settings.parameters.get("target")
        return dict(target) if isinstance(target, Mapping) else {}

    def _follow(self, *events: Any) -> None:
        shown = self._store.shown
        if (
            shown
            and self._store.settings.method == "cosa"
            and shown.result.prepared is not self._prepared
        ):
            self._prepared = shown.result.prepared
            pairs = zip(self._prepared.features.names, self._prepared.features.labels, strict=True)
            titles = (name if name == label else f"{label} ({name})" for name, label in pairs)
            self._columns = {title: column for column, title in enumerate(titles)}
            self._feature.param.update(options=list(self._columns), value=None)
        self._chosen.show([f"{name}: {goal}" for name, goal in self._targets.items()], [])
        self._chosen.widget.visible = bool(self._targets)

    def _offer_goals(self, event: Any) -> None:
        levels = (
            self._prepared.levels.get(self._columns.get(event.new, -1)) if self._prepared else None
        )
        self._goal.options = list(levels or NAMED_TARGETS)

    def _on_add(self, event: Any) -> None:
        column = self._columns.get(self._feature.value)
        goal: Any = (self._goal.value_input or self._goal.value or "").strip()
        if self._prepared is None or column is None:
            self._store.refuse("Choose a feature from the list before you add a target.")
            return
        if column not in self._prepared.levels and goal not in NAMED_TARGETS:
            try:
                goal = float(goal)
            except ValueError:
                self._store.refuse(f"{goal!r} is no target. Give high, low, both or a number.")
                return
        self._store.set_parameters(
            target=self._targets | {self._prepared.features.names[column]: goal}
        )

    def _on_remove(self, chips: list[str]) -> None:
        kept = {name: goal for name, goal in self._targets.items() if f"{name}: {goal}" in chips}
        self._store.set_parameters(target=kept or None)
