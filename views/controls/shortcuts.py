"""Buttons above the status line that lead somewhere worth a look, or take a setting back."""

from functools import partial

from subclust_core.plot_data.hidden_groups import strong_groups_besides_clusters
from subclust_core.wording import counted

from ..components.control import WrappingRow
from ..components.inputs import Button
from ..state.store import Store


class Shortcuts(WrappingRow):
    """The shortcut buttons, each visible only while it applies."""

    def __init__(self, store: Store) -> None:
        super().__init__(sizing_mode=None, align="center", css_classes=["pushed-right"])
        self._store = store
        make = partial(Button, "", margin=(0, 4), visible=False)
        self._all_features = make(partial(store.set_preparation, features=None), "chip")
        self._look_again = make(self._restore_last_group, "chip")
        self._edited = make(lambda: store.set_settings(store.state.settings.unedited), "chip")
        self._set_aside = make(partial(store.set_screen, tab="Annotations"), "chip")
        self._more = make(partial(store.set_screen, tab="Groups"), "chip filled")
        self._summary = make(partial(store.set_screen, shows_summary=True), "chip")
        store.watch(self._follow, "shown", "settings", "tab", "screen.shows_summary")
        store.groups.param.watch(lambda event: self._follow(), "found")
        self._follow()
        self.fill(
            self._all_features,
            self._look_again,
            self._edited,
            self._set_aside,
            self._more,
            self._summary,
        )

    def _restore_last_group(self) -> None:
        self._store.set_preparation(look_past=self._store.state.settings.preparation.look_past[:-1])

    def _follow(self) -> None:
        state, shown, found = self._store.state, self._store.shown, self._store.groups.found
        features, past = state.settings.preparation.features, state.settings.preparation.look_past
        chosen = counted(len(features or ()), f"chosen {state.dataset.nouns[1]}")
        self._all_features.update(label=f"On {chosen} ×", visible=features is not None)
        label = f"Looking past {counted(len(past), 'groups')} ×"
        self._look_again.update(label=label, visible=bool(past))
        self._edited.update(label="Edited by hand ×", visible=bool(state.settings.edited_labels))
        is_adjusted = bool(state.settings.preparation.adjust_for) and state.tab == "Overview"
        self._set_aside.update(label="Before and after →", visible=is_adjusted)
        is_closed = state.tab == "Overview" and not state.screen.shows_summary
        self._summary.update(label="Summary", visible=is_closed)
        count = len(strong_groups_besides_clusters(found, shown.result)) if shown and found else 0
        self._more.update(
            label=f"{counted(count, 'other strong groups')} →",
            visible=count > 0 and state.tab == "Overview",
        )
