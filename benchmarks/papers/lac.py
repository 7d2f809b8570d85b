"""Domeniconi et al. (2007): Tables 2, 4-7, 11, 14, 15 and 17, and Fig. 8."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from sklearn.cluster import KMeans
from sklearn.metrics.cluster import contingency_matrix
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import StandardScaler, minmax_scale, normalize, scale

from benchmarks.reference import classic3, reference_table
from benchmarks.report import Table
from subclust_core import LAC, WBPA
from subclust_core.agreement import error_rate
from subclust_core.methods.lac.biclusters import mean_squared_residue
from subclust_core.simulations import lac as simulations

SEEDS = range(5)
MODELS: dict[str, Callable[[int, float, int], Any]] = {
    "LAC": lambda k, h, seed: LAC(k, h=h, random_state=seed),
    "LAC, paper's start": lambda k, h, seed: LAC(
        k, h=h, init="farthest", n_init=1, random_state=seed
    ),
    "our start, no weights": lambda k, h, seed: LAC(k, h=np.inf, random_state=seed),
    "LAC(1-dim)": lambda k, h, seed: LAC(k, h=h, one_feature=True, random_state=seed),
    "k-means": lambda k, h, seed: KMeans(k, n_init=10, random_state=seed),
    "EM(d)": lambda k, h, seed: GaussianMixture(k, covariance_type="diag", random_state=seed),
}
_STARTS = (
    "LAC has our start and ten restarts, as k-means has ten; the paper's start is one run from the "
    "farthest points."
)
# The generator, the error allowed, and the paper's errors, iterations and confusion matrix.
EXAMPLES = {
    "Example 1": (
        simulations.example_1,
        12.5,
        (11.4, 13.3, 24.2, 5.1),
        7.2,
        "8315 0 15 / 1676 10000 1712 / 9 0 8273",
    ),
    "Example 2": (simulations.example_2, 1.2, (0.5, 26.5, 48.4, "–"), 3.2, "2486 13 / 14 2487"),
    "Example 3": (simulations.example_3, 0.5, (0.08, 28.6, 48.1, 0.0), 3.0, "2497 1 / 3 2499"),
}
REAL = {
    "OQ": ("letter_oq", (30.9, 35.9, 47.1, 40.0), 47.5),
    "Breast": ("wisconsin", (4.5, 18.4, 4.5, 5.3), 3.6),
    "Sonar": ("sonar", (38.5, 33.2, 46.6, 44.5), 29.8),
}


def tables() -> list[Table]:
    """Every table of the paper that can be measured."""
    return [*_simulated(), _real(), _text(), _biclusters(), _ensemble()]


def _by_model(published: tuple[Any, ...]) -> tuple[Any, ...]:
    """The paper's figures in the order of `MODELS`."""
    return published[0], published[0], "–", *published[1:]


def _error(title: str, h: float, values: Any, classes: np.ndarray) -> float:
    models = (MODELS[title](len(set(classes)), h, seed) for seed in SEEDS)
    return 100 * float(np.mean([error_rate(each.fit_predict(values), classes) for each in models]))


