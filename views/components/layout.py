"""Panel's rows and columns with this page's style sheet, layout.css, which reflows them."""

from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import param

from ..server.internals import OneStyleSheet


def read_css(*names: str) -> str:
    """The text of these style sheets, which are in this folder."""
    return "".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in names)


class Styled(OneStyleSheet):
    """Mixin that gives a Panel object the page's style sheet and its usual margin and sizing."""

    defaults: ClassVar[dict[str, Any]] = {}

    def __init__(self, *arguments: Any, **options: Any) -> None:
        if "width" in options:  # A given width replaces the default of stretching.
            options.setdefault("sizing_mode", None)
        super().__init__(*arguments, **(self.defaults | options))


class Column(Styled, pn.Column):
    """A column that is as wide as its container."""

    css = read_css("layout.css")
    defaults: ClassVar[dict[str, Any]] = {"sizing_mode": "stretch_width"}


class Row(Styled, pn.Row):
    """A row that is as wide as its container."""

    css, defaults = Column.css, Column.defaults
    html_attributes = param.Dict({}, doc="Attributes of its element, such as an ARIA role.")


class WrappingRow(Row):
    """A row that continues on a new line when it is full."""

    def __init__(self, *parts: Any, **options: Any) -> None:
        options["css_classes"] = ["wrapping", *options.get("css_classes", ())]
        super().__init__(*parts, **options)


def column(look: str, *parts: Any, **options: Any) -> Column:
    """A column that fills its container both ways. `look` lists classes of layout.css."""
    usual = {"sizing_mode": "stretch_both", "css_classes": look.split()}
    return Column(*parts, **(usual | options))
