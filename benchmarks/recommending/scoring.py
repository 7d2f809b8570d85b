"""What the sections share: the labelled sets, scores against them, and paired comparisons."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

from benchmarks.reference import expression_sets
from subclust_core import Dataset, Preparation, Result, Settings, analyse
from subclust_core.analysis.running import prepared_for
from subclust_core.arrays import Integers
from subclust_core.preparation import Prepared
from subclust_core.recommendation import recommendation
from subclust_core.runtime.cache import Cache

TIE = 0.02
USUAL = Settings(preparation=Preparation(n_features=1000, standardise_samples=False))
"""How other tools' users prepare a matrix: normalised, with its 1,000 most variable genes."""


class Case(NamedTuple):
    """A labelled set, with a cache for the work on it."""

    name: str
    dataset: Dataset
    classes: np.ndarray
    cache: Cache

    @property
    def k(self) -> int:
        return len(set(self.classes))

    def score(self, labels: Integers) -> float:
        return adjusted_rand_score(self.classes, labels)

    def fit(self, settings: Settings) -> Result:
        return analyse(self.dataset, settings, cache=self.cache)

    def usual_matrix(self) -> Prepared:
        return prepared_for(self.dataset, USUAL, self.cache)

    def recommended(self, method: str | None, k: int | None, seed: int = 0) -> Result:
        return self.fit(recommendation(self.dataset, method, k, seed, cache=self.cache).settings)


@cache
def _sets() -> list[tuple[str, Dataset, np.ndarray]]:
    return list(expression_sets())


def cases() -> Iterator[Case]:
    return (Case(*each, Cache(2**30)) for each in _sets())


def difference(ours: pd.Series, theirs: pd.Series) -> str:
    """The mean paired difference and its standard error."""
    return f"{(ours - theirs).mean():+.3f} ± {(ours - theirs).sem():.3f}"


def paired(scores: pd.DataFrame) -> pd.DataFrame:
    """Each column's mean, and how the first column compares with it over the rows."""
    ours, rows = scores.iloc[:, 0], []
    for name, theirs in scores.items():
        gaps = ours - theirs
        against = {
            "recommended minus this": difference(ours, theirs),
            "wins": int((gaps > TIE).sum()),
            "ties": int((gaps.abs() <= TIE).sum()),
            "losses": int((gaps < -TIE).sum()),
        }
        shown = dict.fromkeys(against, "") if name == ours.name else against
        rows.append({"clustering": name, "mean ARI": f"{theirs.mean():.3f}", **shown})
    return pd.DataFrame(rows)
