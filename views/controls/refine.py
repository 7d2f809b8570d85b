"""Buttons that start RIC from existing labels."""

from functools import partial
from typing import Any

from subclust_core.arrays import Integers

from ..components.widgets import Button
from ..state.store import Store


class RefineButtons:
    """Two buttons that initialise RIC from the previous method's result or the known classes."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._labels: dict[int, Integers] = {}
        self.buttons = [
            Button("", partial(self._refine, which), look="text", visible=False)
            for which in range(2)
        ]
        store.param.watch(self._follow, "shown")

    def _follow(self, event: Any) -> None:
        shown, before = event.new, event.old
        result = shown.result
        if not result.method.refines_labels:
            self._show_button(0, f"Refine the {result.method.name} result", result.labels)
        elif before and (
            before.result.dataset is not result.dataset
            or before.result.object_names != result.object_names
        ):
            self.buttons[0].visible = False
        if shown.classes:
            self._show_button(1, "Refine the known classes", shown.classes.as_labels())
        self.buttons[1].visible = shown.classes is not None

    def _show_button(self, which: int, label: str, labels: Integers) -> None:
        self._labels[which] = labels
        self.buttons[which].param.update(label=label, visible=True)

    def _refine(self, which: int) -> None:
        self._store.set_parameters(init=tuple(self._labels[which].tolist()))
