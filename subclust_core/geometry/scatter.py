"""The principal axes of many objects, without a copy of their values."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Integers
from ..runtime.threads import run_blocks, single_threaded_blas

_BLOCK_ROWS = 2000


def scatter_matrix(read: Callable[[Integers], Floats], rows: Integers) -> Floats:
    """The sums of centred products of the features in `read(rows)`, to about six digits.

    `read` gives values that are roughly centred and of size near 1, since they become float32.
    """

    def add_up(start: int, stop: int) -> Floats:
        total: Floats | float = 0.0
        for part in np.array_split(rows[start:stop], (stop - start) // _BLOCK_ROWS + 1):
            block = read(part).astype(np.float32)
            total += np.vstack([block.T @ block, block.sum(axis=0)], dtype=float)
        return np.asarray(total)

    with single_threaded_blas():
        total = sum(run_blocks(add_up, len(rows), cost=1000, max_blocks=8))
    products, sums = np.asarray(total)[:-1], np.asarray(total)[-1]
    return products - np.outer(sums, sums) / len(rows)
