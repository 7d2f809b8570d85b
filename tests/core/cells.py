"""Simulated cells of nested types, named by real marker genes."""

import numpy as np
import pandas as pd

from subclust_core import Dataset

MARKERS = {
    "T cell": ["CD3D", "CD3E", "CD3G", "TRAC"],
    "B cell": ["MS4A1", "CD79A", "CD79B", "CD19", "BANK1", "CD22", "BLK", "FCRLA", "VPREB3"],
    "CD14+ Monocyte": ["CD14", "VCAN", "S100A8", "S100A9", "FCN1"],
}
KINDS = ["T cell", "T cell", "B cell", "CD14+ Monocyte", "unknown"]


def blood(n_cells=600, *, responds=0.0, seed=0):
    """Five types, two of them T cells. With `responds`, the monocytes of one batch change."""
    random = np.random.default_rng(seed)
    names = [gene for genes in MARKERS.values() for gene in genes] + ["MT-CO1"]
    names += [f"G{at}" for at in range(400 - len(names))]
    types, batches = random.choice(5, n_cells, p=[0.3, 0.2, 0.2, 0.2, 0.1]), np.arange(n_cells) % 2
    kinds = np.array(KINDS)[types]
    means = np.tile(random.lognormal(-1, 0.7, 400), (n_cells, 1))
    means[:, names.index("MT-CO1")] = 10
    for at, kind in enumerate(dict.fromkeys(KINDS)):
        own = [*map(names.index, MARKERS.get(kind, ())), *range(40 + 40 * at, 70 + 40 * at)]
        means[np.ix_(kinds == kind, own)] += 4
    means[types == 1, 300:315] += 4
    means[np.ix_((types == 3) & (batches == 1), range(340, 370))] += responds
    counts = random.poisson(means * random.lognormal(0, 0.3, (n_cells, 1))).astype(float)
    annotations = pd.DataFrame(
        {"type": [f"t{x}" for x in types], "batch": [f"b{x}" for x in batches]}
    )
    return Dataset(counts, [f"c{at}" for at in range(n_cells)], names, annotations), types
