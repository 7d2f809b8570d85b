"""Each method beside its peer, in turns within one process."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist, pdist
from sklearn.cluster import KMeans
from sklearn.mixture import GaussianMixture

from benchmarks.reference import reference_table
from benchmarks.report import Table, duration
from subclust_core import COSA, FPC, LAC, RIC, WAMS
from subclust_core.arrays import Floats
from subclust_core.geometry.k_means import best_k_means, k_means
from subclust_core.geometry.points import Points
from subclust_core.simulations.cosa import hidden_group
from subclust_core.simulations.planted import marked_clusters
from subclust_core.simulations.ric import plane_and_lines

_ROUNDS = 3
_ITERATIONS = 20
# BLAS and OpenMP threads spin for a while after their work, and would slow whoever came next.
_REST_SECONDS = 0.25


class Race(NamedTuple):
    """Both functions return the number of iterations to divide their time by."""

    work: str
    peer: str
    ours: Callable[[], int]
    theirs: Callable[[], int]
    most: float


def blobs(n_objects: int, n_features: int, n_clusters: int, spread: float = 2) -> Floats:
    """Round clusters. At the default `spread` they overlap, and take many steps."""
    random = np.random.default_rng(0)
    centers = random.normal(0, spread / np.sqrt(n_features), (n_clusters, n_features))
    values = random.standard_normal((n_objects, n_features))
    for label, center in enumerate(centers):
        values[label::n_clusters] += center
    return values


def _iterations(estimator: Any, values: Floats) -> Callable[[], int]:
    return lambda: int(estimator.fit(values).n_iter_)


def _once(function: Callable[..., Any], *arguments: Any) -> Callable[[], int]:
    return lambda: len([function(*arguments)])


def _centroid_races(n_objects: int, n_features: int, k: int) -> list[Race]:
    values, size = blobs(n_objects, n_features, k), f"{n_objects:,} × {n_features:,}, k = {k}"
    start, limit = values[:k], {"max_iter": _ITERATIONS}
    mixture = GaussianMixture(
        k, covariance_type="diag", means_init=start, init_params="random_from_data", tol=0, **limit
    )
    return [
        Race(
            f"LAC per iteration, {size}",
            "KMeans per iteration",
            _iterations(LAC(k, h=1, init=start, max_iter=_ITERATIONS), values),
            _iterations(KMeans(k, init=start, n_init=1, tol=0, **limit), values),
            2.5,
        ),
        Race(
            f"FPC per iteration, {size}",
            "GaussianMixture(diag) per iteration",
            _iterations(FPC(k, init=start, tol=0, max_iter=_ITERATIONS), values),
            _iterations(mixture, values),
            0.5,
        ),
    ]


def _whole_fits(n_objects: int, n_features: int, k: int) -> list[Race]:
    values = marked_clusters(
        n_objects, n_features, k, n_markers=max(10, n_features // 100), shift=2
    )[0]
    size, peer = f"{n_objects:,} × {n_features:,}, k = {k}", KMeans(k, n_init=10, random_state=0)
    return [
        Race(
            f"{kind.__name__}, whole fit, {size}",
            "KMeans(n_init=10)",
            _once(kind(k, random_state=0).fit, values),
            _once(peer.fit, values),
            most,
        )
        for kind, most in ((LAC, 1), (FPC, 1.5))
    ]


def races() -> list[Race]:
    found = [*_whole_fits(100_000, 100, 10), *_whole_fits(100, 20_000, 4)]
    found += [*_centroid_races(100_000, 100, 10), *_centroid_races(100, 20_000, 4)]
    for n_objects, n_features in ((100, 10_000), (500, 1000)):
        values = hidden_group(n_objects=n_objects, n_features=n_features)[0]
        ours = _iterations(COSA(max_iter=_ITERATIONS, tol=0), values)
        work = f"COSA per iteration, {n_objects} × {n_features:,}"
        found.append(Race(work, "pdist(cityblock)", ours, _once(pdist, values, "cityblock"), 1))
    wave, shapes = reference_table("waveform_v1")[0], plane_and_lines()[0]

    def mixtures() -> None:
        for k in range(1, 21):
            GaussianMixture(k, random_state=0).fit(shapes)

    return [
        *found,
        Race(
            "WAMS, whole fit, Wave 5,000 × 21",
            "cdist(cityblock)",
            _once(WAMS().fit, wave),
            _once(cdist, wave, wave, "cityblock"),
            3,
        ),
        Race(
            "RIC, whole fit, 7,500 × 3 from 20 clusters",
            "GaussianMixture for k = 1 to 20",
            _once(RIC(20, random_state=0).fit, shapes),
            _once(mixtures),
            0.15,
        ),
    ]


def _seconds(function: Callable[[], int]) -> float:
    time.sleep(_REST_SECONDS)
    start = time.perf_counter()
    count = function()
    return (time.perf_counter() - start) / count


def _k_means_forms() -> Table:
    """Why there are two forms of k-means: each is slow at the other's work."""
    rows = []
    for n_objects, n_features, n_runs in ((200, 8, 200), (20_000, 1000, 1)):
        values, random = blobs(n_objects, n_features, 5), np.random.RandomState(0)
        forms = (
            _once(best_k_means, values, 5, random, n_runs),
            _once(_single_runs, Points(values), n_runs, random),
        )
        times = [list(map(_seconds, forms)) for _ in range(1 + _ROUNDS)]
        work = f"{n_runs} × k = 5 on {n_objects:,} × {n_features:,}"
        rows.append([work, *map(duration, np.median(times[1:], axis=0))])
    columns = ["runs", "`best_k_means`", "`k_means`"]
    return Table(
        "The two forms of k-means", "Measured as above.", pd.DataFrame(rows, columns=columns)
    )


def _single_runs(points: Points, n_runs: int, random: np.random.RandomState) -> None:
    for _ in range(n_runs):
        k_means(points, 5, random)


def tables() -> list[Table]:
    rows, misses = [], []
    for work, peer, *functions, most in races():
        times = [list(map(_seconds, functions)) for _ in range(1 + _ROUNDS)]
        ours, theirs = np.median(times[1:], axis=0)
        rows.append([work, duration(ours), peer, duration(theirs), f"{ours / theirs:.2f}"])
        if ours > most * theirs:
            misses.append(f"{work} takes {ours / theirs:.2f} times its peer, over {most}.")
    method = (
        f"Medians of {_ROUNDS} runs after a warm-up, on all cores. Whole fits have the default "
        "settings, on planted clusters. A time per iteration is that of a whole fit of at most "
        f"{_ITERATIONS} iterations from given centres, over their number. The peers are "
        "scikit-learn's and SciPy's."
    )
    columns = ["work", "ours", "peer", "its time", "ratio"]
    return [
        Table(
            "Beside their peers", method, pd.DataFrame(rows, columns=columns), misses=tuple(misses)
        ),
        _k_means_forms(),
    ]
