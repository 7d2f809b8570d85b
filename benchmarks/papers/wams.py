"""Tables 2-6 of Ren et al. (2014).

`python -m benchmarks.papers.wams` prints them all.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from sklearn.cluster import AgglomerativeClustering, KMeans
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score, rand_score
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import scale

from subclust_core.arrays import Floats, Integers
from subclust_core.methods.lac.estimator import LAC
from subclust_core.methods.wams.estimator import WAMS
from subclust_core.runtime.progress import collect_warnings
from subclust_core.simulations.wams import toy_1, toy_2, toy_3

from ..reference import reference_table
from ..report import Table

_N_DRAWS = 20
_N_STARTS = 5
_TOYS = {"Toy1": toy_1, "Toy2": toy_2, "Toy3": toy_3}
_REAL = {
    "Iris": "iris",
    "Steel": "steel_plates",
    "CTG": "ctg_10class",
    "Image": "segmentation",
    "Pen": "pendigits_389",
    "Wave": "waveform_v1",
}
_FORMS: dict[str, dict[str, Any]] = {
    "default": {},
    "paper form": {"paper_form": True},
    "AMS": {"weighted": False},
}
_TOY_NEIGHBORS = (30, 50, 70, 90)
_ROOT_MULTIPLES = (0.6, 1, 2, 3)
_SHARES = (0.4, 0.2, 0.1, 0.05)

# WAMS's Rand index, adjusted Rand index and NMI, then AMS's Rand index.
_TABLE_2: dict[str, list[tuple[float, ...]]] = {
    "Toy1": [(0.9469, 0.8751, 0.9116, 0.7590), (1, 1, 1, 0.5990), *[(1, 1, 1, 0.3318)] * 2],
    "Toy2": [(1, 1, 1, 0.4983)] * 4,
    "Toy3": [
        (0.9933, 0.9867, 0.9711, 0.4983),
        (0.9671, 0.9342, 0.8941, 0.4983),
        (1, 1, 1, 0.4983),
        (0.9671, 0.9342, 0.8941, 0.4983),
    ],
}
# WAMS, then AMS.
_TABLE_4 = {
    "Iris": ((0.8440, 0.8275, 0.7763, 0.7763), (0.8030, 0.7247, 0.7763, 0.7763)),
    "Steel": ((0.7506, 0.7315, 0.7499, 0.7418), (0.6431, 0.5376, 0.4821, 0.2217)),
    "CTG": ((0.8114, 0.8034, 0.8078, 0.7959), (0.4894, 0.4732, 0.1602, 0.1602)),
    "Image": ((0.8811, 0.8927, 0.8962, 0.8580), (0.8860, 0.8785, 0.7734, 0.5914)),
    "Pen": ((0.7114, 0.7107, 0.7384, 0.7188), (0.7301, 0.6476, 0.6457, 0.4224)),
    "Wave": ((0.6862, 0.6440, 0.6790, 0.6689), (0.6425, 0.6105, 0.3333, 0.3333)),
}
_BASELINES = ("LAC", "k-means", "EM", "single link")
# WAMS, then the baselines.
_TABLES_3_AND_5 = {
    "Toy1": (0.9867, 0.6486, 0.6467, 0.9604, 0.5729),
    "Toy2": (1.0000, 0.6416, 0.6626, 0.9407, 0.4984),
    "Toy3": (0.9819, 0.5055, 0.5039, 0.5049, 0.4984),
    "Iris": (0.8060, 0.8076, 0.8051, 0.8193, 0.7771),
    "Steel": (0.7435, 0.7413, 0.7394, 0.7168, 0.2446),
    "CTG": (0.8046, 0.8006, 0.7996, 0.7487, 0.2007),
    "Image": (0.8820, 0.8544, 0.8399, 0.8028, 0.1531),
    "Pen": (0.7198, 0.7143, 0.7068, 0.7143, 0.6852),
    "Wave": (0.6695, 0.6675, 0.6674, 0.6675, 0.6467),
}
_TABLE_6 = {
    "Image": (0.8932, 0.8836, 0.8607, 0.8269),
    "Pen": (0.7243, 0.7223, 0.7231, 0.7248),
    "Wave": (0.6467, 0.6454, 0.6411, 0.6429),
}


def tables() -> list[Table]:
    """Our figures beside the paper's, which are in brackets."""
    with collect_warnings():
        return [_table_2(), _tables_3_and_5(), _table_4(), _table_6()]