def _simulated() -> list[Table]:
    errors, details, misses = [], [], []
    for name, (generate, most, published, iterations, confusion) in EXAMPLES.items():
        found, counts, steps = defaultdict(list), [], []
        for seed in SEEDS:
            (train, _), (test, classes) = generate(seed=2 * seed), generate(seed=2 * seed + 1)
            scaler, k = StandardScaler().fit(train), classes.max() + 1
            for title, build in MODELS.items():
                labels = (
                    build(k, 1.0, seed).fit(scaler.transform(train)).predict(scaler.transform(test))
                )
                found[title].append(100 * error_rate(labels, classes))
                if title == "LAC":
                    table = contingency_matrix(labels, classes)
                    counts.append(table[linear_sum_assignment(table.T, maximize=True)[1]])
            single = LAC(k, h=1, init="farthest", n_init=1, random_state=seed)
            steps.append(single.fit(scaler.transform(train)).n_iter_)
        cells = (
            f"{np.mean(found[title]):.2f} ({x})"
            for title, x in zip(MODELS, _by_model(published), strict=True)
        )
        errors.append([name, *cells])
        ours = " / ".join(" ".join(f"{x:.0f}" for x in row) for row in np.mean(counts, axis=0))
        details.append([name, f"{np.mean(steps):.1f} ({iterations})", ours, confusion])
        if np.mean(found["LAC"]) > most:
            misses.append(
                f"LAC's error on {name} is {np.mean(found['LAC']):.2f} %, above {most} %."
            )
    return [
        Table(
            "Table 2: error on simulated data",
            "Test error in %, ours (paper's). Z-scored, 1/h = 1, the paper's sizes, mean of 5 "
            f"draws. {_STARTS}",
            pd.DataFrame(errors, columns=["data", *MODELS]),
            "LAC(1-dim) does not reproduce on Example 1: the two flat clusters both keep the "
            "feature on which their centres coincide. The paper does not state its scaling, and "
            "tunes h; our baselines see the same z-scores as LAC. It gives Examples 4 and 5 only "
            "as pictures, so they and Tables 8-10 cannot be rebuilt. PROCLUS and DOC (Table 3) "
            "are not part of subclust.",
            tuple(misses),
        ),
        Table(
            "Tables 4-7: iterations and confusion matrices",
            "Iterations from the paper's start, ours (paper's). Rows are clusters, columns "
            "classes.",
            pd.DataFrame(details, columns=["data", "iterations", "our matrix", "paper's matrix"]),
            "We stop only when no label changes at all, which takes longer; the paper gives no "
            "rule.",
        ),
    ]


def _real() -> Table:
    rows = []
    lymphoma = ("alizadeh_62x4026", (32.3, 52.1, 39.6, 47.4), None)
    for name, (file, published, _) in {**REAL, "Lymphoma": lymphoma}.items():
        values, classes = reference_table(file)
        for scaling, scaler in (("z-score", scale), ("min-max", minmax_scale)):
            means = (_error(title, 1 / 9, scaler(values), classes) for title in MODELS)
            rows.append(
                [
                    name,
                    scaling,
                    *(
                        f"{x:.1f} ({paper})"
                        for x, paper in zip(means, _by_model(published), strict=True)
                    ),
                ]
            )
    return Table(
        "Table 11: error on real data",
        f"Error in %, ours (paper's), at 1/h = 9, mean of 5 seeds. {_STARTS}",
        pd.DataFrame(rows, columns=["data", "scaling", *MODELS]),
        "h is in units of variance and the paper does not state its scaling, so both are shown. "
        "OQ does not reproduce; the paper's Table 17 shows that only one of its own ten runs was "
        "that good. Our Lymphoma has 62 samples in 3 classes, the paper's 96 in 9. Pima, Image "
        "and Spam are not among the reference data.",
    )


def _text() -> Table:
    counts, classes = classic3()
    rows, misses = [], []
    for inverse in (1, 3, 5, 7, 9, 11):
        error = _error("LAC", 1 / inverse, normalize(counts), classes)
        rows.append(
            [f"LAC, 1/h = {inverse}", "unit length", f"{error:.1f}", 2.6 if inverse == 9 else "–"]
        )
        if inverse == 9 and error > 3.5:
            misses.append(f"LAC's error on Classic3 is {error:.1f} %, above 3.5 %.")
    for title in ("LAC, paper's start", "our start, no weights", "k-means"):
        error = _error(title, 1 / 9, normalize(counts), classes)
        rows.append([title, "unit length", f"{error:.1f}", 2.6 if "LAC" in title else "–"])
    for title, paper in (
        ("LAC", 2.6),
        ("LAC, paper's start", 2.6),
        ("LAC(1-dim)", 62.5),
        ("k-means", 62.4),
    ):
        rows.append([title, "raw counts", f"{_error(title, 1 / 9, counts, classes):.1f}", paper])
    return Table(
        "Table 11 and Fig. 8: Classic3",
        f"Error in % on the sparse matrix, mean of 5 seeds. {_STARTS}",
        pd.DataFrame(rows, columns=["method", "rows", "ours", "paper"]),
        "Other rows are at 1/h = 9. At unit length the variances are tiny, so a large h leaves "
        "LAC close to k-means. Our copy has 4,303 terms, the paper's 3,302.",
        tuple(misses),
    )


