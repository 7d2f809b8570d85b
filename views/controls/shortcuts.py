"""Buttons above the status line that lead somewhere worth a look, or take a setting back."""

from collections.abc import Callable, Iterator
from functools import partial

from subclust_core.plot_data.hidden_groups import strong_groups_besides_clusters
from subclust_core.wording import counted

from ..components.layout import WrappingRow
from ..components.widgets import Button
from ..state.store import Store


class Shortcuts(WrappingRow):
    """A button for each shortcut that applies now."""

    def __init__(self, store: Store) -> None:
        super().__init__(sizing_mode=None, align="center", css_classes=["pushed-right"])
        self._store = store
        store.watch(self._follow, "shown", "settings", "tab", "screen.shows_summary")
        store.groups.param.watch(lambda event: self._follow(), "found")
        self._follow()

    def _follow(self) -> None:
        shortcuts = list(self._shortcuts())
        if [label for label, *_ in shortcuts] != [button.label for button in self]:
            self[:] = [Button(*shortcut, margin=(0, 4)) for shortcut in shortcuts]

    def _shortcuts(self) -> Iterator[tuple[str, Callable[[], None], str]]:
        """The label, action and look of each button."""
        store, state = self._store, self._store.state
        preparation, shown, found = state.settings.preparation, store.shown, store.groups.found
        if preparation.features is not None:
            chosen = counted(len(preparation.features), f"chosen {state.dataset.nouns[1]}")
            yield f"On {chosen} ×", partial(store.set_preparation, features=None), "chip"
        if past := preparation.look_past:
            yield f"Looking past {counted(len(past), 'groups')} ×", self._restore_last_group, "chip"
        if state.settings.edited_labels:
            yield (
                "Edited by hand ×",
                lambda: store.set_settings(store.state.settings.unedited),
                "chip",
            )
        if state.tab != "Overview":
            return
        if preparation.adjust_for:
            yield "Before and after →", partial(store.set_screen, tab="Annotations"), "chip"
        if shown and found and (others := strong_groups_besides_clusters(found, shown.result)):
            label = f"{counted(len(others), 'other strong groups')} →"
            yield label, partial(store.set_screen, tab="Groups"), "chip filled"
        if not state.screen.shows_summary:
            yield "Summary", partial(store.set_screen, shows_summary=True), "chip"

    def _restore_last_group(self) -> None:
        self._store.set_preparation(look_past=self._store.state.settings.preparation.look_past[:-1])
