"""Single-cell counts, from the sparse matrix to a result and through a slider step."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score

from benchmarks.report import Table, duration
from subclust_core import Dataset, analyse, discover
from subclust_core.arrays import Integers, Matrix
from subclust_core.recommendation.advice import recommendation
from subclust_core.runtime.cache import Cache
from subclust_core.simulations.planted import sparse_cells
from tests.browser.server import serving

from . import atlas
from .browsing import browsing, load_seconds, step_seconds, visiting

_ROUNDS, _LEAST_AGREEMENT = 3, 0.8
_MOST: dict[str, float] = {"lac": 1, "fpc": 2, "cosa": 2}
_MOST_FOR_A_STEP = 0.15


def _usual_path(counts: Matrix) -> Integers:
    totals = counts.sum(axis=1)
    logs = sparse.csr_array(sparse.diags_array(np.median(totals) / totals) @ counts)
    logs.data = np.log1p(logs.data)
    variances = logs.power(2).mean(axis=0) - logs.mean(axis=0) ** 2
    components = PCA(30, random_state=0).fit_transform(
        logs[:, np.argsort(-variances)[:2000]].toarray()
    )
    return np.asarray(KMeans(12, n_init=10, random_state=0).fit_predict(components))


def _labels(method: str, counts: Matrix) -> Integers:
    if not method:
        return _usual_path(counts)
    dataset, cache = Dataset(counts, expression=True), Cache(2**32)
    return analyse(
        dataset, recommendation(dataset, method, cache=cache).settings, cache=cache
    ).labels


def _step_seconds(counts: Matrix) -> float:
    with (
        tempfile.TemporaryDirectory() as folder,
        serving() as server,
        browsing() as browser,
        visiting(browser, server.url) as page,
    ):
        atlas.write_h5ad(counts, path := Path(folder, "cells.h5ad"))
        load_seconds(page)
        page.locator("input[type=file]").first.set_input_files(path)
        page.get_by_text("cells.h5ad: 30,000 ").wait_for()
        return float(np.median([step_seconds(page, "ArrowLeft") for _ in range(5)]))


def _whole_fits(counts: Matrix, types: Integers) -> Table:
    times: dict[str, list[float]] = {method: [] for method in ("", *_MOST)}
    agreement = {}
    for method in [*times] * _ROUNDS:
        start = time.perf_counter()
        agreement[method] = adjusted_rand_score(types, _labels(method, counts))
        times[method].append(time.perf_counter() - start)
    peer = float(np.median(times[""]))
    found = [
        (key.upper(), float(np.median(times[key])), most, agreement[key])
        for key, most in _MOST.items()
    ]
    found.append(
        (
            "a step of LAC's slider, to painted plots",
            _step_seconds(counts),
            _MOST_FOR_A_STEP,
            np.nan,
        )
    )
    rows = [
        [x, duration(t), f"{t / peer:.2f}", most, f"{ari:.2f}".replace("nan", "–")]
        for x, t, most, ari in found
    ]
    rows.insert(0, ["the peer", duration(peer), "1", "–", f"{agreement['']:.2f}"])
    misses = [
        f"{x} takes {t / peer:.2f} times the peer, over {most}."
        for x, t, most, _ in found
        if t > most * peer
    ]
    misses += [
        f"{x} has an ARI of {ari:.2f}, under {_LEAST_AGREEMENT}."
        for x, *_, ari in found
        if ari < _LEAST_AGREEMENT
    ]
    return Table(
        "From sparse counts to a recommended result",
        "30,000 simulated cells on 12,000 genes, of 12 types from 38 % down to 0.2 %. The peer "
        "normalises, keeps 2,000 genes, takes 30 components and runs KMeans(12, n_init=10). It "
        f"is told the number of types, and our methods are not. Medians of {_ROUNDS} runs, and of "
        "five steps in Chromium.",
        pd.DataFrame(rows, columns=["work", "time", "ratio", "at most", "ARI"]),
        misses=tuple(misses),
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
        "The F1 score of the best group for each type, under the type's share of the same cells.",
        pd.DataFrame([[f"{score:.2f}" for score in scores]], columns=shares),
        misses=tuple(f"The type of {share} is not found." for share in missed),
    )


def tables() -> list[Table]:
    cells = sparse_cells(seed=1)
    return [_whole_fits(*cells), _hidden_types(*cells), atlas.table()]
