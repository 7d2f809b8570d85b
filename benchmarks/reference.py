"""The public data sets that the benchmarks need and the repository does not hold."""

import json
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.io import mmread

from subclust_core import Dataset, read_dataset
from subclust_core.arrays import Floats


def reference_path(name: str) -> Path:
    """A file among the labelled tables."""
    folder = os.environ.get("SUBCLUST_REFERENCE_DATA")
    if not folder:
        raise SystemExit("Set SUBCLUST_REFERENCE_DATA to the folder of reference data.")
    return Path(folder, "tables", name)


def reference_table(name: str) -> tuple[Floats, np.ndarray]:
    """The values and classes of one of the labelled tables."""
    table = pd.read_csv(reference_path(f"{name}.csv.gz"), index_col=0)
    return table.drop(columns="class").to_numpy(float), table["class"].to_numpy()


def expression_sets() -> Iterator[tuple[str, Dataset, np.ndarray]]:
    """Each labelled expression set: its name, its values without annotations, and its classes."""
    folder = reference_path("").parent / "expression"
    for name, entry in json.loads((folder / "INDEX.json").read_text(encoding="utf-8")).items():
        table = pd.read_csv(folder / entry["file"], index_col=0)
        classes = table.pop("class").to_numpy(str)
        yield name, Dataset(table.to_numpy(float)), classes


def reference_h5ad(folder: str, name: str) -> Dataset:
    """One of the "cells" or the "cohorts"."""
    return read_dataset(reference_path("").parent / folder / f"{name}.h5ad")


def classic3() -> tuple[sparse.csr_array, np.ndarray]:
    """Term counts of the Classic3 abstracts, and their collections."""
    counts = sparse.csr_array(mmread(reference_path("classic3.mtx.gz")), dtype=float)
    return counts, pd.read_csv(reference_path("classic3.labels.csv")).iloc[:, -1].to_numpy()
