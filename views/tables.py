"""Small tables as HTML, with every cell escaped."""

from collections.abc import Collection
from numbers import Integral
from typing import Any

import pandas as pd

from subclust_core.interpretation.model import Section
from subclust_core.palette import cluster_color

from .text import colored, small, tag

_MOST_ROWS = 60


def table_html(rows: pd.DataFrame, marked: Collection[int] | None = None) -> str:
    """`rows` as a table. A column "cluster" of labels gets their colours.

    With `marked`, rows can be clicked, and are known by their index.
    """

    def opening(at: int, index: int) -> str:
        if marked is None:
            return "<tr>"
        chosen = ' class="chosen"' * (index in marked)
        return f'<tr data-row="{int(index)}" tabindex="{-1 if at else 0}"{chosen}>'

    head = "".join(tag("th", "", str(title)) for title in rows)
    body = "".join(
        f"{opening(at, index)}{''.join(map(_cell, rows.columns, row))}</tr>"
        for at, (index, *row) in enumerate(rows[:_MOST_ROWS].itertuples(name=None))
    )
    rest = small(f"And {len(rows) - _MOST_ROWS:,} more.") if len(rows) > _MOST_ROWS else ""
    return f'<div class="scroll"><table><tr>{head}</tr>{body}</table></div>{rest}'


def section_html(section: Section, marked: Collection[int] | None = None) -> str:
    """A table under its title and a line on what it shows."""
    heading = tag("h2", "section", section.title) + small(section.about)
    return heading + table_html(section.rows, marked)


def _cell(title: str, value: Any) -> str:
    if title == "cluster" and isinstance(value, Integral):
        return f"<td>{colored('●', cluster_color(int(value)))}&nbsp;{value}</td>"
    return tag("td", "", str(value))
