"""Legends, colour bars and tree drawing, shared by the figures."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ...geometry.trees import Branches
from ...wording import shorten

INK = "#262626"
MOST_VECTOR_POINTS = 5000
"""Above this many points a plot is rasterised, or the file would be slow to open."""
_MOST_ENTRIES = 24


def key(name: str, color: str, marker: Any = "o") -> Line2D:
    """An entry of a legend."""
    style: dict[str, Any] = {"linestyle": "", "markersize": 5, "markeredgewidth": 0}
    return Line2D([], [], color=color, marker=marker, label=shorten(name, 28), **style)


def legend(axes: Axes, sections: Sequence[tuple[str, Sequence[Line2D]]], x: float = 1.02) -> None:
    """One legend to the right of `axes`, with a bold title over each section that has entries."""
    handles: list[Line2D] = []
    titles = []
    for title, entries in sections:
        if entries:
            titles.append(len(handles))
            handles += [key(title, "none"), *entries[:_MOST_ENTRIES]]
            if len(entries) > _MOST_ENTRIES:
                handles.append(key("…", "none"))
    if handles:
        # Labels are set afterwards, because matplotlib hides any that start with an underscore.
        drawn = axes.legend(handles, [""] * len(handles), loc=2, bbox_to_anchor=(x, 1))
        for at, (text, handle) in enumerate(zip(drawn.get_texts(), handles, strict=True)):
            text.set(text=handle.get_label(), fontweight="bold" if at in titles else "normal")


def color_bar(axes: Axes, colors: Any, limits: tuple[float, float], title: str) -> None:
    """Draw a horizontal colour bar in `axes`."""
    scale = ScalarMappable(Normalize(*limits), ListedColormap(colors))
    axes.figure.colorbar(scale, axes, orientation="horizontal", label=shorten(title, 60))


def tree(axes: Axes, branches: Branches, colors: Any, *, sideways: bool = False) -> None:
    """Draw `branches` with their leaves along the bottom, or down the right."""
    corners = np.stack([branches.x[:, [0, 0, 1]], branches.y[:, [0, 1, 1]]], axis=2)
    lines = LineCollection(
        list(corners[:, :, ::-1] if sideways else corners),
        colors=colors,
        linewidths=0.8 if len(corners) < 400 else 0.3,
        capstyle="projecting",
        rasterized=len(corners) > MOST_VECTOR_POINTS,
    )
    axes.add_collection(lines)


def placeholder(figure: Figure, message: str) -> str:
    """Draw `message` in place of a plot, and return it as the caption."""
    figure.text(0, 0, textwrap.fill(message, 90))
    return message
