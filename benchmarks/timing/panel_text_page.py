"""The dashboard with Panel's HTML pane in place of our own."""

from typing import Any

import panel as pn

from subclust_views.components import widgets
from subclust_views.components.widgets import TEXT_CSS


def _pane(html: str = "", on_row: Any = None, **options: Any) -> Any:
    # Panel empties this script's globals when its session ends, and later sessions still call this.

    usual = {"sizing_mode": "stretch_width", "margin": (0, 10), "stylesheets": [TEXT_CSS]}
    return pn.pane.HTML(html, disable_math=True, **(usual | options))


widgets.Html = _pane

from subclust_views.page import create_page  # noqa: E402
from subclust_views.server.process import tune_process  # noqa: E402

tune_process()
create_page().servable()
