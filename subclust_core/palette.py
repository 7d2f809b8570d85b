"""Colours and shapes, shared by the screen and exported figures."""

import numpy as np

from .arrays import Integers

# Okabe and Ito's colour-blind-safe set, less black, continued with Paul Tol's muted colours.
CLUSTER_COLORS = (
    *("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#DDCC44"),
    *("#7A5FC7", "#999933", "#AA4499", "#44AA99", "#A6611A", "#EE8899", "#117733"),
)
NOISE_COLOR = "#9A9A9A"
GROUP_COLOR = "#E0218A"
"""For a group that is no cluster."""
UP_COLOR, DOWN_COLOR = "#D7301F", "#2166AC"


def cluster_colors(labels: Integers) -> np.ndarray:
    """The colour of each label; grey for -1."""
    colors = np.array([*CLUSTER_COLORS, NOISE_COLOR])
    return colors[np.where(labels < 0, -1, labels % len(CLUSTER_COLORS))]


def cluster_color(label: int) -> str:
    """The colour of one label."""
    return str(cluster_colors(np.array(label)))
