"""Chen, Jiang and Wang (2008). Its three corpora are not public here, so Classic3 stands in."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.metrics import adjusted_rand_score
from sklearn.preprocessing import maxabs_scale, normalize

from benchmarks.reference import classic3, reference_table
from benchmarks.report import Table
from subclust_core import FPC
from subclust_core.agreement import f1_scores
from subclust_core.simulations.lac import example_2

SEEDS = range(5)
FORMS: dict[str, dict[str, Any]] = {
    "default": {},
    "paper's": {"sharpness": 1, "init": "random", "n_init": 1},
}
COLUMNS = [
    "data",
    "form",
    "ARI",
    "partition coefficient",
    "partition entropy",
    "micro F1",
    "macro F1",
]
PUBLISHED = [
    ["Email-1431 (k = 2)", "in the paper", "–", 0.901, 0.145, 0.922, 0.922],
    ["Ling-Spam (k = 2)", "in the paper", "–", 0.810, 0.269, 0.838, 0.781],
    ["Tan-Science (k = 4)", "in the paper", "–", 0.692, 0.495, 0.554, 0.435],
]


def tables() -> list[Table]:
    """Evaluate FPC with the paper's validity indices, on the available reference data."""
    counts, collections = classic3()
    sets = {
        "Iris": (*reference_table("iris"), 0.8),
        "LAC's Example 2": (*example_2(), 0.9),
        "Classic3, unit length": (normalize(counts), collections, None),
        "Classic3, terms in [0, 1]": (maxabs_scale(sparse.csr_matrix(counts)), collections, None),
    }
    rows: list[list[Any]] = []
    misses = []
    for name, (values, classes, least) in sets.items():
        for form, arguments in FORMS.items():
            k = len(set(classes))
            models = (FPC(k, random_state=seed, **arguments).fit(values) for seed in SEEDS)
            means = np.mean([_indices(model, classes) for model in models], axis=0)
            rows.append([name, form, *(f"{mean:.3f}" for mean in means)])
            if (
                least
                and form == "default"
                and not (means[0] >= least and 1 / k + 0.1 < means[1] < 0.97)
            ):
                misses.append(
                    f"On {name}: ARI {means[0]:.2f}, partition coefficient {means[1]:.2f}."
                )
    return [
        Table(
            "Tables 3 and 4: validity indices and F1",
            "Mean of 5 seeds. The paper's form is sharpness 1 from one random start.",
            pd.DataFrame(rows + PUBLISHED, columns=COLUMNS),
            "The paper's corpora are not among the reference data, so its own figures are only a "
            "guide. A partition coefficient of 1/k means uniform memberships: the labels then "
            "rest on rounding-sized differences. That happens because eq. 9 averages over the "
            "features where a likelihood would sum.",
            tuple(misses),
        )
    ]


def _indices(model: FPC, classes: np.ndarray) -> list[float]:
    indices = [model.partition_coefficient_, model.partition_entropy_]
    return [
        adjusted_rand_score(classes, model.labels_),
        *indices,
        *f1_scores(model.labels_, classes),
    ]
