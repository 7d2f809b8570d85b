"""Single-cell counts, from the sparse matrix to a result."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score

from benchmarks.report import Table, duration
from subclust_core import Dataset, analyse, discover, recommend
from subclust_core.arrays import Integers, Matrix
from subclust_core.simulations.planted import sparse_cells

from . import atlas
from .real_cells import enlarged, real_sets

_ROUNDS, _MOST_ON_REAL_SETS = 3, 1.5
_MOST_BY_METHOD = {None: 1, "fpc": 2, "cosa": 2}
_PEER = (
    "The peer normalises, keeps 2,000 genes, takes 50 components and runs KMeans(n_init=10). It "
    "is told the number of types, and subclust is not. Ours is `analyse(dataset, "
    f"recommend(dataset))`. Times are medians of {_ROUNDS} runs."
)


def _usual_path(counts: Matrix, n_types: int) -> Integers:
    totals = counts.sum(axis=1)
    logs = sparse.csr_array(sparse.diags_array(np.median(totals) / totals) @ counts)
    logs.data = np.log1p(logs.data)
    variances = logs.power(2).mean(axis=0) - logs.mean(axis=0) ** 2
    components = PCA(50, random_state=0).fit_transform(
        logs[:, np.argsort(-variances)[:2000]].toarray()
    )
    return np.asarray(KMeans(n_types, n_init=10, random_state=0).fit_predict(components))


def _recommended(counts: Matrix, method: str | None = None) -> Integers:
    dataset = Dataset(counts)
    return analyse(dataset, recommend(dataset, method)).labels


def _in_turns(types: Integers, *works: Callable[[], Integers]) -> np.ndarray:
    """The median seconds of each work, and the agreement of its labels with `types`."""
    found = np.empty((_ROUNDS, len(works), 2))
    for turn, at in np.ndindex(found.shape[:2]):
        start, labels = time.perf_counter(), works[at]()
        found[turn, at] = time.perf_counter() - start, adjusted_rand_score(types, labels)
    return np.median(found, axis=0)


def _real_sets() -> Table:
    found = {
        name: _in_turns(types, partial(_recommended, x), partial(_usual_path, x, types.max() + 1))
        for name, x, types in real_sets()
    }
    found["all: total time, mean ARI"] = total = np.sum(list(found.values()), 0) / (1, len(found))
    rows = [
        [name, duration(ours), duration(peer), f"{ours / peer:.2f}", f"{a:.2f}", f"{b:.2f}"]
        for name, ((ours, a), (peer, b)) in found.items()
    ]
    ratio = float(total[0, 0] / total[1, 0])
    return Table(
        "From counts to the recommended result, on ten real sets",
        _PEER,
        pd.DataFrame(rows, columns=["set", "ours", "peer", "ratio", "our ARI", "the peer's"]),
        misses=(f"The real sets take {ratio:.2f} times the peer.",) * (ratio > _MOST_ON_REAL_SETS),
    )


def _many_cells() -> Table:
    counts, types = enlarged(30_000)
    ours = (partial(_recommended, counts, method) for method in _MOST_BY_METHOD)
    found = _in_turns(types, partial(_usual_path, counts, types.max() + 1), *ours)
    names = ["the peer", *(x.upper() if x else "recommended (Graph)" for x in _MOST_BY_METHOD)]
    ratios = found[:, 0] / found[0, 0]
    rows = [
        [name, duration(seconds), f"{ratio:.2f}", f"{agreement:.2f}"]
        for name, (seconds, agreement), ratio in zip(names, found, ratios, strict=True)
    ]
    limits = zip(names[1:], ratios[1:], _MOST_BY_METHOD.values(), strict=True)
    return Table(
        "The same for 30,000 cells",
        "These and the larger inputs below are made from pbmc3k's 32,738 genes: each cell keeps a "
        "random half of the molecules of two real cells of one type.",
        pd.DataFrame(rows, columns=["work", "time", "ratio", "ARI"]),
        misses=tuple(
            f"{x} takes {ratio:.2f} times the peer." for x, ratio, most in limits if ratio > most
        ),
    )


def _hidden_types(counts: Matrix, types: Integers) -> Table:
    groups, sizes = discover(Dataset(counts, expression=True)), np.bincount(types)
    scores = np.max(
        [
            2 * np.bincount(types[x.members], minlength=12) / (sizes + len(x.members))
            for x in groups
        ],
        axis=0,
    )
    shares = [f"{size / len(types):.1%}" for size in sizes]
    missed = [
        x
        for x, size, score in zip(shares, sizes, scores, strict=True)
        if size >= 0.0095 * len(types) and score < 0.8
    ]
    return Table(
        "The types that `discover` finds",
        "The F1 score of the best group for each type, under the type's share of 30,000 "
        "simulated cells on 12,000 genes.",
        pd.DataFrame([[f"{score:.2f}" for score in scores]], columns=shares),
        misses=tuple(f"The type of {share} is not found." for share in missed),
    )


def tables() -> list[Table]:
    beside_others = [_real_sets(), _many_cells(), atlas.beside_scanpy(), atlas.first_map()]
    return [*beside_others, atlas.growth(), _hidden_types(*sparse_cells(seed=1))]
