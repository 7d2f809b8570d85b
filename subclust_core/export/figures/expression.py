"""The expression heatmap."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ...plot_data.heatmap import SCALE_TITLE, Heatmap
from ...plot_data.palette import MISSING_COLOR, Z_SCORE_COLORS, Z_SCORE_LIMIT
from .parts import INK, color_bar, key, legend, tree

_MOST_PIXELS = 2000
_WIDTH, _STRIP, _TREE, _GAP = 4.6, 0.11, 0.5, 0.03  # inches


def draw(figure: Figure, heatmap: Heatmap) -> str:
    """Draw `heatmap` whole, and return its caption."""
    rows, columns = heatmap.rows, heatmap.columns
    n_rows, n_columns = heatmap.values.shape
    row_names, column_names = rows.printed_names(), columns.printed_names(upright=True)
    height = max(1.5, 0.085 * n_rows) if row_names else 6
    figure.set_size_inches(_WIDTH, height)
    axes = figure.add_axes((0, 0, 1, 1))

    def beside(*inches: float) -> Axes:
        x, y, wide, high = inches
        return figure.add_axes((x / _WIDTH, y / height, wide / _WIDTH, high / height))

    axes.imshow(
        heatmap.window(slice(None), slice(None), _MOST_PIXELS),
        ListedColormap(Z_SCORE_COLORS).with_extremes(bad=MISSING_COLOR),
        vmin=-Z_SCORE_LIMIT,
        vmax=Z_SCORE_LIMIT,
        extent=(-0.5, n_columns - 0.5, n_rows - 0.5, -0.5),
        aspect="auto",
        interpolation="none",
    )
    for color, (top, bottom), (left, right) in heatmap.outlines:
        corner = left - 0.5, top - 0.5
        block = Rectangle(corner, right - left, bottom - top, fill=False, ec=color, lw=1.4)
        axes.add_patch(block).set_clip_on(False)
    axes.set_yticks(range(len(row_names)), row_names, fontsize=5.5)
    axes.set_xticks(range(len(column_names)), column_names, fontsize=5.5, rotation=90)
    axes.tick_params(length=0, labelleft=False, labelright=True)
    axes.spines[:].set_visible(False)

    above = _STRIP * len(columns.strips)
    titles = columns.strip_titles
    for at, (strip, title) in enumerate(zip(columns.strips, titles, strict=True)):
        row = beside(0, height + _GAP + at * _STRIP, _WIDTH, _STRIP)
        _fill(row, to_rgba_array(strip.colors.tolist())[np.newaxis])
        row.text(1.01, 0.5, title, transform=row.transAxes, fontsize=6, va="center")
    colors = to_rgba_array(rows.strips[0].colors.tolist())[:, np.newaxis]
    _fill(beside(-_GAP - _STRIP, 0, _STRIP, height), colors)
    top_tree = beside(0, height + above + 2 * _GAP, _WIDTH, _TREE)
    tree(top_tree, columns.branches, INK)
    top_tree.set(xlim=axes.get_xlim(), ylim=(0, 1.02))
    left_tree = beside(-2 * _GAP - _STRIP - _TREE, 0, _TREE, height)
    tree(left_tree, rows.branches, INK, sideways=True)
    left_tree.set(ylim=axes.get_ylim(), xlim=(1.02, 0))
    for each in (top_tree, left_tree):
        each.set_axis_off()

    room = 0.25 + 0.05 * max(map(len, ["", *row_names, *titles]))
    sections = [
        (strip.title, [key(*entry, "s") for entry in strip.entries]) for strip in heatmap.keys
    ]
    legend(axes, sections, 1 + room / _WIDTH)
    bar = beside(_WIDTH + room + 0.1, height + 0.45, 1.1, 0.08)
    color_bar(bar, Z_SCORE_COLORS, (-Z_SCORE_LIMIT, Z_SCORE_LIMIT), SCALE_TITLE)
    return heatmap.caption


def _fill(axes: Axes, colors: np.ndarray) -> None:
    axes.imshow(colors, aspect="auto", interpolation="none")
    axes.set(xticks=[], yticks=[])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
