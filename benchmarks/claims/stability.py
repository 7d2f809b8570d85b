"""How often clusters are called stable, and how far an object's confidence can be trusted."""

from collections import defaultdict

import numpy as np
import pandas as pd

from benchmarks.reference import expression_sets
from benchmarks.report import Table
from subclust_core import Dataset, Result, analyse, recommend, stability

from .populations import populations
from .rates import of

_TRIALS, _LEAST_FOR_PAIRS, _SURE = 20, 0.85, 0.9


def _pairs(n_pairs: int, effect: float, seed: int) -> Result:
    """Counts with a strong effect of the donor, which is set aside."""
    random, donors = np.random.default_rng(seed), np.arange(2 * n_pairs) // 2
    logs = random.normal(7, 1.5, 2000) + random.normal(0, 1, (n_pairs, 2000))[donors]
    logs += random.normal(0, 0.3, logs.shape)
    logs[::2, :150] += random.choice([-effect, effect], 150)
    data = Dataset(random.poisson(2**logs), object_annotations=pd.DataFrame({"donor": donors}))
    return analyse(data, recommend(data, "lac", 2, adjust_for=("donor",)))


def _clusters() -> Table:
    scores = defaultdict(list)
    for kind, dataset in populations(_TRIALS, seed=3):
        scores[kind].append(
            stability(analyse(dataset, recommend(dataset, "lac", 2))).clusters.min()
        )
    for n_pairs in (5, 12):
        for name, effect in (("untreated", 0), ("treated", 1.5)):
            results = (_pairs(n_pairs, effect, seed) for seed in range(_TRIALS))
            scores[f"{n_pairs} {name} pairs"] = [stability(x).clusters.min() for x in results]
    rows = [(name, f"{np.median(x):.2f}", of([y >= 0.75 for y in x])) for name, x in scores.items()]
    is_reached = min(scores["5 treated pairs"]) >= _LEAST_FOR_PAIRS
    return Table(
        "Clusters",
        "Two recommended clusters of simulated data. Only the treated pairs have groups.",
        pd.DataFrame(
            rows, columns=["data", "median stability of the weaker", "both called stable"]
        ),
        "Stable means that the same cut comes back, and the cut through a gradient or a long cloud "
        "does. Whether there are groups is a question for the check for structure.",
        () if is_reached else (f"Five treated pairs do not always reach {_LEAST_FOR_PAIRS}.",),
    )


def _real() -> Table:
    clusters, objects = [], []
    for _, dataset, classes in expression_sets():
        result = analyse(dataset, recommend(dataset, "lac", len(set(classes))))
        found, classes = stability(result), pd.Series(classes)
        is_right = classes == classes.groupby(result.labels).transform(lambda x: x.mode()[0])
        purity = is_right.groupby(result.labels).mean()
        clusters += [(f"clusters: {found.verdicts[at]}", x) for at, x in purity.items()]
        sure = np.where(found.confidence >= _SURE, f"of {_SURE} or more", f"under {_SURE}")
        objects += [(f"samples: confidence {x}", y) for x, y in zip(sure, is_right, strict=True)]
    shares = pd.DataFrame([*clusters, *objects], columns=["verdict", "share"]).groupby("verdict")[
        "share"
    ]
    rows = pd.DataFrame(
        {
            "how many": shares.size(),
            "in the cluster's commonest class": shares.mean().map("{:.0%}".format),
        }
    )
    return Table("Real sets", "The recommended LAC, told k, on all the labelled sets.", rows)


def tables() -> list[Table]:
    return [_clusters(), _real()]
