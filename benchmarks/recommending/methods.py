"""Each method in its adapted form, beside its published one and the same run with no weights."""

import math

import pandas as pd

from benchmarks.recommending.scoring import Case, cases, difference
from benchmarks.report import METHODS, Table
from subclust_core import Result
from subclust_core.recommendation import recommendation

LEAST = {"lac": 0.593, "fpc": 0.59, "wbpa": 0.578, "cosa": 0.537, "wams": 0.502, "ric": 0.495}
"""Within 0.05 of what a consensus of k-means reached when it made each method's clusters."""
EVEN_WEIGHTS: dict[str, dict[str, object]] = {
    "lac": {"h": math.inf, "init": "consensus"},
    "wbpa": {"h_values": (math.inf,)},
    "wams": {"alpha": math.inf},
}


def _published(case: Case, method: str, k: int | None) -> Result:
    advice = recommendation(case.dataset, method, k, published=True, cache=case.cache)
    return case.fit(advice.settings)


def _scores(case: Case, key: str) -> dict[str, object]:
    k = case.k if "n_clusters" in METHODS[key].defaults else None
    result = case.recommended(key, k)
    even = case.fit(result.settings.with_parameters(**EVEN_WEIGHTS.get(key, {})))
    return {
        "method": key,
        "recommended": case.score(result.labels),
        "published": case.score(_published(case, key, k).labels),
        "even": case.score(even.labels),
        "undivided": result.n_clusters < 2,
    }


def tables() -> list[Table]:
    records = [_scores(case, key) for case in cases() for key in METHODS]
    rows, misses = [], []
    for key, scores in pd.DataFrame(records).groupby("method", sort=False):
        method, ours = METHODS[str(key)], scores["recommended"]
        rows.append(
            {
                "method": method.name,
                "told k": "yes" if "n_clusters" in method.defaults else "no",
                "recommended": f"{ours.mean():.3f}",
                "as published": f"{scores['published'].mean():.3f}",
                "gain from weights": (
                    difference(ours, scores["even"]) if key in EVEN_WEIGHTS else "not measured"
                ),
                "sets left in one cluster": int(scores["undivided"].sum()),
            }
        )
        if ours.mean() < LEAST[method.key]:
            misses.append(f"{method.name} has {ours.mean():.3f}, under {LEAST[method.key]}.")
    return [
        Table(
            "Mean ARI",
            "Seed 0. *As published* may start from the consensus of k-means. The gain from weights "
            "is over the same settings with every gene counting alike, ± one standard error. LAC "
            "then starts from the consensus.",
            pd.DataFrame(rows),
            misses=tuple(misses),
        )
    ]
