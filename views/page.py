"""The page: one store for each visitor, and the views that watch it."""

from collections.abc import Callable, Collection
from typing import Any

import panel as pn
import panel_material_ui as pmui

from subclust_core.catalogue import METHODS
from subclust_core.samples import SAMPLES

from .controls.data import DataControls
from .controls.method import MethodControls
from .controls.preparation import PreparationControls
from .mailbox import Mailbox
from .status import StatusBar
from .store import Store
from .tabs.compare import CompareTab
from .tabs.data import DataTab
from .tabs.genes import GenesTab
from .tabs.model import ModelTab
from .tabs.overview import OverviewTab
from .tabs.tab import Tab
from .tabs.trust import TrustTab
from .tabs.tune import TuneTab
from .warm_up import limit_blas_threads, warm_up

_TABS: dict[str, Callable[[Store], Tab]] = {
    tab.title: tab
    for tab in (OverviewTab, GenesTab, TuneTab, TrustTab, CompareTab, ModelTab, DataTab)
}
_MENU_STYLE = {
    "& .MuiTab-root": {"color": "#FFFFFFC0", "fontSize": 15, "minWidth": 0},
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


def create_page() -> pmui.Page:
    """Build the dashboard for the current visitor. `?sample=` and `?method=` choose its start."""
    limit_blas_threads()
    store = Store(Mailbox().post, _argument("sample", SAMPLES), _argument("method", METHODS))
    tabs: dict[str, Tab] = {}
    plots = pn.Column(sizing_mode="stretch_both", css_classes=["plots"])
    menu = pmui.TabMenu(
        items=[{"label": title} for title in _TABS], active=0, margin=(0, 20), sx=_MENU_STYLE
    )
    page = pmui.Page(
        title="subclust",
        header=[menu],
        sidebar=[
            pn.Column(
                DataControls(store),
                PreparationControls(store),
                MethodControls(store),
                sizing_mode="stretch_width",
            )
        ],
        main=[pn.Column(StatusBar(store), plots, sizing_mode="stretch_both", margin=(6, 4, 2, 4))],
        sidebar_width=320,
        theme_config=_THEME,
        busy_indicator=None,
        sx={"& .MuiAppBar-root": {"background": "#0B4F78", "color": "#FFFFFF"}},
    )

    def follow_theme(*events: Any) -> None:
        for tab in tabs.values():
            for card in tab.cards:
                card.set_theme(page.dark_theme)

    def open_tab(*events: Any) -> None:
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

    open_tab()
    menu.param.watch(lambda event: store.param.update(tab=list(_TABS)[event.new]), "active")
    store.param.watch(open_tab, "tab")
    page.param.watch(follow_theme, "dark_theme")
    store.param.watch(fade_when_stale, ["activity", "progress", "tab"])
    pn.state.on_session_destroyed(lambda context: store.close())
    store.param.watch(lambda event: warm_up(), "shown")
    store.start()
    return page


def _argument(name: str, allowed: Collection[str]) -> str:
    """A value from the address, or else the first of those allowed."""
    given = pn.state.session_args.get(name, [b""])[0].decode(errors="replace").lower()
    return given if given in allowed else next(iter(allowed))
