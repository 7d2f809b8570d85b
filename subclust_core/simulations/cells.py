"""Counts of one population of cells, in which any split is a false alarm."""

import numpy as np

from ..arrays import Floats


def one_population(
    n_cells: int, n_genes: int = 1500, *, slope: float = 0.5, is_even: bool = True, seed: int = 0
) -> Floats:
    """Overdispersed counts of uneven depth, with a fifth of the genes following one gradient.

    Parameters
    ----------
    n_cells : int
        The number of cells (rows).
    n_genes : int, default=1500
        The number of genes (columns).
    slope : float, default=0.5
        The typical change in a gene's log mean for one standard deviation along the gradient.
    is_even : bool, default=True
        Whether the cells are spread uniformly along the gradient, rather than normally.
    seed : int, default=0
        Seed of the random numbers. The same seed gives the same output.

    Returns
    -------
    ndarray of shape (n_cells, n_genes)
        The counts, as floats.

    Examples
    --------
    >>> from subclust_core.simulations.cells import one_population
    >>> one_population(50, 200).shape
    (50, 200)
    """
    random = np.random.default_rng(seed)
    places = random.uniform(-1.73, 1.73, n_cells) if is_even else random.normal(size=n_cells)
    slopes = random.normal(0, slope, n_genes) * (random.random(n_genes) < 0.2)
    means = random.lognormal(-1, 1.4, n_genes) * np.exp(np.outer(places, slopes))
    means *= random.lognormal(0, 0.5, (n_cells, 1))
    return random.poisson(means * random.gamma(5, 0.2, means.shape)).astype(float)
