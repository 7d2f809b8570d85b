"""The real sets of single cells, and larger ones that are made from their counts."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from benchmarks.reference import reference_h5ad, reference_path
from subclust_core.arrays import Integers, Matrix

_BLOCK = 5000


def real_sets() -> Iterator[tuple[str, Matrix, Integers]]:
    """Each real set's name, its cells x genes, and its cells' types."""
    index = reference_path("").parent / "cells" / "INDEX.json"
    for name in json.loads(index.read_text(encoding="utf-8")):
        yield name, *real_set(name)


def real_set(name: str) -> tuple[Matrix, Integers]:
    """One set's cells x genes, and its cells' types."""
    dataset = reference_h5ad("cells", name)
    return dataset.values, pd.factorize(dataset.object_annotations["label"])[0]


def gene_names() -> list[str]:
    """The genes of pbmc3k, and so of `enlarged`."""
    return reference_h5ad("cells", "pbmc3k").feature_names


def enlarged(n_cells: int, n_copies: int = 1) -> tuple[Matrix, Integers]:
    """Cells from pbmc3k's counts. Each keeps a random half of the molecules of two of one type.

    Plain copies would be each other's nearest neighbours. With `n_copies`, each gene is there so
    many times, thinned anew.
    """
    counts, types = real_set("pbmc3k")
    random = np.random.default_rng(0)
    counts = sparse.hstack([counts] * n_copies, "csr", dtype=np.float32)
    first = random.integers(len(types), size=n_cells)
    sizes, by_type = np.bincount(types), np.argsort(types)
    second = by_type[
        (np.cumsum(sizes) - sizes)[types[first]] + random.integers(sizes[types[first]])
    ]
    blocks = []
    for start in range(0, n_cells, _BLOCK):
        block = counts[first[start : start + _BLOCK]] + counts[second[start : start + _BLOCK]]
        block.data[:] = random.binomial(block.data.astype(int), 0.5)
        block.eliminate_zeros()
        blocks.append(block.copy())
    return sparse.vstack(blocks, "csr"), types[first]


def write_h5ad(counts: Matrix, path: Path) -> None:
    """As float32, which is how such files are usually stored."""
    import anndata

    anndata.AnnData(sparse.csr_matrix(counts, dtype=np.float32)).write_h5ad(path)
