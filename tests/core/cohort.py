"""Simulated RNA-seq counts under real Ensembl ids, with T-cell genes raised in one group."""

import numpy as np
import pandas as pd

from subclust_core import Dataset
from subclust_core.biology.gene_sets import gene_ontology
from subclust_core.metadata.symbols import gene_data

_TABLE = gene_data("ensembl")
ENSEMBL = dict(
    zip(
        _TABLE["symbols"][_TABLE["codes"]].astype(str)[::-1],
        _TABLE["ids"].astype(str)[::-1],
        strict=True,
    )
)
T_CELL = [x for x in gene_ontology()["T cell receptor signaling pathway"] if x in ENSEMBL][:40]
_OTHERS = [
    x for x in gene_ontology().genes if ENSEMBL.get(x, "").startswith("ENSG") and x not in T_CELL
]
SYMBOLS = list(dict.fromkeys([*T_CELL, "FKBP5", *_OTHERS[::20]]))[:600]
IDS = [str(ENSEMBL[symbol]) for symbol in SYMBOLS]


def cohort(n=36, seed=0, batch_effect=0.0, shift=2.5):
    """Class "T" is up on genes 0-39, and "B" on 40-79. Batch 2 differs on 200 others."""
    fixed, random, rows = np.random.default_rng(0), np.random.default_rng([1, seed]), np.arange(n)
    is_t, batch = rows % 2 == 0, 1 + rows // 2 % 2
    logs = (
        fixed.normal(7, 1.5, 600) + random.normal(0, 0.5, (n, 1)) + random.normal(0, 0.4, (n, 600))
    )
    logs[is_t, :40] += shift
    logs[~is_t, 40:80] += shift
    logs[batch == 2, 100:300] += batch_effect * fixed.choice([-1, 1], 200)
    annotations = {
        "class": np.where(is_t, "T", "B"),
        "batch": batch,
        "age": random.uniform(20, 80, n).round(1),
        "os_months": random.exponential(np.where(is_t, 6, 60)).round(1) + 0.1,
        "os_status": np.where(random.random(n) < 0.8, "1:DECEASED", "0:LIVING"),
    }
    names = [f"p{seed}_{row}" for row in rows]
    return Dataset(random.poisson(2**logs), names, IDS, pd.DataFrame(annotations), name="cohort")


def write_counts(dataset, path):
    table = pd.DataFrame(dataset.values.T, dataset.feature_names, dataset.object_names)
    table.rename_axis("gene").astype(int).to_csv(path)
    return path
