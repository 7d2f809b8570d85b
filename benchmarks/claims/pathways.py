"""Gene Ontology terms in random groups of real samples, and in their real groups."""

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.reference import reference_h5ad
from benchmarks.report import Table
from subclust_core import analyse, load_sample, recommend
from subclust_core.biology.enrichment import N_GENES, EnrichmentTest
from subclust_core.biology.gene_sets import gene_ontology
from subclust_core.runtime.cache import Cache

from .rates import LEVEL, of, too_many

_TRIALS = 100


def _counts(table: pd.DataFrame) -> tuple[int, int]:
    """The significant terms by Benjamini-Hochberg alone, and by `q`."""
    return np.sum(stats.false_discovery_control(table["p"]) <= LEVEL), np.sum(table["q"] <= LEVEL)


def tables() -> list[Table]:
    datasets = {name: load_sample(name) for name in ("all", "golub", "pbmc")}
    datasets["tcga_gbm"] = reference_h5ad("cohorts", "tcga_gbm")
    rows, alarms, random = [], {}, np.random.default_rng(0)
    for name, dataset in datasets.items():
        result = analyse(dataset, recommend(dataset))
        test, n = EnrichmentTest(result, gene_ontology(), Cache()), len(result.labels)
        groups = [random.permutation(n)[: random.integers(4, n // 2)] for _ in range(_TRIALS)]
        by_chance, real = (
            np.array([_counts(test.tests(x, "raised", N_GENES).table) for x in each]).T
            for each in (groups, range(result.n_clusters))
        )
        plain, alarms[name] = by_chance > 0
        kept = ", ".join(f"{after} of {before}" for before, after in real.T)
        rows.append((name, of(plain), of(alarms[name]), kept))
    columns = ["data", "false alarms, Benjamini-Hochberg alone", "false alarms, q", "terms kept"]
    return [
        Table(
            "Gene Ontology",
            "Random groups, of 4 samples to half of them, with any term at 0.05. The last column "
            "has, for each recommended cluster, how many of Benjamini-Hochberg's terms keep q ≤ "
            "0.05.",
            pd.DataFrame(rows, columns=columns),
            misses=too_many(alarms),
        )
    ]