def _biclusters() -> Table:
    genes = reference_table("hedenfalk")[0].T
    published = {
        3: "1220 (11.98), 1052 (1.07), 954 (5.32)",
        4: "1701 (4.52), 1255 (3.75), 162, 108",
    }
    rows = []
    for k, paper in published.items():
        for seed in range(3):
            model = LAC(k, h=1 / 9, init="k-means++", random_state=seed).fit(genes)
            cells = []
            for cluster in np.argsort(-np.bincount(model.labels_)):
                block = genes[model.labels_ == cluster][:, np.argsort(-model.weights_[cluster])[:5]]
                cells.append(f"{len(block)} ({mean_squared_residue(block):.2f})")
            rows.append([k, seed, ", ".join(cells), paper])
    return Table(
        "Tables 14 and 15: biclusters of Hedenfalk's genes",
        "Genes in each cluster (mean squared residue on its five heaviest samples), unscaled, 1/h "
        "= 9.",
        pd.DataFrame(rows, columns=["k", "seed", "ours", "paper"]),
        "These do not reproduce. The ratios have outliers above 5,000, which capture clusters or "
        "inflate residues, and the paper does not say how it prepared them.",
    )


def _ensemble() -> Table:
    sets = {name: (*reference_table(file), paper) for name, (file, _, paper) in REAL.items()}
    counts, classes = classic3()
    sets["Classic3"] = (counts, classes, 2.2)
    inverses = np.array([0.1, 0.2, 0.5, *range(1, 21)])
    rows, misses = [], []
    for name, (values, classes, paper) in sets.items():
        values = values if name == "Classic3" else scale(values)
        groups = [np.flatnonzero(classes == each) for each in np.unique(classes)]
        found = defaultdict(list)
        for seed in SEEDS:
            random = np.random.default_rng(seed)
            size = min(map(len, groups)) if name in ("Breast", "Classic3") else None
            balanced = np.concatenate([random.permutation(group)[:size] for group in groups])
            h_values = list(1 / random.choice(inverses, 10, replace=False))
            for title, cut, kept in (
                ("METIS, balanced", "metis", balanced),
                ("METIS, all", "metis", np.arange(len(classes))),
                ("spectral, all", "spectral", np.arange(len(classes))),
            ):
                model = WBPA(len(groups), h_values=h_values, cut=cut, random_state=seed).fit(
                    values[kept]
                )
                found[title].append(100 * error_rate(model.labels_, classes[kept]))
            found["its runs, mean"].append(
                100 * float(np.mean([error_rate(run, classes) for run in model.run_labels_]))
            )
        rows.append(
            {
                "data": name,
                "paper": paper,
                **{title: f"{np.mean(x):.1f}" for title, x in found.items()},
            }
        )
        if name == "Breast" and (error := np.mean(found["METIS, balanced"])) > 4.5:
            misses.append(f"WBPA's error on balanced Wisconsin is {error:.1f} %, above 4.5 %.")
    return Table(
        "Table 17: WBPA",
        "Error in %, mean of 5 seeds, each with ten values of 1/h drawn from the paper's set. "
        "Z-scored; Classic3 as raw counts. The paper's figure is for METIS on balanced classes.",
        pd.DataFrame(rows),
        "METIS forces equal sizes, so it fails on all of Breast (444 and 239); hence the spectral "
        "default. Sonar does not reproduce: no run is good enough here for a consensus to reach "
        "the paper's figure, probably through another scaling. Nor does Classic3: on raw counts, "
        "runs at most values of h are poor, and METIS follows them where the spectral cut mostly "
        "does not.",
        tuple(misses),
    )
