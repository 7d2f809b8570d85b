"""Recommended settings on planted clusters and on data with none, and FPC with many clusters."""

import math
from collections.abc import Callable
from functools import partial
from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.recommending.scoring import USUAL, Case
from benchmarks.report import METHODS, Table
from subclust_core import Dataset, Settings, load_sample
from subclust_core.arrays import Floats, Integers
from subclust_core.methods.fpc import estimator as fpc
from subclust_core.recommendation import recommendation
from subclust_core.runtime.cache import Cache
from subclust_core.simulations.cosa import hidden_group
from subclust_core.simulations.lac import example_2
from subclust_core.simulations.planted import cell_types, one_cloud, spread_clusters

_TRIALS, _DRAWS = 40, range(3)
# The generator, and the methods that must reach an ARI of 0.9 on it.
_PLANTED: dict[str, tuple[Callable[..., tuple[Floats, Integers]], tuple[str, ...]]] = {
    "spread, 150 × 1,000": (spread_clusters, ("lac", "fpc")),
    "spread, 200 × 500": (
        partial(spread_clusters, 200, 500, 2, n_tight=50, tightness=0.2),
        ("lac", "fpc"),
    ),
    "spread, 300 × 30": (partial(example_2, 300), ("lac", "fpc")),
    "group on 3 % of 1,000": (partial(hidden_group, 30, n_features=1000), ("cosa",)),
    "group on 2 % of 1,000": (partial(hidden_group, 20, n_features=1000), ("cosa",)),
    "group on 1 % of 5,000": (
        partial(hidden_group, 50, n_features=5000, standardised=False),
        ("cosa",),
    ),
    "group on 1 % of 1,000": (partial(hidden_group, 10, n_features=1000), ()),
}


def _planted() -> Table:
    rows, misses = [], []
    for name, (generate, required) in _PLANTED.items():
        draws = (generate(seed=100 + seed) for seed in _DRAWS)
        planted = [Case(name, Dataset(values), labels, Cache()) for values, labels in draws]
        row = {"data": name}
        for key, method in METHODS.items():
            k = planted[0].k if "n_clusters" in method.defaults else None
            score = np.mean([x.score(x.recommended(key, k).labels) for x in planted])
            row[method.name] = f"{score:.2f}"
            if key in required and score < 0.9:
                misses.append(f"{method.name} has {score:.2f} on {name}.")
        unaided = np.mean([x.score(x.recommended(None, None).labels) for x in planted])
        rows.append({**row, "no method, no k": f"{unaided:.2f}"})
    return Table(
        "Planted clusters",
        f"Mean of {len(_DRAWS)} draws. In the spread sets all clusters share one centre, so that "
        "k-means scores 0. A group is 15 of 100 objects. WAMS and RIC are not told k.",
        pd.DataFrame(rows),
        "Ten genes in a thousand are too few for COSA's default; it finds such a group when told "
        "to look for high values.",
        tuple(misses),
    )


def _no_clusters(seed: int) -> dict[str, Floats]:
    random, noise = np.random.default_rng([seed, 1]), one_cloud(60, 600, seed=seed)
    depths = random.lognormal(0, 0.3, (60, 1))
    means = random.lognormal(4, 1.8, 600) * depths
    return {
        "pure noise": noise,
        "one correlated Gaussian": one_cloud(60, 600, 3, seed=seed),
        "the same, 200 × 5": one_cloud(200, 5, 2, seed=seed),
        "negative binomial counts": random.negative_binomial(4, 4 / (4 + means)).astype(float),
        "heavy tails (t, 3 degrees)": random.standard_t(3, noise.shape),
        "one outlying sample": noise * np.where(np.arange(60) == 0, 4, 1)[:, np.newaxis],
        "samples of uneven noise": noise * depths,
        "uniform, 200 × 5": random.random((200, 5)),
    }


def _false_alarms() -> Table:
    alarms = pd.DataFrame(
        {name: recommendation(Dataset(x)).has_structure for name, x in _no_clusters(seed).items()}
        for seed in range(_TRIALS)
    ).sum()
    return Table(
        "No clusters",
        "How often `recommend` divides the data. It is 60 × 600 unless stated.",
        alarms.map(f"{{}} of {_TRIALS}".format).rename_axis("data").to_frame("false alarms"),
        "A cloud that is no Gaussian may be divided, as overlapping groups are. "
        "The result then warns that no gap lies between its clusters.",
    )


def _collapse() -> Table:
    pbmc, (counts, types) = load_sample("pbmc"), cell_types()
    known = pbmc.object_annotations.iloc[:, 0].to_numpy(str)
    rows = []
    for name, dataset, classes in (("PBMC", pbmc, known), ("3,000 cells", Dataset(counts), types)):
        case = Case(name, dataset, classes, Cache())
        settings = Settings(
            "fpc", {"n_clusters": case.k, "n_init": 1, "weighting": "spread"}, USUAL.preparation
        )
        with patch.object(fpc, "_COLLAPSED", -math.inf):
            unguarded = case._replace(cache=Cache()).fit(settings)
        results = {
            "FPC, paper's updates only": unguarded,
            "FPC": case.fit(settings),
            "LAC": case.fit(Settings("lac", settings.parameters, USUAL.preparation)),
            "FPC, recommended": case.recommended("fpc", case.k),
        }
        scores = {title: f"{case.score(each.labels):.2f}" for title, each in results.items()}
        rows.append({"data": name, "k": case.k, **scores})
    return Table(
        "FPC with many clusters",
        "The first three have the papers' weights, 1,000 genes and one start. The 3,000 cells are "
        "simulated.",
        pd.DataFrame(rows),
    )


def tables() -> list[Table]:
    return [_planted(), _false_alarms(), _collapse()]
