"""The dashboard with Panel's HTML pane in place of our own."""

from typing import Any

import panel as pn

from subclust_views.components import widgets
from subclust_views.components.widgets import TEXT_CSS


def _pane_maker(pane: Any, css: str) -> Any:
    """A closure, since Panel empties this script's globals and later sessions still call it."""

    def make(html: str = "", on_row: Any = None, **options: Any) -> Any:
        usual = {"sizing_mode": "stretch_width", "margin": (0, 10), "stylesheets": [css]}
        return pane(html, disable_math=True, **(usual | options))

    return make


widgets.Html = _pane_maker(pn.pane.HTML, TEXT_CSS)

from subclust_views.page import create_page  # noqa: E402

create_page(tune=True).servable()
