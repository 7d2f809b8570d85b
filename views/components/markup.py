"""Text and HTML for the page: colour legends, notes, progress bars and tables.

User-supplied text reaches HTML only through `escape`.
"""

from collections.abc import Collection, Iterable, Sequence
from html import escape
from numbers import Integral
from typing import Any

import pandas as pd

from subclust_core.methods.spec import Section
from subclust_core.plot_data.colouring import Colouring
from subclust_core.plot_data.glossary import help_for
from subclust_core.plot_data.palette import VALUE_COLORS, cluster_color
from subclust_core.wording import shorten

_MOST_KEYS = 24
_MOST_ROWS = 60


def tag(name: str, css_class: str, text: str, **attributes: str) -> str:
    """HTML for `text`, escaped, in an element styled by components/text.css."""
    pairs = {"class": css_class, **attributes}.items()
    opening = " ".join([name, *(f'{key}="{escape(value)}"' for key, value in pairs)])
    return f"<{opening}>{escape(text)}</{name}>"


def action_html(label: str, row: int, action: str, look: str = "") -> str:
    """HTML for a button that gives `row` and `action` to the `on_row` of its `ClickableHtml`."""
    return tag("button", look, label, **{"data-row": str(row), "data-action": action})


def colored(text: str, color: str) -> str:
    """HTML for `text` in the given colour."""
    return tag("span", "", text, style=f"color: {color}")


def ramp_html(colors: Sequence[str], low: float, high: float) -> str:
    """HTML for a colour bar, labelled with its limits."""
    gradient = f"background: linear-gradient(90deg, {', '.join(colors[::7])}, {colors[-1]})"
    return (
        f'<span class="key">{low:.3g} {tag("span", "ramp", "", style=gradient)} {high:.3g}</span> '
    )


def key_html(colouring: Colouring) -> str:
    """HTML for a colour legend: a colour bar for numbers, or a swatch per category."""
    if colouring.limits:
        return ramp_html(VALUE_COLORS, *colouring.limits)
    return "".join(
        f'<span class="key">{colored("■", color)} {escape(shorten(name, 18))}</span> '
        for name, color in colouring.legend[:_MOST_KEYS]
    )


def small(text: str) -> str:
    """HTML for a line of help."""
    return tag("div", "small", text)


def progress_html(stage: str, done: float) -> str:
    """HTML for a progress bar and the name of the current stage."""
    bar = f'<progress value="{done:.2f}" aria-label="Progress"></progress>'
    return f'<div class="remark">{bar}{escape(stage)}…</div>'


def bullets(lines: Sequence[str]) -> str:
    """HTML for a list of notes."""
    return f'<ul class="small">{"".join(tag("li", "", line) for line in lines)}</ul>'


def table_html(rows: pd.DataFrame, marked: Collection[int] | None = None) -> str:
    """HTML for `rows` as a table. Labels in a "cluster" column get their cluster's colour.

    If `marked` is given, rows are clickable and identified by their index, and those in `marked`
    are highlighted.
    """

    def row_tag(at: int, index: int) -> str:
        if marked is None:
            return "<tr>"
        chosen = ' class="chosen"' if index in marked else ""
        return f'<tr data-row="{int(index)}" tabindex="{-1 if at else 0}"{chosen}>'

    helps = {str(title): help_for(str(title)) for title in rows}
    head = "".join(tag("th", "", str(title), title=helps[str(title)]) for title in rows)
    lines = bullets([f"{title}: {text}" for title, text in helps.items() if text])
    key = f'<details class="small"><summary>What the columns mean</summary>{lines}</details>'
    body = "".join(
        f"{row_tag(at, index)}{''.join(map(_cell, rows.columns, row))}</tr>"
        for at, (index, *row) in enumerate(rows[:_MOST_ROWS].itertuples(name=None))
    )
    rest = small(f"And {len(rows) - _MOST_ROWS:,} more.") if len(rows) > _MOST_ROWS else ""
    table = f'<div class="scroll" tabindex="0"><table><tr>{head}</tr>{body}</table></div>{rest}'
    return table + key if any(helps.values()) else table


def lines_html(titles: Sequence[str], lines: Iterable[str]) -> str:
    """HTML for a table whose rows, `lines`, are HTML already."""
    head = "".join(tag("th", "", title) for title in titles)
    return f'<div class="scroll" tabindex="0"><table><tr>{head}</tr>{"".join(lines)}</table></div>'


def section_html(section: Section, marked: Collection[int] | None = None) -> str:
    """HTML for a section: its title, a one-line description and its table."""
    heading = tag("h2", "section", section.title) + small(section.about)
    return heading + table_html(section.rows, marked)


def _cell(title: str, value: Any) -> str:
    if title == "cluster" and isinstance(value, Integral):
        return f"<td>{colored('●', cluster_color(int(value)))}&nbsp;{value}</td>"
    return tag("td", "", str(value))
