"""Containers that reflow to one column where the page is narrow, as layout.css sets out."""

from pathlib import Path
from typing import Any

import panel as pn
from panel.viewable import Viewable

LAYOUT_CSS = Path(__file__).with_name("layout.css").read_text(encoding="utf-8")


def column(look: str, *parts: Viewable, **options: Any) -> Any:
    """A column that fills its place. `look` is one of the classes of layout.css."""
    usual = {
        "sizing_mode": "stretch_both",
        "css_classes": look.split(),
        "stylesheets": [LAYOUT_CSS],
    }
    return pn.Column(*parts, **(usual | options))


def wrapping(*parts: Viewable, look: str = "", **options: Any) -> Any:
    """A row that goes on in a new line when it is full."""
    classes = ["wrapping", *look.split()]
    usual = {"sizing_mode": "stretch_width", "css_classes": classes, "stylesheets": [LAYOUT_CSS]}
    return pn.Row(*parts, **(usual | options))
