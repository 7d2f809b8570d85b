"""Turning values into words for the page. Users' text reaches HTML only through `escape`."""

from collections.abc import Sequence
from html import escape
from typing import Any

from subclust_core.interpretation.marks import Colouring
from subclust_core.palette import VALUE_COLORS
from subclust_core.wording import shorten

_MOST_KEYS = 24


def value_text(value: Any) -> str:
    """A setting's value, as its slider shows it."""
    if value is None or value == "auto":
        return "auto"
    return f"{value:g}" if isinstance(value, float) else f"{value:,}"


def tag(name: str, css_class: str, text: str, **attributes: str) -> str:
    """HTML for `text`, escaped, in an element styled by widgets/text.css."""
    pairs = {"class": css_class, **attributes}.items()
    opening = " ".join([name, *(f'{key}="{escape(value)}"' for key, value in pairs)])
    return f"<{opening}>{escape(text)}</{name}>"


def colored(text: str, color: str) -> str:
    """HTML for a mark in a colour."""
    return tag("span", "", text, style=f"color: {color}")


def ramp_html(colors: Sequence[str], low: float, high: float) -> str:
    """HTML for a scale of colours between its limits."""
    gradient = f"background: linear-gradient(90deg, {', '.join(colors[::7])}, {colors[-1]})"
    return (
        f'<span class="key">{low:.3g} {tag("span", "ramp", "", style=gradient)} {high:.3g}</span> '
    )


def key_html(colouring: Colouring) -> str:
    """HTML for what the colours mean."""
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
    """HTML for a progress bar, and what is being done."""
    bar = f'<progress value="{done:.2f}" aria-label="Progress"></progress>'
    return f'<div class="remark">{bar}{escape(stage)}…</div>'


def bullets(lines: Sequence[str]) -> str:
    """HTML for a list of notes."""
    return f'<ul class="small">{"".join(tag("li", "", line) for line in lines)}</ul>'
