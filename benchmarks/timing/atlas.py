"""From an h5ad of many cells to the first screen, beside scanpy. Each run is a fresh process."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

from benchmarks.report import Table, duration
from subclust_core import read_dataset
from subclust_core.arrays import Matrix
from subclust_core.dataset import Origin
from subclust_core.simulations.planted import sparse_cells
from subclust_views.state.requests import AnalysisRequest, cache_for, compute

from .memory import resident

_N_GENES, _MOST_MEMORY = 20_000, 3


def write_h5ad(counts: Matrix, path: Path) -> None:
    """As float32, which is how such files are usually stored."""
    import anndata

    anndata.AnnData(sparse.csr_matrix(counts, dtype=np.float32)).write_h5ad(path)


def _ours(path: str) -> None:
    request = AnalysisRequest.recommended(read_dataset(path), Origin())
    compute(request, cache_for(request), True)


def _scanpy(path: str) -> None:
    import scanpy

    data = scanpy.read_h5ad(path)
    scanpy.pp.normalize_total(data)
    scanpy.pp.log1p(data)
    scanpy.pp.highly_variable_genes(data, n_top_genes=2000, subset=True)
    scanpy.pp.pca(data, 30)
    scanpy.pp.neighbors(data)
    scanpy.tl.leiden(data, flavor="igraph", n_iterations=2)


_PATHS = {"subclust": _ours, "scanpy": _scanpy}


def _measure(name: str, small: str, path: str) -> None:
    """Print the seconds and the added memory. A small file comes first, to load the code."""
    _PATHS[name](small)
    Path("/proc/self/clear_refs").write_text("5")  # Forget the peak so far.
    before, start = resident(), time.perf_counter()
    _PATHS[name](path)
    print(time.perf_counter() - start, resident("VmHWM") - before)


def table() -> Table:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        write_h5ad(sparse_cells(9000, _N_GENES)[0], small := Path(folder, "small.h5ad"))
        for n_cells in (20_000, 200_000):
            write_h5ad(sparse_cells(n_cells, _N_GENES)[0], path := Path(folder, "cells.h5ad"))
            commands = (
                [sys.executable, "-m", __name__, name, str(small), str(path)] for name in _PATHS
            )
            (ours, peak), (theirs, their_peak) = (
                map(float, subprocess.check_output(x).split()[-2:]) for x in commands
            )
            size = path.stat().st_size
            times = duration(ours), duration(theirs), f"{ours / theirs:.2f}"
            rows.append(
                [
                    f"{n_cells:,}",
                    f"{size / 1e6:,.0f} MB",
                    *times,
                    f"{peak / size:.1f}",
                    f"{their_peak / size:.1f}",
                ]
            )
    miss = f"The memory is {peak / size:.1f} times the input's, over {_MOST_MEMORY}."
    return Table(
        "From an h5ad to the first screen",
        "Cells on 20,000 genes, stored as float32. One run each, up to the data of the four plots. "
        "scanpy normalises, keeps 2,000 genes, takes 30 components, finds neighbours and runs "
        "Leiden, with no UMAP. Memory is the peak, over the size of the input. Ours is the input "
        "and 16 kB for each cell, so sparser cells give a higher ratio.",
        pd.DataFrame(
            rows, columns=["cells", "input", "ours", "scanpy", "ratio", "our memory", "scanpy's"]
        ),
        misses=(miss,) if peak > _MOST_MEMORY * size else (),
    )


if __name__ == "__main__":
    _measure(*sys.argv[1:])
