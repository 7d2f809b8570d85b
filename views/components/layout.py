"""Containers for plots, which reflow to one column where the page is narrow. See layout.css."""

from pathlib import Path
from typing import Any

import panel as pn

from ..server.internals import OneStyleSheet

_LAYOUT_CSS = Path(__file__).with_name("layout.css").read_text(encoding="utf-8")


class _Column(OneStyleSheet, pn.Column):
    css = _LAYOUT_CSS


class _Row(OneStyleSheet, pn.Row):
    css = _LAYOUT_CSS


def column(look: str, *parts: Any, **options: Any) -> pn.Column:
    """A column that fills its place. `look` is any of the classes of layout.css."""
    usual = {"sizing_mode": "stretch_both", "css_classes": look.split()}
    return _Column(*parts, **(usual | options))


def row(*parts: Any, **options: Any) -> pn.Row:
    """A row that fills its place."""
    return _Row(*parts, **({"sizing_mode": "stretch_both"} | options))


def wrapping(*parts: Any, look: str = "", **options: Any) -> pn.Row:
    """A row that goes on in a new line when it is full."""
    usual = {"sizing_mode": "stretch_width", "css_classes": ["wrapping", *look.split()]}
    return row(*parts, **(usual | options))
