"""Colours and shapes, shared by the screen and exported figures."""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..biology.survival import Survival
from ..groups import Group
from ..result import Result

# Okabe and Ito's colour-blind-safe set, less black, continued with Paul Tol's muted colours.
CLUSTER_COLORS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#DDCC44"),
    *("#7A5FC7", "#999933", "#AA4499", "#44AA99", "#A6611A", "#EE8899", "#117733"),
)
CLASS_COLORS = (
    *("#6F4C9B", "#8CC665", "#B5453C", "#4FC3C7", "#F2C57C", "#3B5B8C"),
    *("#F4A6C6", "#5C6B2E", "#C2A5CF", "#7B4B2A", "#B8DDF0", "#E8793A"),
)
"""Colours for annotations, which must not pass for clusters."""
NOISE_COLOR = "#9A9A9A"
MISSING_COLOR = "#B4B4B4"
GROUP_COLOR = "#E0218A"
"""The colour of the selection, and of any group that is not a cluster."""
UP_COLOR, DOWN_COLOR = "#D7301F", "#2166AC"
WEIGHT_COLOR = "#A99BD6"


class Shape(NamedTuple):
    """One marker, as a character and by its names in Bokeh and matplotlib."""

    character: str
    screen: str
    figure: Any


SHAPES = (
    Shape("●", "circle", "o"),
    Shape("▲", "triangle", "^"),
    Shape("■", "square", "s"),
    Shape("◆", "diamond", "d"),
    Shape("▼", "inverted_triangle", "v"),
    Shape("✚", "plus", "P"),
    Shape("★", "star", "*"),
    Shape("⬢", "hex", "H"),
    Shape("✖", "square_pin", "X"),
    Shape("Y", "triangle_pin", (3, 1, 0)),
    Shape("✳", "asterisk", (8, 1, 0)),
)
"""A marker for each known class; the last is for all others."""


def channels(colors: tuple[str, ...]) -> Floats:
    """Colours x red, green and blue, from 0 to 255."""
    return np.array([list(bytes.fromhex(color[1:])) for color in colors], dtype=float)


def hex_colors(rows: Floats) -> list[str]:
    """Convert rows of red, green and blue to hex colours: the inverse of `channels`."""
    return [f"#{row.tobytes().hex().upper()}" for row in rows.round().astype(np.uint8)]


def _ramp(*stops: str, count: int) -> tuple[str, ...]:
    places = np.linspace(0, len(stops) - 1, count)
    mixed = [np.interp(places, np.arange(len(stops)), each) for each in channels(stops).T]
    return tuple(hex_colors(np.column_stack(mixed)))


VALUE_COLORS = _ramp("#46327E", "#2E6E8E", "#1FA187", "#73D056", "#F0D81E", count=64)
"""The colour scale from low to high: viridis without the ends that vanish on black or white."""
WEIGHT_COLORS = _ramp("#FFFFFF", WEIGHT_COLOR, count=64)
CONSENSUS_COLORS = _ramp("#F7FBFF", "#6BAED6", "#08306B", count=64)
SIGNIFICANCE_COLORS = _ramp("#F4B183", "#D7301F", "#8E0F1E", count=64)
Z_SCORE_COLORS = _ramp(DOWN_COLOR, "#92C5DE", "#FFFFFF", "#F4A582", "#B2182B", count=101)
Z_SCORE_LIMIT = 2.5


def z_score_colors(scores: Floats) -> np.ndarray:
    """The colour of each z-score; grey for NaN."""
    shares = (np.nan_to_num(scores) / Z_SCORE_LIMIT).clip(-1, 1) / 2 + 0.5
    colors = np.array(Z_SCORE_COLORS)[(shares * (len(Z_SCORE_COLORS) - 1)).round().astype(int)]
    return np.where(np.isnan(scores), MISSING_COLOR, colors)


def cluster_colors(labels: Integers) -> np.ndarray:
    """The colour of each label; grey for -1."""
    colors = np.array([*CLUSTER_COLORS, NOISE_COLOR])
    return colors[np.where(labels < 0, -1, labels % len(CLUSTER_COLORS))]


def cluster_color(label: int) -> str:
    """The colour of one label."""
    return str(cluster_colors(np.array(label)))


DOT_COLORS = tuple(
    f"#{round(250 - 85 * x):02x}{round(240 - 225 * x):02x}{round(235 - 214 * x):02x}"
    for x in np.linspace(0, 1, 32)
)
"""From near white to dark red."""


def group_color(group: Group) -> str:
    """A cluster's own colour, or for any other group one that no cluster has."""
    return GROUP_COLOR if group.cluster is None else cluster_color(group.cluster)


def curve_keys(found: Survival, result: Result) -> list[tuple[str, str]]:
    """The name and the colour of each survival curve."""
    if found.group is not None:
        return [("the rest", NOISE_COLOR), (found.group.title, group_color(found.group))]
    return [(result.cluster_name(x.cluster), cluster_color(x.cluster)) for x in found.curves]
