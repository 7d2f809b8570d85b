"""A two-dimensional map of the neighbour graph, on the objective of UMAP (McInnes et al. 2018)."""

import numpy as np

from ..arrays import Floats, Integers
from ..runtime.compiling import kernel
from ..runtime.progress import checkpoint
from .neighbours import nearest_neighbours, unit_rows

_N_NEIGHBOURS, _N_REPELLED = 15, 3
_LEAST_EPOCHS, _MOST_EPOCHS, _MOST_STEPS = 40, 250, 3_000_000


def neighbour_map(coordinates: Floats, seed: int) -> Floats:
    """Positions, objects x 2, that keep neighbours together. They start on the first two axes."""
    neighbours = nearest_neighbours(coordinates, _N_NEIGHBOURS)
    start = unit_rows(coordinates)[:, :2].astype(float)
    start = np.pad(start, ((0, 0), (0, 2 - start.shape[1])))
    random = np.random.default_rng(seed)
    positions = 5 * start / (start.std() or 1) + random.normal(0, 0.01, start.shape)
    n_epochs = int(np.clip(_MOST_STEPS // len(positions), _LEAST_EPOCHS, _MOST_EPOCHS))
    for epoch in range(n_epochs):
        checkpoint(epoch / n_epochs)
        _epoch(positions, neighbours, 1 - epoch / n_epochs, int(random.integers(1, 2**31)))
    return positions


@kernel
def _epoch(positions: Floats, neighbours: Integers, rate: float, state: int) -> None:
    """Pull each object towards some of its `neighbours`, and push it from random objects.

    Two objects at a distance d are alike by 1 / (1 + d^2). Nearer neighbours are drawn more often.
    """
    n_objects, count = neighbours.shape
    for own in range(n_objects):
        for step in range(4 * (1 + _N_REPELLED)):
            state = state * 48_271 % 2_147_483_647
            draw, is_pull = state / 2_147_483_647, step % (1 + _N_REPELLED) == 0
            if is_pull:
                other = neighbours[own, min(1 + int(draw**1.5 * (count - 1)), count - 1)]
            else:
                other = int(draw * n_objects)
            x, y = positions[own, 0] - positions[other, 0], positions[own, 1] - positions[other, 1]
            squared = x * x + y * y
            force = -2 / (1 + squared) if is_pull else 2 / ((0.001 + squared) * (1 + squared))
            x, y = rate * min(max(force * x, -4), 4), rate * min(max(force * y, -4), 4)
            positions[own, 0] += x
            positions[own, 1] += y
            if is_pull:
                positions[other, 0] -= x
                positions[other, 1] -= y
