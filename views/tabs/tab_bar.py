"""The tab bar, and the container that shows the open tab."""

from collections.abc import Callable
from functools import cache
from importlib import import_module

import panel as pn

from subclust_core.runtime.importing import import_lock

from ..components.custom import ClickableHtml
from ..components.markup import tag
from ..components.widgets import Menu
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
    """Import a view's class: for "Dot plot", `DotPlotTab` in the module `dot_plot`."""
    with import_lock:
        module = import_module(f".{view.lower().replace(' ', '_')}", __package__)
    return getattr(module, f"{view.title().replace(' ', '')}Tab")


class Tabs:
    """Builds each tab when it is first opened, and keeps its plots in the page's theme."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._built: dict[str, Tab] = {}
        self.menu = ClickableHtml(self._choose_tab, sizing_mode=None, margin=0)
        self.views = Menu("Views", lambda view: store.set_screen(tab=view), css_classes=["views"])
        self._last_views: dict[str, str] = {}
        self._container: pn.Column | None = None
        self._open()
        store.watch(self._open, "tab")
        store.browser.param.watch(lambda event: self._follow_theme(), "dark")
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
        self.menu.object = _tabs_html(question)
        store.browser.open_view = store.state.tab
        views = {label_of(view): view for view in _TABS[question][1]}
        self.views.show(store.state.tab, views)
        self.views.visible = len(views) > 1
        if store.state.tab not in self._built:
            tab = self._built[store.state.tab] = view_class(store.state.tab)(store)
            tab.follow()
            self._follow_theme()
            if self._container is not None:
                self._container.append(tab.panel)

    def _choose_tab(self, position: int) -> None:
        question = list(_TABS)[position]
        self._store.set_screen(tab=self._last_views.get(question, _TABS[question][1][0]))

    def _follow_theme(self) -> None:
        for tab in self._built.values():
            for card in tab.cards:
                card.set_theme(self._store.browser.dark)

    def _fade_when_stale(self) -> None:
        stale = self._store.is_stale and self._store.state.tab not in _NEVER_STALE
        if self._container is not None:
            self._container.styles = {"opacity": "0.45" if stale else "1", **UNBOUNDED}


def _tabs_html(chosen: str) -> str:
    """HTML for the tabs. Panel's `Tabs` has no ARIA roles for screen readers."""
    buttons = []
    for position, (title, (question, _)) in enumerate(_TABS.items()):
        state = {"data-row": str(position), "aria-selected": str(title == chosen).lower()}
        buttons.append(tag("button", "", title, role="tab", title=question, **state))
    return f'<div role="tablist" aria-label="Questions">{"".join(buttons)}</div>'
