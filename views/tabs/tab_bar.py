"""The tab bar, and the container that shows the open tab."""

from collections.abc import Callable
from functools import cache
from importlib import import_module

import panel as pn

from subclust_core.importing import import_lock

from ..components.inputs import Menu, TabMenu
from ..state.store import Store
from .tab import UNBOUNDED, Tab

# A tab for each of the user's questions, and its views. Links and sessions name the view.
_TABS = {
    "Clusters": (
        "What groups are there?",
        ("Overview", "Tree", "Heatmap", "Annotations", "New samples"),
    ),
    "Other groups": ("What else is there?", ("Groups",)),
    "Genes": ("On which genes?", ("Genes", "Dot plot", "Cell types", "Pathways")),
    "Trust": ("Can I believe it?", ("Trust", "Tune", "Compare")),
    "Data": ("How was my file read?", ("Data", "Quality")),
    "Learn": ("How does it work?", ("Learn", "Model")),
}
TAB_OF = {view: tab for tab, (_, views) in _TABS.items() for view in views}
"""The tab that holds each view."""
_VIEW_LABELS = {
    "Genes": "Markers",
    "Data": "Reading",
    "Trust": "Stability",
    "Learn": "Lessons",
    "Model": "This fit's model",
}
_NEVER_STALE = ("Data", "Learn")


def label_of(view: str) -> str:
    """What a view's button says."""
    return _VIEW_LABELS.get(view, view)


@cache
def view_class(view: str) -> Callable[[Store], Tab]:
    """Import a view's class. That of "Dot plot" is `DotPlotTab`, in the module `dot_plot`."""
    with import_lock:
        module = import_module(f".{view.lower().replace(' ', '_')}", __package__)
    return getattr(module, f"{view.title().replace(' ', '')}Tab")


class Tabs:
    """Builds each tab when it is first opened, and keeps its plots in the page's theme."""

    def __init__(self, store: Store, *, dark: bool) -> None:
        self._store, self._dark = store, dark
        self._built: dict[str, Tab] = {}
        self.menu = TabMenu(
            lambda tab: store.set_screen(tab=self._last_views.get(tab, _TABS[tab][1][0])),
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
        store.watch(self._fade_when_stale, "activity", "progress", "tab", "shown")

    def show_in(self, container: pn.Column) -> None:
        """Put the tabs into the page. Until then, drawing them sends nothing to the browser."""
        self._container = container
        container.objects = [tab.panel for tab in self._built.values()]
        self._fade_when_stale()

    def _open(self) -> None:
        store = self._store
        if store.state.tab not in TAB_OF:  # From a link or a session.
            store.set_screen(tab="Overview")
        question = TAB_OF[store.state.tab]
        self._last_views[question] = store.state.tab
        self.menu.update(value=question, view=store.state.tab)
        labels = [label_of(view) for view in _TABS[question][1]]
        self.views.update(options=labels if labels[1:] else [], value=label_of(store.state.tab))
        if store.state.tab not in self._built:
            tab = self._built[store.state.tab] = view_class(store.state.tab)(store)
            tab.follow()
            self._set_theme(self._dark)
            if self._container is not None:
                self._container.append(tab.panel)

    def _choose_view(self, label: str) -> None:
        self._store.set_screen(
            tab=next((x for x in TAB_OF if label_of(x) == label), self._store.state.tab)
        )

    def _set_theme(self, dark: bool) -> None:
        self._dark = dark
        for tab in self._built.values():
            for card in tab.cards:
                card.set_theme(dark)

    def _fade_when_stale(self) -> None:
        stale = self._store.is_stale and self._store.state.tab not in _NEVER_STALE
        if self._container is not None:
            self._container.styles = {"opacity": "0.45" if stale else "1", **UNBOUNDED}
