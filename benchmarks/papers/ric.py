"""RIC on the synthetic sets of Böhm et al. (2006), section 4.1."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

from benchmarks.report import Table
from subclust_core.arrays import Floats, Integers
from subclust_core.methods.ric.estimator import RIC
from subclust_core.simulations.ric import plane_and_lines, shapes_2d

_SEEDS = range(5)
_PAPER_FORM = {"coding": "paper", "search": "paper", "n_components": None}
_LINE = ("uniform", "Gaussian", "Gaussian")


class _Case(NamedTuple):
    name: str
    simulate: Callable[..., tuple[Floats, Integers]]
    start: dict[str, Any]
    distributions: tuple[tuple[str, ...], ...]
    published: dict[str, str]


_3D = (("uniform", "uniform", "Gaussian"), _LINE, _LINE, _LINE)
_CASES = (
    _Case(
        "2-D set from k-means",
        shapes_2d,
        {"n_init_clusters": 8},
        (("uniform", "Gaussian"), ("Gaussian", "Gaussian"), ("Laplace", "Laplace")),
        {
            "starting clusters": "8",
            "VAC at the start": "78,956",
            "VAC after purifying": "78,222",
            "VAC at the end": "76,940",
            "bits saved per object": "0.42",
            "clusters, without the noise": "3",
            "distributions named right, %": "100",
        },
    ),
    _Case(
        "3-D set from k-means",
        plane_and_lines,
        {"n_init_clusters": 20},
        _3D,
        {
            "starting clusters": "20",
            "VAC at the start": "202,078",
            "VAC at the end": "153,393",
            "VAC of the true clustering": "151,637",
            "VAC above the truth's, %": "1.16",
            "bits saved per object": "6.49",
            "clusters, without the noise": "4",
            "noise labelled -1, %": "98.6",
            "purity of the plane, %": "94.6",
            "purity of the worst line, %": "99.5",
        },
    ),
    _Case(
        "3-D set from DBSCAN",
        plane_and_lines,
        {"init": "dbscan"},
        _3D,
        {
            "starting clusters": "34",
            "VAC at the start": "195,276",
            "VAC at the end": "155,412",
            "VAC of the true clustering": "151,637",
            "VAC above the truth's, %": "2.49",
            "bits saved per object": "5.32",
        },
    ),
)
_REMARKS = (
    "The paper gives neither its coordinates nor its grid constant, which adds the same bits to "
    "every clustering, so only differences in VAC compare. Ours can fall below the truth's, since "
    "a noise object inside a cluster is cheapest as a member. The paper's form moves no object "
    "between clusters and pays nothing for a small one, so it keeps extra clusters."
)
_PLANE_REMARK = (
    " Plane objects within the embedded line's width cannot be told from it, which caps that "
    "line's purity; the paper's lines were probably thinner than ours."
)


def tables() -> list[Table]:
    """One table per set and start."""
    return [_table(case) for case in _CASES]


def _table(case: _Case) -> Table:
    paper_form = _runs(case, case.start | _PAPER_FORM)
    defaults = _runs(case, {"init": case.start.get("init", "k-means")})
    rows = pd.DataFrame(
        {
            "figure": defaults.columns,
            "paper": [case.published.get(figure, "") for figure in defaults],
            "ours, paper's form": [_summary(paper_form[figure]) for figure in defaults],
            "ours, defaults": [_summary(defaults[figure]) for figure in defaults],
        }
    )
    required = {
        "adjusted Rand index at least 0.9": defaults["adjusted Rand index"] >= 0.9,
        "three quarters of the noise labelled -1": defaults["noise labelled -1, %"] >= 75,
        "every distribution named right": defaults["distributions named right, %"] == 100,
        "VAC within 1.5 % of the truth's": defaults["VAC above the truth's, %"].abs() <= 1.5,
    }
    return Table(
        f"RIC: {case.name}",
        f"`{case.simulate.__name__}`, rebuilt from the paper's description. Mean and standard "
        f"deviation over {len(_SEEDS)} seeds, each a new draw and a new start.",
        rows,
        _REMARKS + (_PLANE_REMARK if case.simulate is plane_and_lines else ""),
        tuple(f"{goal}, on every seed" for goal, met in required.items() if not met.all()),
    )


def _runs(case: _Case, options: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(
        [_figures(case, RIC(random_state=seed, **options), seed) for seed in _SEEDS]
    )


def _figures(case: _Case, ric: RIC, seed: int) -> dict[str, float]:
    X, truth = case.simulate(seed=seed)
    labels = ric.fit_predict(X)
    start, purified = ric.stages_[:2]
    ideal = ric.vac(X, truth)
    matches = [np.bincount(labels[truth == c] + 1).argmax() - 1 for c in range(truth.max() + 1)]
    named = [
        match >= 0 and tuple(axis.distribution for axis in ric.models_[match].axes) == expected
        for match, expected in zip(matches, case.distributions, strict=True)
    ]
    figures = {
        "starting clusters": start.n_clusters,
        "VAC at the start": start.bits,
        "VAC after purifying": purified.bits,
        "VAC at the end": ric.vac_,
        "VAC of the true clustering": ideal,
        "VAC above the truth's, %": 100 * (ric.vac_ / ideal - 1),
        "bits saved per object": (start.bits - ric.vac_) / len(X),
        "clusters, without the noise": len(ric.models_),
        "adjusted Rand index": adjusted_rand_score(truth, labels),
        "noise labelled -1, %": 100 * (labels[truth < 0] < 0).mean(),
        "distributions named right, %": 100 * sum(map(bool, named)) / len(named),
    }
    if case.simulate is plane_and_lines:
        plane, *lines = (100 * (truth[labels == m] == c).mean() for c, m in enumerate(matches))
        figures |= {"purity of the plane, %": plane, "purity of the worst line, %": min(lines)}
    return figures


def _summary(values: pd.Series) -> str:
    size = abs(values.mean())
    decimals = 0 if size >= 1000 else 1 if size >= 10 else 2
    return f"{values.mean():,.{decimals}f} ± {values.std():,.{decimals}f}"
