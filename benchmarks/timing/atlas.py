"""From an h5ad of many cells to the tree with its map, beside scanpy, each in a fresh process."""

import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
from scipy import sparse

from benchmarks.report import Table, duration
from subclust_core import Dataset, analyse, enrich, hierarchy, read_dataset, recommend
from subclust_core.dataset import Origin
from subclust_core.geometry.neighbours import N_COMPONENTS, neighbour_space
from subclust_core.geometry.points import Points
from subclust_core.geometry.projections import neighbour_map
from subclust_core.subtypes import hierarchy_of
from subclust_views.state.requests import AnalysisRequest, CostPrompt, cache_for, compute

from .memory import Usage, in_fresh_process, usage
from .real_cells import enlarged, gene_names, real_set, write_h5ad

_MOST_BY_CELLS = {3000: 1, 30_000: 0.5, 200_000: 0.3}
_MOST_MEMORY = 3


def _ours(path: Path) -> None:
    request = AnalysisRequest.recommended(read_dataset(path), Origin())
    shown = compute(request, cache := cache_for(request), True).answer
    assert not isinstance(shown, CostPrompt)
    assert shown.map.kind == "neighbours"
    hierarchy_of(shown.result, cache)


def _scanpy(path: Path) -> None:
    import scanpy

    data = scanpy.read_h5ad(path)
    scanpy.pp.normalize_total(data)
    scanpy.pp.log1p(data)
    scanpy.pp.highly_variable_genes(data, n_top_genes=2000, subset=True)
    scanpy.pp.pca(data, 50)
    scanpy.pp.neighbors(data)
    scanpy.tl.leiden(data, flavor="igraph", n_iterations=2)
    scanpy.tl.umap(data)


def _after_warming_up(work: Callable[[Path], None], small: Path, path: Path) -> Usage:
    warnings.simplefilter("ignore")
    work(small)
    return usage(partial(work, path))


def beside_scanpy() -> Table:
    rows, misses = [], []
    with tempfile.TemporaryDirectory() as folder:
        # From 8,192 cells scanpy searches for neighbours in another way, which it must compile.
        write_h5ad(enlarged(9000)[0], small := Path(folder, "small.h5ad"))
        for n_cells, most in _MOST_BY_CELLS.items():
            write_h5ad(enlarged(n_cells)[0], path := Path(folder, "cells.h5ad"))
            ours, theirs = (
                in_fresh_process(_after_warming_up, work, small, path) for work in (_ours, _scanpy)
            )
            size, ratio = path.stat().st_size, ours.seconds / theirs.seconds
            memory = [(each.peak - each.before) / size for each in (ours, theirs)]
            times = duration(ours.seconds), duration(theirs.seconds), f"{ratio:.2f}"
            rows.append(
                [f"{n_cells:,}", f"{size / 1e6:,.0f} MB", *times, *(f"{x:.1f}" for x in memory)]
            )
            misses += [f"{n_cells:,} cells take {ratio:.2f} of scanpy's time."] * (ratio > most)
    misses += [f"The memory is {memory[0]:.1f} times the input."] * (memory[0] > _MOST_MEMORY)
    return Table(
        "From an h5ad file to the tree with its map",
        "Each is one run in a fresh process, after a run on 9,000 cells that compiles the code. "
        "Ours is the dashboard's first screen and its Tree view. scanpy normalises, keeps 2,000 "
        "genes, takes 50 components, and runs neighbours, Leiden and UMAP. Memory is the growth "
        "of the peak, input included, over the size of the sparse input.",
        pd.DataFrame(
            rows, columns=["cells", "input", "ours", "scanpy", "ratio", "our memory", "scanpy's"]
        ),
        misses=tuple(misses),
    )


def _map_seconds(is_ours: bool) -> float:
    warnings.simplefilter("ignore")
    dataset = Dataset(real_set("pbmc3k")[0])
    values = analyse(dataset, recommend(dataset, "lac")).prepared.complete
    start = time.perf_counter()
    coordinates = neighbour_space(Points(values), N_COMPONENTS)
    if is_ours:
        neighbour_map(coordinates, 0)
        return time.perf_counter() - start
    import umap

    umap.UMAP().fit(coordinates)
    start = time.perf_counter()
    umap.UMAP().fit(coordinates)
    return time.perf_counter() - start


def first_map() -> Table:
    ours, theirs = (in_fresh_process(_map_seconds, is_ours) for is_ours in (True, False))
    row = [duration(ours), duration(theirs), f"{ours / theirs:.2f}"]
    return Table(
        "The first neighbour map of pbmc3k",
        "Ours is the first map in a new process, with its principal components, and loads its "
        "kernels from the disk. umap-learn is given the components, and is timed on its second "
        "run, when it has been compiled.",
        pd.DataFrame([row], columns=["ours", "umap-learn", "ratio"]),
        misses=("The first map is slower than umap-learn.",) * (ours > theirs),
    )


def _tree_and_pathways(n_cells: int, n_copies: int) -> tuple[int, Usage, Usage]:
    def measured(counts: sparse.csr_array, names: list[str]) -> tuple[Usage, Usage]:
        dataset = Dataset(counts, feature_names=names)
        tree, result = usage(partial(hierarchy, dataset)), analyse(dataset, recommend(dataset))
        return tree, usage(partial(enrich, result, int(result.sizes.argmax())))

    measured(enlarged(1000)[0], gene_names())
    counts = enlarged(n_cells, n_copies)[0]
    return counts.data.nbytes + counts.indices.nbytes, *measured(counts, gene_names() * n_copies)


def growth() -> Table:
    rows = []
    for n_cells, n_copies in ((3000, 1), (30_000, 1), (3000, 10)):
        size, *usages = in_fresh_process(_tree_and_pathways, n_cells, n_copies)
        cells = [(duration(x.seconds), f"{(x.peak - x.before) / 1e6:,.0f} MB") for x in usages]
        shape = f"{n_cells:,} × {n_copies * len(gene_names()):,}"
        rows.append([shape, f"{size / 1e6:,.0f} MB", *cells[0], *cells[1]])
    titles = ["cells × genes", "input", "tree", "its memory", "pathways", "their memory"]
    return Table(
        "The tree and the pathways, at ten times the cells and at ten times the genes",
        "`hierarchy` with its tests, and `enrich` of the largest cluster with its 499 random "
        "groups. For more genes, each is there ten times, thinned anew. Memory is the growth of "
        "the peak.",
        pd.DataFrame(rows, columns=titles),
    )
