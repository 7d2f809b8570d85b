"""Agreement between clusters and known classes."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from . import scikit_learn
from .arrays import Integers


class Classes(NamedTuple):
    """Known classes as codes into `names`; -1 where the class is unknown."""

    title: str
    codes: Integers
    names: list[str]

    @classmethod
    def of(cls, column: pd.Series) -> "Classes":
        """Read an annotation column."""
        codes, names = pd.factorize(column, sort=True)
        return cls(
            str(column.name), codes, [f"{n:g}" if isinstance(n, float) else str(n) for n in names]
        )

    def as_labels(self) -> Integers:
        """The classes as a clustering, in which unknown ones and a class "noise" are -1."""
        noise = [code for code, name in enumerate(self.names) if name.lower() == "noise"]
        return np.where(np.isin(self.codes, noise), -1, self.codes)


def agreement_with(labels: Integers, classes: Classes) -> float:
    """The adjusted Rand index over objects of known class, with noise as a group of its own."""
    known = np.flatnonzero(classes.codes >= 0)
    return adjusted_rand(classes.codes[known], labels[known])


def adjusted_rand(first: Integers, second: Integers) -> float:
    """The adjusted Rand index of two labellings: 1 if they are equal, and near 0 by chance."""
    return float(scikit_learn.metrics.adjusted_rand_score(first, second))


def error_rate(labels: Integers, classes: np.ndarray) -> float:
    """The share of objects misplaced when clusters and classes are paired one to one."""
    table, rows, columns = _paired(labels, classes)
    return float(1 - table[rows, columns].sum() / len(labels))


def f1_scores(labels: Integers, classes: np.ndarray) -> tuple[float, float]:
    """Micro and macro F1, with clusters and classes paired one to one."""
    table, rows, columns = _paired(labels, classes)
    hits, sizes = table[rows, columns], table.sum(axis=1)[rows] + table.sum(axis=0)[columns]
    return float(hits.sum() / len(labels)), float((2 * hits / sizes).sum() / len(table))


def _paired(labels: Integers, classes: np.ndarray) -> tuple[Integers, Integers, Integers]:
    table = scikit_learn.metrics.cluster.contingency_matrix(classes, labels)
    return table, *scipy.optimize.linear_sum_assignment(table, maximize=True)