def _table_2() -> Table:
    rows, misses = [], []
    for name, published in _TABLE_2.items():
        for k, paper in zip((None, *_TOY_NEIGHBORS), ([None] * 4, *published), strict=True):
            rand, adjusted, information = _scores(name, k, "default")
            rows.append(
                {
                    "data": name,
                    "k": k or "√n",
                    "WAMS, RI": _with_published(rand, paper[0]),
                    "ARI": _with_published(adjusted, paper[1]),
                    "NMI": _with_published(information, paper[2]),
                    "paper form, RI": _with_published(_scores(name, k, "paper form")[0], paper[0]),
                    "AMS, RI": _with_published(_scores(name, k, "AMS")[0], paper[3]),
                }
            )
            if rand < 0.9:
                misses.append(f"{name} at k = {k or '√n'}: Rand index {rand:.3f}, below 0.9.")
    return Table(
        "WAMS, Table 2: simulated data",
        f"Means over {_N_DRAWS} z-scored draws, with the paper's single draw in brackets. RI is "
        "the Rand index. WAMS has its default settings; the paper form has `paper_form=True`.",
        pd.DataFrame(rows),
        "The paper form falls short on Toy2 and Toy3 because many draws collapse to one cluster "
        "(RI 0.498), which a single draw need not show.",
        tuple(misses),
    )


def _table_4() -> Table:
    rows, misses = [], []
    for name, (weighted, plain) in _TABLE_4.items():
        for index, k in enumerate(_neighbor_counts(name)):
            ours = {form: _scores(name, k, form)[0] for form in _FORMS}
            rows.append(
                {
                    "data": name,
                    "k": k,
                    "WAMS": _with_published(ours["default"], weighted[index]),
                    "paper form": _with_published(ours["paper form"], weighted[index]),
                    "AMS": _with_published(ours["AMS"], plain[index]),
                }
            )
            if _ROOT_MULTIPLES[index] == 1 and abs(ours["default"] - weighted[index]) > 0.02:
                misses.append(f"{name} at k = √n: {rows[-1]['WAMS']} is off by more than 0.02.")
    return Table(
        "WAMS, Table 4: real data",
        "Rand index on z-scored data at k = 0.6, 1, 2 and 3 times √n, with the paper's in "
        "brackets. COIL, Yeast, USPS and Letter (I, J, L) are not among the reference data.",
        pd.DataFrame(rows),
        "CTG does not reproduce, probably because our copy has counts in six columns where the UCI "
        "table has rates. On Iris at k = 12, some paths circle and never reach a mode, so the "
        "figure depends on where they stop.",
        tuple(misses),
    )


def _tables_3_and_5() -> Table:
    rows = []
    for name, published in _TABLES_3_AND_5.items():
        wams = np.mean([_scores(name, k, "default")[0] for k in _neighbor_counts(name)])
        cells = map(
            _with_published,
            [wams, *(_baseline_score(name, baseline) for baseline in _BASELINES)],
            published,
        )
        rows.append({"data": name, **dict(zip(("WAMS", *_BASELINES), cells, strict=True))})
    return Table(
        "WAMS, Tables 3 and 5: against other methods",
        "Rand index, with the paper's in brackets. WAMS is the mean over the four values of k. The "
        f"others are told the number of classes, and are means over {_N_STARTS} single starts "
        "(each on its own draw of the toys). LAC has h = 0.2; EM has diagonal covariances. COSA "
        "and Halite are left out.",
        pd.DataFrame(rows),
        "WAMS reproduces, but several of the others do not. The paper does not state EM's "
        "covariances or start, whether the toys were z-scored, or the metric of single link, and "
        "these are the likely causes. We have no explanation for LAC's shortfall on Image and "
        "Steel beyond its farthest-point start, which picks outliers.",
    )


