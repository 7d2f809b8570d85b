"""The page: one store for each visitor, and the views that watch it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui

from .address import query_of, start_from
from .controls.data import DataControls
from .controls.export import ExportControls
from .controls.method import MethodControls
from .controls.preparation import PreparationControls
from .controls.search import Search
from .mailbox import Mailbox
from .selecting import choose_genes
from .status import StatusBar
from .store import Start, Store
from .tabs.compare import CompareTab
from .tabs.data import DataTab
from .tabs.genes import GenesTab
from .tabs.heatmap import HeatmapTab
from .tabs.model import ModelTab
from .tabs.overview import OverviewTab
from .tabs.tab import Tab
from .tabs.trust import TrustTab
from .tabs.tune import TuneTab
from .warm_up import limit_blas_threads, warm_up

_TABS: dict[str, Callable[[Store], Tab]] = {
    tab.title: tab
    for tab in (OverviewTab, HeatmapTab, GenesTab, TuneTab, TrustTab, CompareTab, ModelTab, DataTab)
}
_MENU_STYLE = {
    "& .MuiTab-root": {"color": "#FFFFFFC0", "fontSize": 15, "minWidth": 0, "px": 1.4},
    "& .MuiTab-root.Mui-selected": {"color": "#FFFFFF"},
    "& .MuiTabs-indicator": {"backgroundColor": "#FFFFFF"},
}
_THEME = {
    mode: {
        "palette": {"primary": {"main": primary}},
        "typography": {
            "fontFamily": "system-ui, sans-serif",
            "fontSize": 13,
            "button": {"textTransform": "none"},
        },
    }
    for mode, primary in (("light", "#0B5C8A"), ("dark", "#6CB8E6"))
}


def create_page(start: Start | None = None) -> pmui.Page:
    """Build the dashboard for the current visitor, on `start` unless the address names a sample."""
    limit_blas_threads()
    query = {name: x[0].decode(errors="replace") for name, x in pn.state.session_args.items()}
    linked, remark = start_from(query)
    store = Store(Mailbox().post, linked if start is None or "sample" in query else start)
    store.notice = remark
    tabs: dict[str, Tab] = {}
    plots = pn.Column(sizing_mode="stretch_both", css_classes=["plots"])
    menu = pmui.TabMenu(
        items=[{"label": title} for title in _TABS], active=0, margin=(0, 12), sx=_MENU_STYLE
    )
    search = Search(
        store,
        partial(choose_genes, store),
        label="Find genes",
        placeholder="Find a gene, or paste a list",
        css_classes=["gene-search"],
        width=210,
        align="center",
    )
    sections = (DataControls, PreparationControls, MethodControls, ExportControls)
    page = pmui.Page(
        title="subclust",
        header=[menu, search, store.browser],
        sidebar=[pn.Column(*(each(store) for each in sections), sizing_mode="stretch_width")],
        main=[pn.Column(StatusBar(store), plots, sizing_mode="stretch_both", margin=(6, 4, 2, 4))],
        sidebar_width=330,
        theme_config=_THEME,
        busy_indicator=None,
        sx={"& .MuiAppBar-root": {"background": "#0B4F78", "color": "#FFFFFF"}},
    )

    def follow_theme(*events: Any) -> None:
        for tab in tabs.values():
            for card in tab.cards:
                card.set_theme(page.dark_theme)

    def open_tab(*events: Any) -> None:
        if store.tab not in _TABS:  # From a link or a session.
            store.tab = OverviewTab.title
        menu.active = list(_TABS).index(store.tab)
        if store.tab not in tabs:
            tab = tabs[store.tab] = _TABS[store.tab](store)
            tab.follow()
            follow_theme()
            plots.append(tab.panel)

    def fade_when_stale(*events: Any) -> None:
        stale = store.activity in ("held", "failed") or (
            store.activity == "working" and store.progress
        )
        plots.styles = {"opacity": "0.45" if stale and store.tab != DataTab.title else "1"}

    def follow_in_address(*events: Any) -> None:
        if session := store.session:
            store.browser.query = query_of(session)

    open_tab()
    menu.param.watch(lambda event: store.param.update(tab=list(_TABS)[event.new]), "active")
    store.param.watch(open_tab, "tab")
    page.param.watch(follow_theme, "dark_theme")
    store.param.watch(fade_when_stale, ["activity", "progress", "tab"])
    store.param.watch(follow_in_address, ["shown", "tab"])
    pn.state.on_session_destroyed(lambda context: store.close())
    store.param.watch(lambda event: warm_up(), "shown")
    return page
