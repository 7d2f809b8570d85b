"""Density-aware downsampling of a scatter plot, and lasso selection among all its points."""

import numpy as np

from ..arrays import Booleans, Floats, Integers

_CELLS = 80


def thinned(positions: Floats, window: Floats, most: int) -> Integers:
    """Indices of at most `most` points in `window` (two corners), thinning dense regions only."""
    if len(positions) <= most:
        return np.arange(len(positions))
    shares = (positions - window[0]) / (window[1] - window[0])
    inside = np.flatnonzero(((shares >= 0) & (shares < 1)).all(axis=1))
    inside = np.random.default_rng(0).permutation(inside)
    cells = (shares[inside] * _CELLS).astype(int) @ (1, _CELLS)
    order = np.argsort(cells, kind="stable")
    ranks = np.arange(len(order)) - np.searchsorted(cells[order], cells[order])
    # Each grid cell keeps its first few points; the rest are kept in proportion to its count.
    turns = np.maximum(ranks - 1, 0) / np.bincount(cells)[cells[order]]
    return np.sort(inside[order[np.argsort(turns, kind="stable")[:most]]])


def in_polygon(positions: Floats, corners: Floats) -> Booleans:
    """Mask of the points inside a polygon: those with an odd number of edges to their right."""
    x, y = positions.T
    inside = np.zeros(len(positions), dtype=bool)
    for (x0, y0), (x1, y1) in zip(corners, np.roll(corners, 1, axis=0), strict=True):
        crossed = np.flatnonzero((y0 > y) != (y1 > y))
        inside[crossed] ^= x[crossed] < x0 + (y[crossed] - y0) * (x1 - x0) / (y1 - y0 or 1)
    return inside
