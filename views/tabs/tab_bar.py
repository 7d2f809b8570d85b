"""The tab bar, and the container that shows the open tab."""

from collections.abc import Callable
from typing import Any

import panel as pn

from ..components.inputs import Menu, TabMenu
from ..state.store import Store
from .annotations import AnnotationsTab
from .cell_types import CellTypesTab
from .compare import CompareTab
from .data import DataTab
from .dot_plot import DotPlotTab
from .genes import GenesTab
from .groups import GroupsTab
from .heatmap import HeatmapTab
from .learn import LearnTab
from .model import ModelTab
from .new_samples import NewSamplesTab
from .overview import OverviewTab
from .pathways import PathwaysTab
from .quality import QualityTab
from .tab import UNBOUNDED, Tab
from .tree import TreeTab
from .trust import TrustTab
from .tune import TuneTab

# A tab for each of the user's questions, and its views. Links and sessions name the view.
_TABS: dict[str, tuple[str, tuple[Any, ...]]] = {
    "Clusters": (
        "What groups are there?",
        (OverviewTab, TreeTab, HeatmapTab, AnnotationsTab, NewSamplesTab),
    ),
    "Other groups": ("What else is there?", (GroupsTab,)),
    "Genes": ("On which genes?", (GenesTab, DotPlotTab, CellTypesTab, PathwaysTab)),
    "Trust": ("Can I believe it?", (TrustTab, TuneTab, CompareTab)),
    "Data": ("How was my file read?", (DataTab, QualityTab)),
    "Learn": ("How does it work?", (LearnTab, ModelTab)),
}
_VIEWS: dict[str, Callable[[Store], Tab]] = {
    x.title: x for _, views in _TABS.values() for x in views
}
TAB_OF = {view.title: tab for tab, (_, views) in _TABS.items() for view in views}
"""The tab that holds each view."""
_VIEW_LABELS = {
    "Genes": "Markers",
    "Data": "Reading",
    "Trust": "Stability",
    "Learn": "Lessons",
    "Model": "This fit's model",
}
_NEVER_STALE = (DataTab.title, LearnTab.title)


def label_of(view: str) -> str:
    """What a view's button says."""
    return _VIEW_LABELS.get(view, view)


class Tabs:
    """Builds each tab when it is first opened, and keeps its plots in the page's theme."""

    def __init__(self, store: Store, *, dark: bool) -> None:
        self._store, self._dark = store, dark
        self._built: dict[str, Tab] = {}
        self.menu = TabMenu(
            lambda tab: store.set_screen(tab=self._last_views.get(tab, _TABS[tab][1][0].title)),
            self._set_theme,
            options=list(_TABS),
            hints=[question for question, _ in _TABS.values()],
            sizing_mode=None,
            margin=0,
        )
        self.views = Menu(
            "Views",
            self._choose_view,
            look="views",
            sizing_mode=None,
            margin=(0, 10),
            align="center",
        )
        self._last_views: dict[str, str] = {}
        self._container: pn.Column | None = None
        self._open()
        store.watch(self._open, "tab")
        store.watch(self._fade_when_stale, "activity", "progress", "tab")

    def show_in(self, container: pn.Column) -> None:
        """Put the tabs into the page. Until then, drawing them sends nothing to the browser."""
        self._container = container
        container.objects = [tab.panel for tab in self._built.values()]
        self._fade_when_stale()

    def _open(self) -> None:
        store = self._store
        if store.state.tab not in _VIEWS:  # From a link or a session.
            store.set_screen(tab=OverviewTab.title)
        question = TAB_OF[store.state.tab]
        self._last_views[question] = store.state.tab
        self.menu.update(value=question, view=store.state.tab)
        labels = [label_of(view.title) for view in _TABS[question][1]]
        self.views.update(options=labels if labels[1:] else [], value=label_of(store.state.tab))
        if store.state.tab not in self._built:
            tab = self._built[store.state.tab] = _VIEWS[store.state.tab](store)
            tab.follow()
            self._set_theme(self._dark)
            if self._container is not None:
                self._container.append(tab.panel)

    def _choose_view(self, label: str) -> None:
        self._store.set_screen(
            tab=next((x for x in _VIEWS if label_of(x) == label), self._store.state.tab)
        )

    def _set_theme(self, dark: bool) -> None:
        self._dark = dark
        for tab in self._built.values():
            for card in tab.cards:
                card.set_theme(dark)

    def _fade_when_stale(self) -> None:
        store = self._store
        is_slow = store.activity == "working" and store.progress
        stale = (
            is_slow or store.activity not in ("current", "working")
        ) and store.state.tab not in _NEVER_STALE
        if self._container is not None:
            self._container.styles = {"opacity": "0.45" if stale else "1", **UNBOUNDED}