def _table_6() -> Table:
    rows, misses = [], []
    for name, published in _TABLE_6.items():
        values, classes = _data(name, 0)
        for share, paper in zip(_SHARES, published, strict=True):
            row = {"data": name, "sample": f"{share:.0%}"}
            for form, column in (("default", "F-WAMS"), ("paper form", "paper form")):
                models = (
                    WAMS(sample_size=share, random_state=seed, **_FORMS[form])
                    for seed in range(_N_DRAWS)
                )
                rand = np.mean([rand_score(classes, model.fit_predict(values)) for model in models])
                row[column] = _with_published(rand, paper)
                if (share, form) == (0.2, "default") and abs(rand - paper) > 0.03:
                    misses.append(f"{name} at 20 %: {row[column]} is off by more than 0.03.")
            rows.append(row)
    return Table(
        "WAMS, Table 6: F-WAMS",
        f"Mean Rand index over {_N_DRAWS} samples, with the paper's in brackets.",
        pd.DataFrame(rows),
        "Wave is 0.01 to 0.03 below the paper at every size. Single samples vary by about 0.03, "
        "and in the paper form some collapse to one cluster. The paper's samples keep the balance "
        "between the known classes, which ours never see; that explains part of the gap at most.",
        tuple(misses),
    )


@cache
def _data(name: str, seed: int) -> tuple[Floats, Integers]:
    values, classes = _TOYS[name](seed=seed) if name in _TOYS else reference_table(_REAL[name])
    return scale(values[:, np.ptp(values, axis=0) > 0]), np.unique(classes, return_inverse=True)[1]


def _draws(name: str) -> Iterator[tuple[Floats, Integers]]:
    return (_data(name, seed) for seed in range(_N_DRAWS if name in _TOYS else 1))


def _neighbor_counts(name: str) -> tuple[int, ...]:
    if name in _TOYS:
        return _TOY_NEIGHBORS
    return tuple(round(times * math.sqrt(len(_data(name, 0)[0]))) for times in _ROOT_MULTIPLES)


@cache
def _scores(name: str, k: int | None, form: str) -> Floats:
    """Rand index, adjusted Rand index and NMI, as means over the draws."""
    scores = []
    for values, classes in _draws(name):
        labels = WAMS(k, **_FORMS[form]).fit_predict(values)
        information = normalized_mutual_info_score(classes, labels, average_method="geometric")
        scores.append(
            [rand_score(classes, labels), adjusted_rand_score(classes, labels), information]
        )
    return np.mean(scores, axis=0)


def _baseline_score(name: str, baseline: str) -> float:
    scores = []
    for seed in range(1 if baseline == "single link" and name in _REAL else _N_STARTS):
        values, classes = _data(name, seed if name in _TOYS else 0)
        k = int(classes.max()) + 1
        model = {
            "LAC": LAC(k, h=0.2, init="farthest", n_init=1, random_state=seed),
            "k-means": KMeans(k, init="random", n_init=1, random_state=seed),
            "EM": GaussianMixture(k, covariance_type="diag", max_iter=500, random_state=seed),
            "single link": AgglomerativeClustering(k, linkage="single"),
        }[baseline]
        scores.append(rand_score(classes, model.fit_predict(values)))
    return float(np.mean(scores))


def _with_published(ours: float, paper: float | None) -> str:
    return f"{ours:.3f}" if paper is None else f"{ours:.3f} ({paper:.3f})"


if __name__ == "__main__":
    print("\n\n".join(table.markdown() for table in tables()))
