"""How well the dashboard's defaults recover known classes. Writes docs/benchmarks/defaults.md.

Run `python -m benchmarks.quality`, with SUBCLUST_REFERENCE_DATA set. It exits with status 1 if a
required figure is missed.
"""

import math
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from sklearn.metrics import adjusted_rand_score

if not __package__:  # Started as a file.
    sys.path[0] = str(Path(__file__).parents[1])

from benchmarks.reference import reference_path
from benchmarks.report import METHODS, Table, run_parts
from subclust_core import (
    Dataset,
    Settings,
    analyse,
    compare,
    read_dataset,
)
from subclust_core.arrays import Floats, Integers
from subclust_core.simulations.cosa import hidden_group
from subclust_core.simulations.lac import example_2
from subclust_core.simulations.planted import spread_clusters

SEEDS = range(3)
REAL = {
    "Golub 38": "golub_38x3051",
    "Golub 72": "golub_72x7129",
    "Alizadeh": "alizadeh_62x4026",
    "ALL": "all_chiaretti",
    "Alon": "alon_colon",
    "Hedenfalk": "hedenfalk",
    "PBMC": "pbmc68k_reduced",
}
SHARES = {"LAC": 0.95, "WBPA": 0.95, "FPC": 0.95, "COSA": 0.75, "WAMS": 0.6, "RIC": 0.6}
# FPC has LAC's starts, and RIC's weights never steer it.
UNWEIGHTED: dict[str, tuple[str, dict[str, Any]]] = {
    "LAC and FPC": ("lac", {"h": math.inf}),
    "COSA": ("cosa", {"max_iter": 0}),
    "WAMS": ("wams", {"weighted": False}),
    "WBPA": ("wbpa", {"h_values": [math.inf] * 10}),
}
# The generator, and the methods that must reach an ARI of 0.9 on it.
PLANTED: dict[str, tuple[Callable[..., tuple[Floats, Integers]], tuple[str, ...]]] = {
    "spread, 150 × 1,000": (spread_clusters, ("LAC", "FPC")),
    "spread, 200 × 500": (
        partial(spread_clusters, 200, 500, 2, n_tight=50, tightness=0.2),
        ("LAC", "FPC"),
    ),
    "spread, 300 × 30": (partial(example_2, 300), ("LAC", "FPC")),
    "group on 3 % of 1,000": (partial(hidden_group, 30, n_features=1000), ("COSA",)),
    "group on 2 % of 1,000": (partial(hidden_group, 20, n_features=1000), ("COSA",)),
    "group on 1 % of 5,000": (
        partial(hidden_group, 50, n_features=5000, standardised=False),
        ("COSA",),
    ),
    "group on 1 % of 1,000": (partial(hidden_group, 10, n_features=1000), ()),
}
INTRODUCTION = """# Fixed defaults on real and planted data

Adjusted Rand index (ARI) against known classes, for the defaults of `Settings()`, from file to
result. [Recommended settings](recommended.md), on which the page opens, are measured apart.
Methods that need k are told the number of classes; WAMS and RIC are not. The baselines get the same
normalised, 1,000 most variable genes. `python -m benchmarks.quality` writes this page.

The defaults look only at the data, never at its labels, but they were designed with these sets in
view. Expect somewhat less on others."""


def _scores(dataset: Dataset, seed: int) -> tuple[pd.Series, pd.Series]:
    """Every method's ARI, and its number of clusters."""
    k = dataset.object_annotations["class"].nunique()
    found = compare(analyse(dataset, Settings("lac", {"n_clusters": k}, seed=seed)), n_clusters=k)
    scores = found.agreement()["class"].drop("class")
    for name, (method, changes) in UNWEIGHTED.items():
        count = {"n_clusters": k} if "n_clusters" in METHODS[method].defaults else {}
        labels = analyse(dataset, Settings(method, count | changes, seed=seed)).labels
        classes = pd.factorize(dataset.object_annotations["class"])[0]
        scores[f"{name}: same start, no weights"] = adjusted_rand_score(classes, labels)
    return scores, found.labels.max() + 1


def _printed(scores: pd.DataFrame) -> pd.DataFrame:
    return scores.map("{:.2f}".format).rename_axis("method")


def real() -> Table:
    scores, misses = pd.DataFrame(), []
    for name, file in REAL.items():
        dataset = read_dataset(reference_path(f"{file}.csv.gz"))
        aris, counts = zip(*(_scores(dataset, seed) for seed in SEEDS), strict=True)
        scores[name] = sum(aris) / len(SEEDS)
        single = pd.concat(counts, axis=1).min(axis=1) < 2
        if name not in ("Alon", "Hedenfalk"):
            misses += [
                f"{method} found a single cluster on {name}." for method in single.index[single]
            ]
    scores["mean"] = scores.mean(axis=1)
    scores["share of k-means"] = shares = scores["mean"] / scores["mean"]["k-means"]
    misses += [
        f"{name} has {shares[name]:.2f} of k-means' ARI, under {least}."
        for name, least in SHARES.items()
        if shares[name] < least
    ]
    return Table(
        "Real expression data",
        f"Mean of {len(SEEDS)} seeds. Consensus is k-means on the other nine's cluster "
        "memberships.",
        _printed(scores),
        "These classes differ mostly in their means, which is what k-means is best at. LAC and FPC "
        "start from it and rarely move an object here: what they add is each cluster's genes. "
        "Differences of a few hundredths in the mean are within what another seed gives.",
        tuple(misses),
    )


def planted() -> Table:
    scores, misses = pd.DataFrame(), []
    for name, (generate, required) in PLANTED.items():
        draws = (generate(seed=100 + seed) for seed in SEEDS)
        datasets = (
            Dataset(values, object_annotations=pd.DataFrame({"class": labels}))
            for values, labels in draws
        )
        scores[name] = sum(_scores(dataset, 0)[0] for dataset in datasets) / len(SEEDS)
        misses += [
            f"{method} has {scores[name][method]:.2f} on {name}."
            for method in required
            if scores[name][method] < 0.9
        ]
    return Table(
        "Planted data, with the same defaults",
        f"Mean of {len(SEEDS)} draws. In the spread sets all clusters share one centre. A group is "
        "15 of 100 objects.",
        _printed(scores),
        "Credit the weights only with a method's gain over its row without them. LAC's wins on the "
        "small groups come from its start, and those on the spread sets from its weights. RIC's "
        "weights never steer it. WAMS without them merges everything at this number of neighbours, "
        "which overstates their worth; [Recommended settings](recommended.md) tunes both. "
        "Ten genes in a thousand are too few for COSA's default; it finds such a group when told "
        "to look for high values.",
        tuple(misses),
    )


if __name__ == "__main__":
    parts = {
        "Real data": lambda: [real()],
        "Planted data": lambda: [planted()],
    }
    run_parts("defaults.md", INTRODUCTION, parts)
