"""The tab bar, and the container that shows the open tab."""

from collections.abc import Callable

import panel as pn

from ..components.widgets import Menu
from ..state.store import Store
from .compare import CompareTab
from .data import DataTab
from .genes import GenesTab
from .groups import GroupsTab
from .heatmap import HeatmapTab
from .learn import LearnTab
from .model import ModelTab
from .overview import OverviewTab
from .tab import UNBOUNDED, Tab
from .trust import TrustTab
from .tune import TuneTab

_TABS: dict[str, Callable[[Store], Tab]] = {
    tab.title: tab
    for tab in (
        OverviewTab,
        GroupsTab,
        HeatmapTab,
        GenesTab,
        TuneTab,
        TrustTab,
        CompareTab,
        ModelTab,
        DataTab,
        LearnTab,
    )
}
_NEVER_STALE = (DataTab.title, LearnTab.title)


class Tabs:
    """Builds each tab when it is first opened, and keeps its plots in the page's theme."""

    def __init__(self, store: Store, *, dark: bool) -> None:
        self._store = store
        self._built: dict[str, Tab] = {}
        self.menu = Menu(
            "Views",
            lambda title: store.update(tab=title),
            options=list(_TABS),
            is_main=True,
            dark=dark,
            sizing_mode=None,
            margin=0,
        )
        self.panel = pn.Column(sizing_mode="stretch_both", css_classes=["plots"], styles=UNBOUNDED)
        self._open()
        store.watch(self._open, "tab")
        store.watch(self._fade_when_stale, "activity", "progress", "tab")
        self.menu.param.watch(lambda event: self._follow_theme(), "dark")

    def _open(self) -> None:
        store = self._store
        if store.state.tab not in _TABS:  # From a link or a session.
            store.update(tab=OverviewTab.title)
        self.menu.value = store.state.tab
        if store.state.tab not in self._built:
            tab = self._built[store.state.tab] = _TABS[store.state.tab](store)
            tab.follow()
            self._follow_theme()
            self.panel.append(tab.panel)

    def _follow_theme(self) -> None:
        for tab in self._built.values():
            for card in tab.cards:
                card.set_theme(self.menu.dark)

    def _fade_when_stale(self) -> None:
        store = self._store
        is_slow = store.activity == "working" and store.progress
        stale = (
            is_slow or store.activity not in ("current", "working")
        ) and store.state.tab not in _NEVER_STALE
        self.panel.styles = {"opacity": "0.45" if stale else "1", **UNBOUNDED}
