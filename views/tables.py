"""Small tables as HTML, with every cell escaped."""

from numbers import Integral
from typing import Any

import pandas as pd

from subclust_core.interpretation.model import Section
from subclust_core.palette import cluster_color

from .text import colored, small, tag

_MOST_ROWS = 60


def table_html(rows: pd.DataFrame) -> str:
    """`rows` as a table. A column "cluster" of labels gets their colours."""
    head = "".join(tag("th", "", str(title)) for title in rows)
    body = "".join(
        f"<tr>{''.join(map(_cell, rows.columns, row))}</tr>"
        for row in rows[:_MOST_ROWS].itertuples(index=False)
    )
    rest = small(f"And {len(rows) - _MOST_ROWS:,} more.") if len(rows) > _MOST_ROWS else ""
    return f'<div class="scroll"><table><tr>{head}</tr>{body}</table></div>{rest}'


def section_html(section: Section) -> str:
    """A table under its title and a line on what it shows."""
    return tag("h2", "section", section.title) + small(section.about) + table_html(section.rows)


def _cell(title: str, value: Any) -> str:
    if title == "cluster" and isinstance(value, Integral):
        return f"<td>{colored('●', cluster_color(int(value)))}&nbsp;{value}</td>"
    return tag("td", "", str(value))
